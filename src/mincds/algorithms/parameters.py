"""The knobs of `auto` and `exact`, in a dataclass for each algorithm. benchmarks/tune.py searches them.

A number that no tuning should move stays beside its code: a tolerance, a model of time, or a limit that keeps the
memory or the work of a step in bounds.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class _Knobs:
    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not 0 <= value < math.inf or (name.endswith("share") and value > 1):
                raise ValueError(f"{type(self).__name__}.{name} cannot be {value}")


@dataclass(frozen=True)
class Schedule(_Knobs):
    """How a method shares its time between its steps. A share is of the time that is left."""

    reduction_share: float = 0.3  # After it, no further round begins. The first rounds gain most.
    bound_share: float = 0.25
    constrained_bound_share: float = 0.15  # less, since those cuts are dear to find
    # Without a clock the bounds get at least these modelled seconds, which settle most small graphs.
    least_bound_seconds: float = 0.1
    least_constrained_bound_seconds: float = 0.4
    # The first sweeps gain most, so early in a run they do not wait for bounds that take long.
    long_bound_seconds: float = 0.3
    sweeps_before_bound: int = 16
    early_share: float = 0.1
    # Under constraints, the problem without them comes first: its bounds, and then its search.
    relaxed_search_share: float = 0.15
    relaxed_use_share: float = 0.5  # If it costs less than this of the first backbone, it is of no use as a start.
    slack_share: float = 0.7  # for its faster searches, if its backbone meets the constraints anyway
    # With a budget, the cheapest backbone for everyone gets a share, unless its first answer is far over.
    serve_all_share: float = 0.4
    hopeless_excess: float = 1.3
    required_seconds: float = 10  # for the cheapest backbone of the required nodes, if the first is too dear
    # With a budget and constraints: the budget alone, and then rounds that save cost and spend it again.
    budget_alone_share: float = 0.25
    refitting_rounds: int = 5


@dataclass(frozen=True)
class Proofs(_Knobs):
    """When `auto` tries a proof, and how long `exact` searches before it does."""

    quick_share: float = 0.5
    few_components: int = 4  # With more of them open, the quick proofs are not tried.
    search_before_share: float = 0.12
    scip_share: float = 0.28
    most_sites: int = 3000
    least_seconds: float = 1.5  # enough to solve a few LPs
    small_gap: float = 0.03  # Below it, the LP finds the last few relays sooner than any search.
    mesh_links: float = 6  # a site. Real meshes have no more, and SCIP settles them even under constraints.
    # With no clock to stop it, SCIP gets only what it handles in a few seconds: a tiny model, or a small mesh.
    tiny_sites: int = 80
    branching_sites: int = 20  # The same for the most delivery, which plain branching proves.
    few_relays: int = 400
    # SCIP proves an optimal incumbent far sooner than it finds one, so the search of `exact` is generous.
    incumbent_share: float = 0.15
    incumbent_seconds: float = 20
    incumbent_sweeps_per_site: int = 300
    incumbent_sweeps: int = 60_000


@dataclass(frozen=True)
class Bounds(_Knobs):
    """How the lower bounds share their time, and when one has stalled."""

    ascent_share: float = 0.08
    # Where few are in need the tree's LP is weak, and further ascents get most of its time.
    in_need_share: float = 0.1
    repeated_ascent_share: float = 0.8
    most_ascents: int = 40
    covering_share: float = 0.1  # where the tree's LP follows
    # In a dense graph without a layout, a site's clients hardly overlap its parent's, and that LP only costs time.
    dense_cover: float = 24
    most_sites_for_islands: int = 5000  # Beyond this, finding those cuts takes longer than they gain.
    # A bound has stalled when its last rounds, and the last quarter of them all, closed less than this of the gap.
    least_progress: float = 0.006
    least_rounds: int = 9
    last_rounds: int = 3


@dataclass(frozen=True)
class Reductions(_Knobs):
    """When the rules have done their work."""

    most_rounds: int = 12
    least_share: float = 0.01  # A round that removes less is the last.


@dataclass(frozen=True)
class Ascents(_Knobs):
    """Dual ascent."""

    patience: float = 1.25  # A cut waits if it is this much wider than the narrowest, which uses up the fewest arcs.
    # Between two ascents. Less of either ends higher, but takes more of them to get there.
    fading_share: float = 0.12
    held_share: float = 0.5


@dataclass(frozen=True)
class LpSteps(_Knobs):
    """The primal-dual steps in each round of an LP. Rounds start short, since at first its rows change fastest."""

    first_steps: int = 40
    most_steps: int = 200
    growth: float = 1.15

    def after(self, steps: int) -> int:
        """Those of the next round."""
        return min(int(steps * self.growth), self.most_steps)


@dataclass(frozen=True)
class TreeLp(LpSteps):
    """The LP of a directed spanning tree."""

    first_steps: int = 20
    most_steps: int = 100
    growth: float = 1.25
    first_share: float = 0.7  # of the incumbent's cost, spread over the terminals as their first duals
    # Of the values' steps against the duals'. Where an arc earns many terminals, each has only a small dual.
    least_balance: float = 2
    most_balance: float = 15
    links_per_balance: float = 5
    # The nodes that a search for an island may visit.
    first_horizon: int = 40
    farthest_horizon: int = 400


@dataclass(frozen=True)
class ServiceLp(LpSteps):
    """The LP of the most service."""

    first_steps: int = 60
    most_steps: int = 400
    growth: float = 1.2
    dual_step: float = 3  # in mean demands. The duals must move faster than the values, or it takes ten times as long.


@dataclass(frozen=True)
class BranchAndCut(_Knobs):
    """What SCIP is given."""

    presolve_share: float = 0.1  # The first rounds of the tree's LP rule out most.
    presolve_rounds: int = 30
    rounds_before_islands: int = 12
    islands_every: int = 4
    # The model has a tree up to so many links a site: in a geometric graph, with optional sites, and under a budget.
    # Beyond, its arcs slow the LP more than they help.
    geometric_links: float = 9
    optional_links: float = 100
    budget_links: float = 12
    # A small model is first tried without the tree, which often settles it sooner.
    trial_sites: int = 130
    trial_share: float = 0.3
    trial_nodes: int = 15_000
    # A round of separation keeps so many cuts, and one more for so many sites.
    cuts_per_round: int = 40
    sites_per_cut: int = 10
    deepest_separation: int = 3  # Further down, more nodes are worth more than fractional separators.


@dataclass(frozen=True)
class Enumeration(_Knobs):
    """The proof that tries all small sets."""

    # Beyond these, even the first useful size takes too long.
    most_relays: int = 16
    most_sites: int = 2500
    time_share: float = 0.6  # of that for proofs, so that SCIP still gets some
    brief_seconds: float = 1.5  # without a clock


@dataclass(frozen=True)
class Rounds(_Knobs):
    """Rounds start short, for an early answer, and grow until another round pays better than slower cooling."""

    first_sweeps: int = 16
    growth: int = 4
    longest_sweeps: int = 16_384
    last_stretch: float = 8  # A round takes all the time that is left, unless that is this many times its length.


@dataclass(frozen=True)
class Annealing(_Knobs):
    """The main search. Temperatures are in prices of a typical relay, and penalties in a client's scale."""

    hot: float = 0.16  # Above it a good set melts, and the time is wasted.
    cold: float = 0.025  # Below it nothing uphill is accepted any more.
    # A client's scale is the price of its cheapest site times (2 / sites) ** crowding. With two sites, as in a vertex
    # cover, leaving it out must cost about a whole relay; with a hundred, a relay answers for dozens of clients.
    crowding: float = 0.5
    markup: float = 2.5  # The cheapest site may lie awkwardly. Its price is never marked up past the mean.
    first_penalty: float = 0.6  # low, so that at first the set is free to take another shape
    least_penalty: float = 0.15
    # Each sweep, an uncovered client's penalty rises by this over the root of the round's sweeps: a short round must
    # learn fast, and a long one finely.
    rise: float = 0.6
    least_rise: float = 0.015
    most_rise: float = 0.08
    # Each sweep, a covered client's penalty loses this over the round's sweeps of its excess, less towards the end.
    decay: float = 1.0
    least_decay: float = 0.0003
    most_decay: float = 0.001
    # At the end of a round the rise grows by a factor, so that little is left for the blunt final repair.
    endgame_share: float = 0.15
    endgame_rise: float = 12
    steering: float = 0.3  # At first, a site that the LP shuns is asked this much more than one that it chooses.
    # Climbs share a budget of steps for each visit, more generous in long rounds.
    climb_steps: float = 15
    climb_steps_per_sweep: float = 0.1
    # In a random graph with a small set and so many clients a site, annealing rarely gains and gets a short turn.
    dense_cover: float = 12
    small_set: int = 400
    dense_weight: float = 0.1


