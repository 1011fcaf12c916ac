"""The signals that ask the program to stop. All act as Ctrl-C does."""

import signal

_received: list[int] = []


def stop_signals() -> list[signal.Signals]:
    """SIGHUP is a closed terminal; under `nohup` it is ignored, and stays so."""
    hang_up = getattr(signal, "SIGHUP", None)
    is_heeded = hang_up is not None and signal.getsignal(hang_up) != signal.SIG_IGN
    return [signal.SIGINT, signal.SIGTERM, *([hang_up] if hang_up and is_heeded else [])]


def unwind_on_stop_signals() -> None:
    """Makes each of the signals raise `KeyboardInterrupt`.

    Also in a background job, which a shell starts with SIGINT ignored.
    """
    for number in stop_signals():
        signal.signal(number, _unwind)


def _unwind(number: int, _: object) -> None:
    _received.append(number)
    raise KeyboardInterrupt


def was_asked_to_stop() -> bool:
    """Whether any of the signals has come."""
    return bool(_received)


def ignore_stop_signals() -> None:
    """Ignores the signals. For a program that is on its way out, where only a traceback could come of them."""
    for number in stop_signals():
        signal.signal(number, signal.SIG_IGN)
