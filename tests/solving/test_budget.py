"""The three methods, the bound and every cut under a budget, against brute force."""

import itertools
import json

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import mincds
from mincds.algorithms.budget.cuts import separator_cuts, violated_cuts
from mincds.algorithms.budget.formulation import formulation
from mincds.algorithms.budget.model import budget_model
from mincds.algorithms.budget.proof import by_branch_and_cut
from mincds.algorithms.run import Run
from mincds.experiments.generators import generate
from mincds.io.objects import as_graph
from mincds.kernels.clock import clock
from mincds.solving import tradeoff as curves
from mincds.solving.posing import posed_with_budget
from mincds.terms.given import terms_of

from oracles import budget_backbones, budget_optimum, exact_total, served_under_budget
from strategies import budget_cases, seeds

MANY = settings(max_examples=3 * settings().max_examples)


@MANY
@given(budget_cases(), st.sampled_from([{"iterations": 1}, {"iterations": 400}, {"time_limit": 0}]))
def test_each_method_is_valid_and_its_bound_is_true(case, limit):
    (graph, terms), best, last = case, budget_optimum(*case), -1
    for method, effort in (("greedy", {}), ("auto", limit), ("exact", {"iterations": 1})):
        result = mincds.solve(graph, method, **terms, **effort)
        assert result.feasible == (best is not None) or ("time_limit" in effort and "none costs under" in result.reason)
        if result.feasible:
            served = served_under_budget(graph, terms, set(result.backbone))
            assert last <= result.served == pytest.approx(float(exact_total(terms["demand"], served)))
            assert set(result.unserved) == set(graph) - set(terms["optional"]) - served
            assert result.cost == float(exact_total(terms["cost"], result.backbone)) <= terms["budget"]
            assert result.served_bound >= best[0] - 1e-9 and result.lower_bound is None
            assert mincds.verify(graph, result, cost=terms["cost"]).valid
            assert mincds.verify(graph, dict.fromkeys(result.backbone, True), **terms).served == result.served
            assert set(mincds.routes(graph, result).served_by) >= served
            last = result.served
    assert best is None or (result.optimal and (result.served, result.cost) == pytest.approx(best))


def _model(graph, terms):
    run = Run(posed_with_budget(terms_of(as_graph(graph), terms)).problem)
    poorest = min((one for one, _ in budget_backbones(graph, terms)), key=lambda one: exact_total(terms["cost"], one))
    run.offer(np.isin(run.problem.nodes, [*poorest, -1]))
    model = budget_model(run)
    assume(model.instance.sites and len(model.demand))
    return model


@MANY
@given(budget_cases())
def test_the_lp_and_scip_alone(case):
    assume(best := budget_optimum(*case))
    model = _model(*case)
    for has_tree in (False, True):
        gain, matrix, most, least = formulation(model, has_tree)
        assert (
            -model.fixed_value[0] - linprog(-gain, matrix, most, bounds=[(low, 1) for low in least]).fun
            >= best[0] - 1e-7
        )
    by_branch_and_cut(model, 0, np.inf, False)
    assert (-model.run.value, model.run.cost, model.run.is_proven) == (*map(pytest.approx, best), True)


@MANY
@given(budget_cases(), seeds)
def test_every_cut(case, seed):
    assume(budget_optimum(*case))
    (graph, terms), model, rng = case, _model(*case), np.random.default_rng(seed)
    instance, nodes, solutions = model.instance, model.run.problem.nodes[model.reduction.vertices], []
    for chosen, _ in budget_backbones(graph, terms):
        sites = np.isin(nodes, [*chosen, -1])
        claim = np.append(sites, np.zeros(len(model.demand)))
        if chosen <= set(nodes) and not violated_cuts(model, claim):
            near = model.run.problem.reached_by(model.reduction.expanded(sites))
            solutions.append(np.append(sites, near[model.clients]))
    assert solutions
    for _ in range(6):
        values = np.maximum(rng.random(len(solutions[0])) ** 2, np.pad(instance.fixed, (0, len(model.demand))))
        for cut in [*separator_cuts(model, values, 0.4), *violated_cuts(model, (values > 0.4) * 1.0)]:
            assert (np.array(solutions)[:, cut.sites] @ cut.weights).min() >= cut.least


def test_greedy_looks_along_paths():
    graph = nx.path_graph(5)
    nx.add_star(graph, [4, *range(5, 15)])
    graph.add_edges_from([(0, 20), (20, 21)])
    assert mincds.solve(graph, "greedy", gateways=[0], budget=5, optional=[1, 2, 3]).backbone == [0, 1, 2, 3, 4]


