import itertools
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest

import mincds

GRAPH = nx.random_regular_graph(6, 200, seed=1)


def _result_when_interrupted(**options):
    with pytest.raises(mincds.Interrupted) as stopped:
        mincds.solve(GRAPH, time_limit=60, **options)
    assert stopped.value.result.interrupted
    return stopped.value.result


@pytest.mark.parametrize("step", range(40))
def test_ctrl_c_at_any_step_keeps_the_backbone(step):
    """Forty steps go once round the wait for the algorithm's thread, whose locks an exception would leave broken."""
    found, steps = [], itertools.count()

    def press_ctrl_c(*_):
        if found and next(steps) in (step, step + 7, step + 200):
            signal.raise_signal(signal.SIGINT)

    mincds.solve(GRAPH, iterations=1)
    sys.setprofile(press_ctrl_c)
    try:
        result = _result_when_interrupted(callback=found.append)
    finally:
        sys.setprofile(None)
    assert mincds.verify(GRAPH, result).valid
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_callers_own_handler_stays_in_charge():
    calls = []

    def handler(*_):
        calls.append("called")
        raise KeyboardInterrupt

    def press_once(_):
        if not calls:
            calls.append("pressed")
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    before = signal.signal(signal.SIGINT, handler)
    try:
        assert _result_when_interrupted(callback=press_once).feasible
    finally:
        assert signal.signal(signal.SIGINT, before) is handler
    assert calls == ["pressed", "called"]


def test_a_callback_may_interrupt():
    def interrupt(_):
        raise KeyboardInterrupt

    assert _result_when_interrupted(callback=interrupt).feasible


def test_another_thread_may_solve():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(mincds.solve, GRAPH, iterations=1).result().feasible
