"""A local worker process: pickled jobs come in on standard input, and outcomes go out on standard output."""

import contextlib
import logging
import os
import pickle
import queue
import sys
import threading
from typing import Any

from mincds.experiments.jobs import run_job
from mincds.model.text import notices


def _listen(jobs: "queue.SimpleQueue[Any]") -> None:
    """The pipe closes when the batch ends or is killed, and then the worker goes at once, even in mid-run."""
    with contextlib.suppress(Exception):
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    os._exit(0)


def serve() -> None:
    """Answers jobs from standard input until it closes."""
    notices.setLevel(logging.ERROR)
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Whatever a library prints must not get among the answers.
    jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    parcel = b""
    with contextlib.suppress(BrokenPipeError):
        while True:
            new_parcel, options = jobs.get()
            parcel = new_parcel or parcel
            pickle.dump(run_job(parcel, options), answers)
            answers.flush()
    os._exit(0)


if __name__ == "__main__":
    serve()
