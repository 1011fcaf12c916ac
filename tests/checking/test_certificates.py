"""Certificates: honest ones reach the optimum, and nothing that the checker accepts passes it."""

import ast
import copy
import gzip
import json
import math
import random
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import mincds
from mincds.checking import certificate as checker
from mincds.checking.statement import statement_of
from mincds.io.objects import as_graph
from mincds.terms.given import terms_of

import oracles
from strategies import budget_cases, graphs, graphs_with_any_terms, seeds

MORE = settings(max_examples=3 * settings().max_examples)
SIZES = [10.0**power * digits for power in range(-10, 11, 4) for digits in (1, 0.3)]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("certificates") / "proof.json"


def certify(graph, path, method="exact", **terms):
    result = mincds.solve(graph, method, iterations=200, certificate=path, **terms)
    return result, checker.load(str(path)) if result.feasible else None


def accepted(file):
    try:
        return Fraction(checker.check(file))
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError):
        return None


def backbones_of(graph, terms):
    """By `verify`, which other tests hold to the definitions; but by the definitions alone where they suffice."""
    network = oracles.Network(graph, **{key: value for key, value in terms.items() if key != "capacity"})
    if not network.has_alternatives and "capacity" not in terms:
        return [one for one in oracles.subsets(graph) if network.is_backbone(one)]
    sets = (one for one in oracles.subsets(network.allowed) if network.needs <= network.beside(one))
    return [one for one in sets if mincds.verify(graph, list(one), **terms).valid]


@MORE
@given(graphs_with_any_terms(most=8), seeds, st.sampled_from(["greedy", "auto", "exact"]))
def test_a_certificate_holds_under_any_terms(path, case, seed, method):
    graph, terms = case
    rng = random.Random(seed)
    terms |= {"cost": {node: rng.choice(SIZES) for node in graph}} if rng.random() < 0.3 else {}
    terms |= {"capacity": rng.randint(1, 3)} if rng.random() < 0.2 else {}
    result, file = certify(graph, path, method, **terms)
    assume(result.feasible)
    least = min(oracles.exact_total(terms["cost"], one) for one in backbones_of(graph, terms))
    assert result.certified_bound == pytest.approx(float(accepted(file)))
    assert accepted(file) <= least
    assert mincds.verify(graph, result, certificate=path, cost=terms["cost"]).certified_bound is not None


@given(graphs(most=12, connected=False), seeds)
def test_case_splits_prove_the_optimum(path, graph, seed):
    rng = random.Random(seed)
    cost = {node: rng.choice([0.1, 0.2, 0.7]) for node in graph}
    result, file = certify(graph, path, cost=cost)
    assert accepted(file) == oracles.exact_total(cost, result.backbone)


@MORE
@given(budget_cases(), st.sampled_from([{}, {"cover": 2}, {"failures": 1}]))
def test_a_certificate_bounds_the_service(path, case, more):
    graph, terms = case
    result, file = certify(graph, path, **terms, **more)
    assume(result.feasible)
    assert float(accepted(file)) >= (result.served if more else oracles.budget_optimum(graph, terms)[0])
    verdict = mincds.verify(graph, result, certificate=path, cost=terms["cost"], demand=terms["demand"])
    assert verdict.certified_bound == result.certified_bound


def _any_witness(rng, nodes):
    rule = rng.choice(["role", "cover", "border", "border", "hops", "seats"])
    return [rule, *rng.sample(nodes, rng.randint(1, min(len(nodes), 4)))]


@MORE
@given(graphs_with_any_terms(least=3, most=7), seeds)
def test_every_backbone_meets_every_cut_and_every_dual(case, seed):
    """Each rule and the weighing, for made-up witnesses and prices, against each backbone itself."""
    graph, terms = case
    rng = random.Random(seed)
    terms |= {"capacity": rng.randint(1, 2)} if rng.random() < 0.2 else {}
    backbones = backbones_of(graph, terms)
    assume(backbones)
    problem = checker.Problem({"certificate": 1, **statement_of(terms_of(as_graph(graph), terms))})
    for nodes in checker.pieces(problem.links, set(problem.links)):
        part = checker.Part(problem, nodes)
        cuts = []
        for witness in (_any_witness(rng, sorted(part.links)) for _ in range(150)):
            try:
                weights, least, client = part.cut(witness)
            except (ValueError, IndexError):
                continue
            if client == checker.ALWAYS:
                assert all(sum(weights.get(node, 0) for node in {*one, problem.wire}) >= least for one in backbones)
            cuts.append(witness)
        proof = checker.Proof(part, Fraction(1), {"unit": 1, "cuts": cuts, "root": rng.choice([None, *cuts])})
        for _ in range(30):
            constant, reduced = proof.weigh(_any_case(rng, part, proof))
            for one in backbones:
                priced = constant + sum(reduced.get(node, 0) for node in {*one, problem.wire})
                assert priced <= sum(problem.cost[node] for node in one & nodes)


