"""The signals that ask the program to stop. All unwind as Ctrl-C does, so that the best result is still written."""

import contextlib
import signal
from collections.abc import Iterator

_received: list[int] = []


def _stop_signals() -> list[signal.Signals]:
    """SIGHUP is a closed terminal; under `nohup` it is ignored, and stays so."""
    hang_up = getattr(signal, "SIGHUP", None)
    is_heeded = hang_up is not None and signal.getsignal(hang_up) != signal.SIG_IGN
    return [signal.SIGINT, signal.SIGTERM, *([hang_up] if hang_up and is_heeded else [])]


def unwind_on_stop_signals() -> None:
    """Also in a background job, which a shell starts with SIGINT ignored."""
    for number in _stop_signals():
        signal.signal(number, _unwind)


def _unwind(number: int, _: object) -> None:
    _received.append(number)
    raise KeyboardInterrupt


def was_asked_to_stop() -> bool:
    return bool(_received)


@contextlib.contextmanager
def stop_signals_ignored() -> Iterator[None]:
    """A second Ctrl-C must not cost the result."""
    handlers = {number: signal.signal(number, signal.SIG_IGN) for number in _stop_signals()}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
