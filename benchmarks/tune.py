"""Tunes some knobs of `auto` with Optuna on one half of a family of graphs, and judges them on the other half."""

import argparse
import functools
import itertools
import operator
import statistics
from concurrent.futures import ProcessPoolExecutor

import optuna

from mincds.algorithms.parameters import Parameters
from mincds.model.options import Options
from mincds.solving.solver import solve_terms
from mincds.terms.given import terms_of

import common

_RANGE = 3  # Each knob may move by this factor either way.


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    common.add_graph_arguments(parser)
    parser.add_argument("--knobs", nargs="+", required=True, metavar="NAME", help="such as annealing.hot")
    parser.add_argument("--trials", type=int, default=30)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3, help="for the judging")
    parser.add_argument("--jobs", type=int, default=1)
    return parser.parse_args()


@functools.cache
def terms_for(path, shuffle):
    graph = common.load(path, shuffle)
    return terms_of(graph, {"cost": "weight" if "weight" in graph.attributes else None})


def cost_of(arguments, parameters, case):
    path, seed = case
    options = Options(time_limit=arguments.seconds, seed=seed)
    return solve_terms(terms_for(path, arguments.shuffle), options, parameters=parameters).cost


class Jury:
    """Compares knobs with the defaults, on some graphs and seeds."""

    def __init__(self, pool, arguments, paths, seeds):
        self.pool = pool
        self.arguments = arguments
        self.cases = list(itertools.product(paths, range(seeds)))
        self.usual = self.costs({})

    def costs(self, values):
        parameters = Parameters().with_values(values)
        return list(self.pool.map(functools.partial(cost_of, self.arguments, parameters), self.cases))

    def change(self, values):
        """Of the cost, in per cent."""
        return 100 * (statistics.fmean(map(operator.truediv, self.costs(values), self.usual)) - 1)


def suggested(trial, name):
    usual = operator.attrgetter(name)(Parameters())
    most = min(usual * _RANGE, 1) if name.endswith("share") else usual * _RANGE
    value = trial.suggest_float(name, usual / _RANGE, most, log=True)
    return max(round(value), 1) if isinstance(usual, int) else value


def tuned(jury, arguments):
    """The geometric mean of the best fifth of the trials. The best alone is mostly the luckiest."""

    def change(trial):
        return jury.change({name: suggested(trial, name) for name in arguments.knobs})

    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=0, multivariate=True))
    study.optimize(change, n_trials=arguments.trials)
    best = sorted(study.trials, key=lambda trial: trial.value)[: max(arguments.trials // 5, 1)]
    means = {name: statistics.geometric_mean(trial.params[name] for trial in best) for name in arguments.knobs}
    values = {name: suggested(optuna.trial.FixedTrial(means), name) for name in means}
    return values, statistics.fmean(trial.value for trial in best)


def main():
    arguments = parse_arguments()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    paths = common.graph_paths(arguments)
    with ProcessPoolExecutor(arguments.jobs) as pool:
        values, hoped = tuned(Jury(pool, arguments, paths[::2], seeds=1), arguments)
        judged = Jury(pool, arguments, paths[1::2], arguments.seeds).change(values)
    rows = [
        {"knob": name, "default": operator.attrgetter(name)(Parameters()), "tuned": value}
        for name, value in values.items()
    ]
    common.report(rows, [f"The cost changes by {hoped:+.2f} % in the best trials, and by {judged:+.2f} % when judged."])


if __name__ == "__main__":
    main()