@dataclass(frozen=True)
class Focus(_Knobs):
    """The search that serves one client at a time. By kind of graph: how penalties rise and fade, and swaps tried."""

    least_cover: float = 6  # clients a site
    most_members: int = 5000  # It works on one spot at a time, so on a larger set sweeps do better.
    steering: float = 0.45  # It compares ratios, so it takes more than annealing.
    # On a small set in a geometric graph it finds most of the best solutions. The hard clients stay the same there.
    geometric_weight: float = 5
    geometric_rise: float = 0.0045
    geometric_fading: float = 0.0023
    geometric_tries: int = 7
    # In a large set, penalties that linger let the uncovered clients multiply.
    large_rise: float = 0.002
    large_fading: float = 0.2
    sparse_rise: float = 0.006
    sparse_fading: float = 0.04
    sparse_tries: int = 2
    # In a dense graph more than one try pays only in a tiny set, where the member that leaves is always near.
    tiny_set: int = 50
    tiny_tries: int = 4


@dataclass(frozen=True)
class Regrowth(_Knobs):
    """The search for optional sites, which cuts out relays and regrows the tree."""

    heat: float = 6.0  # times that of annealing, since it changes whole paths
    per_sweep: int = 3
    cut_sizes: int = 7  # It cuts out up to 1, 2, 4, ... members, by one of so many powers.
    blur: float = 2.0  # the most by which a cost rises, as a share of it
    # On a large graph it works in windows.
    window_sites: int = 1000
    sweeps_per_window: int = 4
    per_window: int = 150
    # Where few sites are clients, annealing gains nothing, and the windows get more turns.
    clients_share: float = 0.1
    window_weight: float = 8


