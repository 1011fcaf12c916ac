"""Switches each search and bound off in turn, on a problem of the kind that it is for. The folder holds classic/."""

import argparse
import functools
import re
import statistics
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import mixes
from delivery import unit_disk

import mincds
from mincds.algorithms.parameters import Parameters
from mincds.model.options import Options
from mincds.solving.solver import solve_terms
from mincds.terms.given import terms_of

import common


def classic(name, **terms):
    return lambda folder: (common.load(folder / "classic" / name), terms)


def on_a_unit_disk(size, **terms):
    return lambda _: (unit_disk(size), terms)


CASES = {  # by name: what makes its graph and terms, and what is switched off
    "unit disk": (lambda _: (mincds.generate("udg", 20_000), {}), ["Annealer", "by_tree_lp"]),
    "dense unit disk": (classic("n5000_r0070.rgg"), ["FocusedSearch"]),
    "dense random": (classic("n5000_ep0014.rg"), ["FocusedSearch", "by_covering_lp"]),
    "sites": (lambda _: mixes.sites(0, 1), ["Regrower", "by_dual_ascent"]),
    "sites, one failure": (lambda _: mixes.sites(0, 1, failures=1), ["Rethreader"]),
    "one failure": (on_a_unit_disk(3000, failures=1), ["SwapAnnealer", "by_constraints_lp"]),
    "hop limit": (classic("n3000_400_r210.txt", gateways="1", max_hops=5), ["LevelAnnealer"]),
    "flooding": (lambda _: mixes.flooding(0, 1), ["RuinAndRecreate"]),
    "capacity": (on_a_unit_disk(2000, capacity=6), ["Inserter"]),
    "budget": (on_a_unit_disk(3000, budget=250), ["PrizeAnnealer", "BranchRegrower", "by_service_lp"]),
    "budget for delivery": (on_a_unit_disk(1000, budget=250, quality="quality"), ["DeliveryAnnealer"]),
}


def value_and_bound(result):
    if result.budget is None:
        return result.cost, result.lower_bound
    if result.delivery is None:
        return result.served, result.served_bound
    return result.delivery, result.delivery_bound


def measure(arguments, case):
    name, off = case
    terms = terms_of(*CASES[name][0](arguments.folder))
    parameters = Parameters(off=frozenset([off]))
    options = (Options(time_limit=arguments.seconds, seed=seed) for seed in range(arguments.seeds))
    runs = [value_and_bound(solve_terms(terms, one, parameters=parameters)) for one in options]
    value, bound = map(statistics.fmean, zip(*runs, strict=True))
    return {"problem": name, "without": off, "value": value, "bound": bound}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--match", default="", help="a regular expression on the problem's name")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--output", type=Path)
    arguments = parser.parse_args()
    names = [name for name in CASES if re.search(arguments.match, name)]
    cases = [(name, off) for name in names for off in ["", *CASES[name][1]]]
    with ProcessPoolExecutor(arguments.jobs) as pool:
        common.report(list(pool.map(functools.partial(measure, arguments), cases)), folder=arguments.output)


if __name__ == "__main__":
    main()
