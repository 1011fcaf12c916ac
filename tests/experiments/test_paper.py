import csv
import math

import numpy as np
import pytest

from mincds.experiments.generators import generate
from mincds.experiments.paper.claims import claims
from mincds.experiments.paper.design import N2, N2LOGN, N3, NLOGN
from mincds.experiments.paper.growth import growth
from mincds.experiments.paper.trials import Trial


def _trial(model, *sizes):
    runs = {method: {"size": size} for method, size in zip(("greedy", NLOGN, N2, N2LOGN, N3), sizes, strict=True)}
    return Trial(model, 50, "graph", 9, runs)


@pytest.mark.parametrize(
    ("ba", "er", "held"),
    [
        ((11, None, 10, 10, 10), (10, None, 12, 10, 10), [True, True, True, True]),
        ((9, 20, 11, 10, 10), (12, 20, 10, 10, 10), [False, False, False, False]),
        ((10, None, None, 10, 10), (10, None, None, None, 10), [False, False, False, True]),
    ],
)
def test_claims_are_decided_by_the_data(ba, er, held):
    assert [claim.held for claim in claims([_trial("ba", *ba), _trial("er", *er)])] == held


def test_censored_runs_do_not_flatten_the_fit():
    sizes = np.repeat([40.0, 80, 160, 320, 640], 40)
    waits = sizes**2.5 * np.random.default_rng(0).lognormal(0, 0.6, len(sizes))
    cap = 15 * sizes**2
    fit = growth(sizes, np.minimum(waits, cap), waits > cap)
    assert fit.censored > 50 and fit.low < 2.5 < fit.high < fit.low + 0.3
    assert growth(sizes, np.minimum(waits, cap), waits < 0).high < 2.4
    assert "unknown" in str(growth(sizes, cap, sizes > 40))


def test_the_generators_follow_the_paper():
    ba, er = generate("ba", 2000), generate("er", 2000)
    assert ba.edges == 4 + 2 * 1996
    assert np.diff(ba.indptr).max() > 40  # Uniform attachment would give under 25.
    assert er.edges == pytest.approx(math.log(2000) * 1999 / 2, rel=0.04)


def test_reproduce_writes_the_data_the_figures_and_the_report(cli, tmp_path):
    assert cli("reproduce", "--quick", "--sizes", "10,20", "--graphs", 2, "--output", "out").returncode == 0
    rows = list(csv.DictReader((tmp_path / "out" / "data.csv").read_text("utf-8").splitlines()))
    assert len(rows) == 2 * 2 * 2 * 7
    infeasible = sum(row["method"] == NLOGN and row["feasible"] == "false" for row in rows)
    assert f"{infeasible} of 8 runs ended with no feasible set" in (tmp_path / "out" / "report.md").read_text("utf-8")
    assert len(list((tmp_path / "out").glob("*.png"))) == 2