@dataclass(frozen=True)
class Levels(_Knobs):
    """The search for a hop limit to gateways, in prices of a typical relay."""

    hot: float = 0.23
    cold: float = 0.055
    first_penalty: float = 0.5
    rise: float = 0.012
    fading: float = 1e-4  # of a penalty that is met, in each sweep. At ten times this, large sets never become valid.
    endgame_share: float = 0.1
    endgame_rise: float = 10
    long_round: int = 2000  # sweeps. A shorter one must end colder and learn faster.


@dataclass(frozen=True)
class Swaps(_Knobs):
    """The search for cover and failures. It does best colder than annealing, with penalties that move faster."""

    hot: float = 0.08
    cold: float = 0.0125
    rise: float = 0.08
    fadings: float = 8  # times in a round
    least_decay: float = 0.015
    most_decay: float = 0.04
    # A large set gets only short rounds, and can take another shape in one only if its penalties start low.
    large_set: int = 2000
    first_penalty_if_large: float = 0.2
    # The links looked at for a way round a relay. In a graph with a layout such ways are short.
    near_path_work: int = 2048
    far_path_work: int = 16_384


@dataclass(frozen=True)
class Threads(_Knobs):
    """The search for a ring. Its temperatures are in prices of a typical relay."""

    weight: float = 40
    hot: float = 1.2
    cold: float = 0.25


