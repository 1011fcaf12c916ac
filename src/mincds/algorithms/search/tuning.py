"""Every constant of the search, with its reason. Prices are in units of a typical member's cost."""

# Above HOT a good set melts and the time is wasted; below COLD nothing uphill is accepted any more.
HOT, COLD = 0.16, 0.025

# A client's scale is the price of its cheapest site times (2 / sites) ** CROWDING. With two sites, as in a vertex
# cover, leaving it out must cost about a whole member; with a hundred, a member answers for dozens of clients.
CROWDING = 0.5
# The cheapest site may lie awkwardly, so its price is marked up, though never past the mean of the client's sites.
MARKUP = 2.5
# In scales. Penalties start low, so that at first the set is free to take another shape.
FIRST_PENALTY, LEAST_PENALTY = 0.6, 0.15

# Each sweep, an uncovered client's penalty rises by this many scales over the root of the round's sweeps: a short
# round must learn fast, and a long one finely. The limits hold the rise where it was measured to work.
RISE, LEAST_RISE, MOST_RISE = 0.6, 0.015, 0.08
# Each sweep, a covered client's penalty loses a share of its excess: this much over the round's sweeps, within limits,
# since a long round gains by a long memory. The share fades to nothing over the round.
DECAY, LEAST_DECAY, MOST_DECAY = 1.0, 0.0003, 0.001
# Over this last share of a round the rise grows by this factor, so that little is left for the blunt final repair.
ENDGAME, ENDGAME_RISE = 0.15, 12

# At first, a site that the LP shuns is asked this much more than one that it chooses. That fades over a round, since
# the LP is only roughly right.
STEERING = 0.3
# The focused search compares ratios, and greedy's costs are blurred besides, so both take more.
FOCUS_STEERING, RESTART_STEERING = 0.6, 1.0

# A climb may be long, since on planar graphs the best exchanges close long cycles. But climbs share a budget of
# steps, more generous in long rounds, and are short while it is overdrawn.
LONG_CLIMB, SHORT_CLIMB = 20_000, 3
CLIMB_STEPS, CLIMB_STEPS_PER_SWEEP = 15, 0.1
# The share of visits to a member that try a spare link. More costs time and gains nothing.
SPARE_LINK_SHARE = 0.4
# When a cycle is cut at its weakest member, each child counts as this much strength, up to a number of children.
CHILD_STRENGTH, CHILDREN_COUNTED = 0.05, 8

# Rounds start short, for an early answer, and grow until restarts pay better than slower cooling.
FIRST_ROUND_SWEEPS, ROUND_GROWTH, LONGEST_ROUND_SWEEPS = 16, 4, 16_384
# A round takes all the time that is left, unless that is this many times its own length.
LAST_ROUND_STRETCH = 8
# The temperature falls in at least this many steps.
LEAST_SLICES = 40
# In mid-round the set is repaired and reported this often, so that a run may stop at any time with little lost.
# Each report costs about as much as a few sweeps, which sets the least distance, and the time kept for the last.
REPORTS, LEAST_REPORT_SWEEPS, FIRST_REPORT = 10, 50, 4
REPORT_SWEEPS, RESERVE_MARGIN = 5, 1.3
# A new best solution is reported sooner than that.
IMPROVEMENT_SWEEPS = 20

# Workers share one set, region by region, if at least this share of the sites is then off every border.
LEAST_INTERIOR = 0.8
LEAST_SITES_PER_REGION = 2000
# After so many slices in regions, one worker sweeps the whole set: only there can the long paths to the root change.
REGIONAL_SLICES_IN_A_ROW = 4
# Restarts take turns with annealing up to this size. Beyond it, two solutions differ in one vast region.
RESTART_MOST_SITES, RESTART_WEIGHT = 2500, 1.5
# Where a site covers more clients than this, two solutions share too little to trade.
RESTART_MOST_COVER = 16
# Many short runs beat a few long ones. Greedy, repair and trading cost about as much as a few more sweeps.
RESTART_SWEEPS, RESTART_SLICES, RESTART_OVERHEAD_SWEEPS = 150, 10, 12
# Costs are blurred by up to this share: widely for a varied start, or else only to break ties.
WIDE_BLUR, TIE_BLUR = 2.0, 0.01

# The focused search takes turns with annealing where a site covers this many clients on average. It works on one
# spot at a time, so on a larger set sweeps do better.
FOCUS_LEAST_COVER, FOCUS_MOST_MEMBERS = 6, 5000
# Up to this size of set, the focused search also pays in a geometric graph.
SMALL_SET = 400
# The swaps compared in a step. In a dense random graph more than one pays only in a tiny set, where the member that
# leaves is always near the site that enters.
TINY_SET, TRIES, SPARSE_TRIES, GEOMETRIC_TRIES = 50, 4, 2, 8
# On a small set in a geometric graph, the focused search finds most of the best solutions, and gets this many turns.
GEOMETRIC_FOCUS = 4
# In a random graph this dense, annealing rarely gains and gets a short turn. Greedy with other ties often does.
DENSE_COVER, DENSE_ANNEALING, DENSE_RESTARTS = 12, 0.1, 0.4
# (rise, fading) of the penalties. In a geometric graph the hard clients stay the same, and are worth remembering.
LASTING, FADING, DENSE_FADING = (0.003, 0.004), (0.006, 0.04), (0.0015, 0.1)
# In a large set, penalties that linger let the uncovered clients multiply, so there they fade fastest. It is
# not steered: it lives on ties, which go to the site longest at rest.
POLISHING = 0.002, 0.2
# Penalties fade once in this many steps, or less often if that would be more than this many clients a step.
FADING_STEPS, CLIENTS_FADED_PER_STEP = 100, 50
# How many members a step looks at for a leaf to give up.
MEMBERS_SAMPLED = 1000
# A site that has moved rests for up to this many steps, so that a step is not simply undone.
TABU_STEPS = 3
# Spare links tried per focused step, to vary which members are leaves.
SHUFFLES = 2

# A model of the time that a sweep takes. Budgets that rest on it, not on the clock, give one result for a seed.
SECONDS_PER_SITE, SECONDS_PER_ITEM = 120e-9, 2e-9
# The same for a focused step: for each try, and for each client that a site covers.
SECONDS_PER_TRY, SECONDS_PER_COVER = 1e-6, 40e-9
# A slice is short for Ctrl-C's sake, but longer with regions, since they are drawn anew for each.
SLICE_SECONDS, REGIONAL_SLICE_SECONDS = 0.015, 0.12
# With no limit given: as many sweeps as the model fits in this time, but within these numbers.
DEFAULT_SECONDS, DEFAULT_LEAST_SWEEPS, DEFAULT_MOST_SWEEPS = 3.4, 30, 6000


# Regrowing changes whole paths, so it needs more heat than a swap. It cuts out up to 2 ** (bits - 1) members, and blurs
# the costs by up to this share.
REGROWTH_HEAT, REGROWTHS_PER_SWEEP, LARGEST_CUT_BITS, REGROWTH_BLUR = 6.0, 3, 7, 2.0
# On a large graph it works in windows of so many sites. One takes as long as these sweeps, with so many regrowths.
WINDOW_SITES, SWEEPS_PER_WINDOW, REGROWTHS_PER_WINDOW = 1000, 4, 150
# If under this share of its sites are clients, annealing gains nothing there, and the windows get this many turns.
FEW_CLIENTS, WINDOW_WEIGHT = 0.1, 8