def _any_case(rng, part, proof):
    def some(items):
        return rng.sample(items, min(rng.randint(0, 2), len(items)))

    numbers = list(range(len(proof.cuts)))
    slopes = []
    for number in some(numbers):
        others = some(sorted(part.links.keys() - proof.cuts[number][0].keys()))
        slopes.append([number, rng.randint(1, 9), *(entry for node in others for entry in (node, rng.randint(0, 9)))])
    links = [(one, other) for one in part.links for other in part.links[one]]
    tolls = [[*link, rng.randint(1, 9)] for link in some(links)]
    tree = {"slopes": slopes, "tolls": tolls, "root": [rng.choice([0, 5]), rng.choice([0, 5])]}
    return {"counts": [[number, rng.randint(1, 9)] for number in some(numbers)], "tree": tree}


@given(graphs(least=6, most=9), seeds)
def test_a_graph_that_has_gained_links_gets_no_false_bound(path, graph, seed):
    file = certify(graph, path)[1]
    for link in random.Random(seed).sample(list(nx.non_edges(graph)), min(5, len(list(nx.non_edges(graph))))):
        graph.add_edge(*link)
        file["links"].append(list(link))
        assert (accepted(file) or 0) <= oracles.optimum(graph)
        assert not mincds.verify(graph, list(graph), certificate=path)


@pytest.fixture(scope="module")
def split(tmp_path_factory):
    """A graph whose optimum takes case splits, and its certificate."""
    graph = nx.gnp_random_graph(40, 0.25, seed=7)
    result, file = certify(graph, tmp_path_factory.mktemp("split") / "proof.json.gz")
    assert result.certified_bound == result.size
    assert len(file["proofs"][0]["cases"]) > 2
    return graph, file


def _places(value):
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield value, key
        yield from _places(item) if isinstance(item, dict | list) else ()


def test_no_tampering_raises_the_bound(split):
    rng = random.Random(0)
    file = copy.deepcopy(split[1])
    file["bound"] = file["proofs"][0]["bound"] = file["bound"] + 1
    places = list(_places(file["proofs"]))
    for holder, key in rng.choices(places, k=600):
        before = holder[key]
        holder[key] = rng.choice([-1, 0, 1, 39, 40, 10**9, -(10**9), 0.5, True, None, "7", [], [before] * 2, {}])
        assert accepted(file) is None
        holder[key] = before


@pytest.mark.parametrize(
    "edit",
    [
        lambda file: file.update(bound=file["bound"] + 1),
        lambda file: file.update(certificate=2),
        lambda file: file["links"].append(file["links"][0][::-1]),
        lambda file: file["links"].append([0, 0]),
        lambda file: file["links"].append([-1, 3]),
        lambda file: file["links"].append([3, 40]),
        lambda file: file["links"].append([True, 29]),
        lambda file: file["nodes"].append(0),
        lambda file: file["costs"].pop(),
        lambda file: file.update(costs=[-1] * 40),
        lambda file: file.update(costs=["1e999999999"] * 40),
        lambda file: file.update(costs=[math.nan] * 40),
        lambda file: file["terms"].update(anything=1),
        lambda file: file["terms"].update(optional=list(range(40))),
        lambda file: file["terms"].update(required=[1, 1]),
        lambda file: file["terms"].update(required=[1], forbidden=[1]),
        lambda file: file["proofs"].append(file["proofs"][0]),
        lambda file: file["proofs"][0]["cases"].pop(),
        lambda file: file["proofs"][0]["cases"].append({}),
        lambda file: file["proofs"][0].update(cases=[]),
        lambda file: file["proofs"][0].update(unit=0),
        lambda file: file["terms"].update(failures=-1),
    ],
)
def test_a_fault_is_refused(split, edit):
    file = copy.deepcopy(split[1])
    assert accepted(file) == file["bound"]
    edit(file)
    assert accepted(file) is None


@pytest.mark.parametrize(("toll", "is_accepted"), [([0, 1, 1], True), ([0, 2, 1], False), ([0, 1, -1], False)])
def test_a_toll_is_a_price_on_a_link(toll, is_accepted):
    case = {"tree": {"slopes": [], "tolls": [toll], "root": [0, 0]}}
    proof = {"bound": 0, "unit": 0.1, "root": None, "cuts": [], "cases": [case]}
    problem = {"nodes": ["a", "b", "c"], "links": [[0, 1], [1, 2]], "costs": [1, 1, 1], "terms": {}}
    assert (accepted({"certificate": 1, "bound": 0, **problem, "proofs": [proof]}) is not None) == is_accepted


def run_checker(path):
    return subprocess.run([sys.executable, "-I", "-S", checker.__file__, path], capture_output=True, text=True)


