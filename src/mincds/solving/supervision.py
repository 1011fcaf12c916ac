"""Runs an algorithm in a thread of its own, so that the time limit and Ctrl-C hold whatever it is busy with."""

import threading
import time
from collections.abc import Callable

from mincds.algorithms.run import Run, Stopped

_TICK = 0.02
_OVERTIME = 0.08  # After the time limit, a run that has a backbone gets this long to hand in a better one.
_GRACE = 0.45  # The same after Ctrl-C.


def supervise(run: Run, work: Callable[[], None], watch: Callable[[], None] | None = None) -> bool:
    """Returns once the work is done or out of time, and tells whether it was interrupted.

    Work that is left behind sees the closed run at its next look, and ends.
    """
    failures: list[BaseException] = []
    finished = threading.Event()

    def guarded_work() -> None:
        try:
            work()
        except Stopped:
            pass
        except BaseException as failure:
            failures.append(failure)
        finally:
            finished.set()

    interrupted = False
    try:
        threading.Thread(target=guarded_work, name="mincds", daemon=True).start()
        while not finished.wait(_TICK) and not (run.may_be_cut_short and run.seconds_left < -_OVERTIME):
            if watch is not None:
                watch()
    except KeyboardInterrupt:
        interrupted = run.stop_requested = True
        _wait_through_interrupts(finished)
    finally:
        run.close()
    for failure in failures:
        if not isinstance(failure, KeyboardInterrupt):
            raise failure
    return interrupted or bool(failures)


def _wait_through_interrupts(finished: threading.Event) -> None:
    """An impatient second Ctrl-C must not lose the result."""
    deadline = time.monotonic() + _GRACE
    while True:
        try:
            finished.wait(max(0, deadline - time.monotonic()))
        except KeyboardInterrupt:
            continue
        return