def test_a_budget_for_everyone_is_as_cheap_as_none():
    graph = generate("udg", 300)
    plain, ample = (mincds.solve(graph, iterations=30_000, budget=budget) for budget in (None, 300))
    assert (ample.cost, ample.unserved, ample.optimal) == (plain.cost, [], True)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_runs_cut_short_on_several_components(method):
    graph = nx.disjoint_union_all(
        [nx.grid_2d_graph(9, 9), nx.random_geometric_graph(150, 0.14, seed=1), nx.path_graph(9)]
    )
    best = mincds.solve(graph, budget=30, iterations=100_000).served
    for seconds in (0, 0.05, 0.4):
        result = mincds.solve(graph, method, budget=30, time_limit=seconds)
        assert mincds.solve(graph, "greedy", budget=30).served <= result.served and best <= result.served_bound


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"budget": -1}, "`budget` takes a number"),
        ({"budget": "lots"}, "'lots'"),
        ({"budget": 1, "demand": {0: 1, 1: -2, 2: 1}}, "demand of node '1' is negative"),
        ({"budget": 1, "demand": {0: 1, 1: 1}}, "demand of node '2' is missing"),
        ({"demand": [1, 2, 3]}, "needs `budget`"),
        ({"budget": 1, "max_hops": 2}, "max_hops"),
    ],
)
def test_bad_input(options, words):
    with pytest.raises(mincds.InputError, match=words):
        mincds.solve(nx.path_graph(3), **options)


def test_the_commands(cli, write, tmp_path):
    write("path.txt", "a b\nb c\nc d\nd e\ne f\n")
    done = cli("solve", "path.txt", "--gateway", "a", "--budget", 3, "-o", "p.json", "-o", "p.csv", "--plot", "p.svg")
    assert done.stdout.startswith(
        "3 relays (1 gateway, 2 chosen) serve 4 of 6 nodes, for 3 of a budget of 3, leaving 2"
    )
    assert (tmp_path / "p.csv").read_text().count("unreachable") == 2
    assert [cli("verify", "path.txt", "p.json", *more).returncode for more in ([], ["--budget", 2])] == [0, 1]
    done = cli("solve", "path.txt", "--require", "a,e", "--budget", 3)
    assert (done.returncode, "costs 5" in done.stdout) == (1, True)
    cli("tradeoff", "path.txt", "--gateway", "a", "-o", "t.json", "-o", "t.csv", "--plot", "t.png", "--plans", "plans")
    assert [(one["cost"], one["served"]) for one in json.loads((tmp_path / "t.json").read_text())] == [
        (n, n + 1) for n in range(1, 6)
    ]
    assert mincds.read_result(tmp_path / "plans" / "point-2.json").backbone == ["a", "b"]


@given(budget_cases())
def test_a_tradeoff_rises_to_all_that_can_be_served(case):
    graph, terms = case[0], case[1] | {"budget": 100}
    assume(best := budget_optimum(graph, terms))
    points = mincds.tradeoff(graph, points=4, iterations=200, **{key: terms[key] for key in terms if key != "budget"})
    assert 1 <= len(points) <= 4 and points[-1].served == pytest.approx(best[0])
    assert all(one.cost < other.cost and one.served < other.served for one, other in itertools.pairwise(points))
    assert all(one.served_bound >= budget_optimum(graph, terms | {"budget": one.budget})[0] - 1e-9 for one in points)


def test_a_batch_sums_up_the_service(write, tmp_path):
    path = write("path.txt", "a b\nb c\nc d\nd e\ne f\n")
    for count in (1, 2):
        report = mincds.batch(path, tmp_path / "study", methods="greedy", seeds=count, gateways="a", budget=3)
    assert [(run["cost"], run["served"]) for run in report.runs] == [(3, 4), (3, 4)]
    assert "served_bound" in report.summary() and ",4,4.0,0.0,4," in (tmp_path / "study" / "summary.csv").read_text()


def test_a_dense_network_keeps_its_budget_and_stays_connected():
    graph = nx.gnp_random_graph(60, 0.7, seed=1)
    graph.add_edges_from((vertex, 60 + vertex) for vertex in range(60))
    result = mincds.solve(graph, budget=30, gateways=[0], forbid=range(60, 120), iterations=20_000)
    assert nx.is_connected(graph.subgraph(result.backbone))
    assert (result.size, result.served) == (30, 90)


def test_a_curve_leaves_out_the_points_that_its_limit_has_no_time_for(monkeypatch, caplog):
    from mincds.kernels.clock import clock
    from mincds.solving import tradeoff

    solve, budgets = tradeoff.solve_until_interrupted, []

    def solve_slowly(terms, *arguments, **keywords):
        budgets.append(terms.budget)
        clock.lost -= 100
        return solve(terms, *arguments, **keywords)

    monkeypatch.setattr(tradeoff, "solve_until_interrupted", solve_slowly)
    mincds.tradeoff(nx.path_graph(42), gateways=[0], method="greedy", time_limit=550)
    assert len(budgets) == 5 and max(budgets[1:]) > 25
    assert "allowed 5 of 20 points" in caplog.text


def test_a_curve_has_a_limit_on_points(caplog):
    assert len(mincds.tradeoff(nx.path_graph(4), gateways=[0], points=30_000_000, iterations=10)) == 3
    assert "at most 1,000 points" in caplog.text


def test_a_folder_for_plans_is_checked_first(cli, write):
    write("plans/point-1.json/file", "")
    run = cli("tradeoff", "missing.txt", "--plans", "plans")
    assert run.returncode == 2 and "cannot write" in run.stderr


def test_a_point_that_ends_a_little_late_costs_the_curve_no_others():
    budgets = list(range(19))
    with clock.stopped():
        assert curves._thinned(budgets, 14, curves._overhead(clock.now() - 6.1, 6)) == budgets
        assert len(curves._thinned(budgets, 14, curves._overhead(clock.now() - 6.1, 1))) == 2