@dataclass(frozen=True)
class Insertions(_Knobs):
    """The search for any local constraints. Its temperatures are in prices of a typical relay."""

    weight: float = 3
    hot: float = 0.3
    cold: float = 0.1
    path_work: int = 768  # the links looked at for a way round a relay


@dataclass(frozen=True)
class Rebuilds(_Knobs):
    """Ruin and recreate."""

    cut_sizes: int = 5  # It cuts out up to 1, 2, 4, ... relays, by one of so many powers.
    blur: float = 1.0  # Prices may double, which is enough to grow back otherwise.
    near_hops: int = 3  # Where each relay takes a whole check, only those this near a change are pruned.


@dataclass(frozen=True)
class Deliveries(_Knobs):
    """The search for the most delivery. Its temperatures are in what the last relay that fits the budget gains."""

    service_share: float = 0.15  # for the most service first, whose bound holds for delivery too
    hot: float = 0.8
    cold: float = 0.04
    swap_share: float = 0.5  # of the moves; the others add or drop a relay
    rate_step: float = 2.0  # By this over the number of sites, each move raises or lowers the worth of money.
    # Without a hop limit traffic is global, so a sample of its sources says enough.
    sample: int = 64


@dataclass(frozen=True)
class Service(_Knobs):
    """The searches under a budget."""

    annealing_weight: float = 3
    least_relays: int = 12  # With fewer, one more or less is too coarse a step for the price to follow.
    steering: float = 0.9  # high, since only the LP knows where on the map the tree should be
    # A phase begins over the budget, and sheds the poorest branches. So the tree moves across the map.
    overshoot: float = 1.0
    shrinking_share: float = 0.6
    # The price of a relay follows the excess cost at once by the first factor, and lastingly by the second.
    quick_gain: float = 6.0
    lasting_gain: float = 0.3
    # Regrowing branches: its temperatures are in the service of a typical relay.
    hot: float = 0.25
    cold: float = 0.01
    regrowths_per_sweep: int = 2
    most_cuts: int = 4
    # Gains are blurred by up to so much, and a site that was just cut out may appeal less, so the tree grows otherwise.
    blur: float = 0.6
    reluctance: float = 0.5
    trials: int = 9  # of the bisection that fits a plan with constraints to its budget


@dataclass(frozen=True)
class Parameters:
    """All knobs, and the names of the searches, bounds and proofs that are switched `off`."""

    schedule: Schedule = Schedule()
    proofs: Proofs = Proofs()
    bounds: Bounds = Bounds()
    reductions: Reductions = Reductions()
    ascents: Ascents = Ascents()
    covering_lp: LpSteps = LpSteps()
    tree_lp: TreeLp = TreeLp()
    service_lp: ServiceLp = ServiceLp()
    branch_and_cut: BranchAndCut = BranchAndCut()
    enumeration: Enumeration = Enumeration()
    rounds: Rounds = Rounds()
    annealing: Annealing = Annealing()
    focus: Focus = Focus()
    regrowth: Regrowth = Regrowth()
    levels: Levels = Levels()
    swaps: Swaps = Swaps()
    threads: Threads = Threads()
    insertions: Insertions = Insertions()
    rebuilds: Rebuilds = Rebuilds()
    service: Service = Service()
    deliveries: Deliveries = Deliveries()
    off: frozenset[str] = frozenset()

    def with_values(self, values: Mapping[str, float]) -> "Parameters":
        """The same, but for some knobs, named as in 'annealing.hot'."""
        parameters = self
        for name, value in values.items():
            group, knob = name.split(".")
            parameters = replace(parameters, **{group: replace(getattr(parameters, group), **{knob: value})})
        return parameters