def test_the_checker_runs_alone_and_is_short(split, write):
    done = run_checker(write("proof.json", json.dumps(split[1])))
    assert (done.returncode, done.stdout.split()[-1]) == (0, str(split[1]["bound"]))
    source = Path(checker.__file__).read_text()
    assert len(source.splitlines()) <= 300
    assert not [node for node in ast.walk(ast.parse(source)) if "mincds" in (getattr(node, "module", None) or "")]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("deep.json", lambda: "[" * 10**6, "RecursionError"),
        ("huge.json.gz", lambda: gzip.compress(bytes(2**20)) * 1000, "more than"),
        ("twice.json", lambda: '{"bound": 1, "bound": 2}', "twice"),
        ("long.json", lambda: "1" * 10**6, "ValueError"),
        ("cut.json.gz", lambda: gzip.compress(b"{}")[:-4], "EOFError"),
    ],
)
def test_a_hostile_file_is_refused(write, name, content, cause):
    done = run_checker(write(name, content()))
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("refused") and cause in done.stderr


def _unit_disk(size, radius):
    return nx.random_geometric_graph(size, radius, seed=1)


@pytest.mark.parametrize(
    ("graph", "terms"),
    [
        (nx.grid_2d_graph(14, 14), {}),
        (_unit_disk(300, 0.085), {}),
        (nx.barabasi_albert_graph(400, 2, seed=1), {}),
        (_unit_disk(150, 0.16), {"cover": 2}),
        (_unit_disk(150, 0.16), {"failures": 1, "gateways": [0, 1]}),
        (_unit_disk(60, 0.25), {"max_hops": 3, "gateways": [0, 1], "skip_unreachable": True}),
        (_unit_disk(300, 0.11), {"optional": range(12, 300)}),
        (_unit_disk(100, 0.25), {"capacity": 3}),
        (_unit_disk(200, 0.13), {"budget": 12}),
    ],
)
def test_a_certificate_keeps_up_with_the_solver(path, graph, terms):
    own = mincds.solve(graph, iterations=20_000, **terms)
    bound = mincds.solve(graph, iterations=20_000, certificate=path, **terms).certified_bound
    assert bound == accepted(checker.load(str(path)))
    assert bound <= 1.05 * own.served_bound if "budget" in terms else bound >= 0.95 * own.lower_bound


def test_a_run_without_time_still_gets_a_certificate(path):
    graph = nx.disjoint_union_all([nx.grid_2d_graph(9, 9), nx.path_graph(5), nx.empty_graph(2)])
    result = mincds.solve(graph, time_limit=0, certificate=path)
    assert 5 < result.certified_bound == accepted(checker.load(str(path))) < result.lower_bound
    assert f"the step to {result.lower_bound} rests on the solver" in result.summary()


def test_the_commands(cli, write):
    write("ring.txt", "a b\nb c\nc d\nd e\ne a\n")
    write("turned.txt", "d e\ne a\na b\nb c\nc d\n")
    solved = cli("solve", "ring.txt", "--certificate", "proof.json.gz", "-o", "plan.json")
    assert "certified: no backbone has fewer than 3 relays\n" in solved.stdout
    checked = cli("verify", "turned.txt", "plan.json", "--certificate", "proof.json.gz", "--json")
    assert (checked.returncode, json.loads(checked.stdout)["certified_bound"]) == (0, 3)
    refused = cli("verify", "ring.txt", "--certificate", "proof.json.gz", "--failures", "1")
    assert (refused.returncode, refused.stdout) == (
        1,
        "the certificate is refused: it is about other terms: failures\n",
    )
    assert cli("solve", "ring.txt", "--certificate", "proof.txt").returncode == 2


def test_a_result_records_its_version_and_its_problem():
    ring = nx.cycle_graph(6)
    results = [mincds.solve(ring, "greedy", **terms) for terms in ({}, {"seed": 1}, {"cover": 2}, {"require": 1})]
    assert results[0].mincds_version == mincds.__version__
    assert results[0].problem_hash == results[1].problem_hash
    assert len({one.problem_hash for one in [*results, mincds.solve(nx.path_graph(6), "greedy")]}) == 4


def test_the_hash_tells_the_values_of_terms_apart():
    values = [{"capacity": 2}, {"capacity": 3}, {"quality": 0.8}, {"quality": 0.9}, {"max_hops": 3}, {"max_hops": 4}]
    assert len({mincds.solve(nx.cycle_graph(6), "greedy", **terms).problem_hash for terms in values}) == len(values)


def test_a_certificate_for_other_costs_is_refused(tmp_path):
    ring = nx.cycle_graph(5)
    result = mincds.solve(ring, cost=[3] * 5, certificate=tmp_path / "proof.json")
    assert mincds.verify(ring, result.backbone, cost=[3] * 5, certificate=tmp_path / "proof.json").certified_bound == 9
    assert "other costs" in mincds.verify(ring, result.backbone, certificate=tmp_path / "proof.json").summary()
