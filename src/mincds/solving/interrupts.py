"""Holds back the signals that stop a run.

A handler that raises does so between any two steps: with a lock half taken, or the result half written. So from the
start of a run until its result is safe, a signal only leaves a note.
"""

import contextlib
import signal
import threading
from collections.abc import Iterable, Iterator
from typing import Any, Self


class Interrupts:
    """Signals act as usual until `hold`, and again after the `with` block."""

    def __init__(self, signals: Iterable[signal.Signals]) -> None:
        self.came = False
        self._signals = list(signals)
        self._handlers: dict[signal.Signals, Any] = {}

    @classmethod
    def by_ctrl_c(cls) -> Self:
        """Holds back only Ctrl-C. For a caller's process, whose own handler, if it has one, stays in place."""
        is_ours = threading.current_thread() is threading.main_thread()
        return cls([signal.SIGINT] if is_ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler else [])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._handlers.items():
            if signal.getsignal(number) == self._note:
                signal.signal(number, handler)

    def hold(self) -> None:
        """From here on, a signal only sets `came`."""
        for number in self._signals:
            self._handlers.setdefault(number, signal.signal(number, self._note))

    @contextlib.contextmanager
    def noting_the_rest(self) -> Iterator[None]:
        """A caller's own handler or callback may still raise `KeyboardInterrupt`."""
        try:
            yield
        except KeyboardInterrupt:
            self.came = True

    def _note(self, *_: object) -> None:
        self.came = True
