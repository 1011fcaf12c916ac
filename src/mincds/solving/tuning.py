"""How `auto` and `exact` share their time between their steps. A share is of the time that is left."""

# After this share, no further round of reductions begins. The first rounds gain most.
REDUCTION_SHARE = 0.3

# The bounds get at most this share; less under constraints, whose cuts are dear to find. They also steer the search.
BOUND_SHARE, CONSTRAINED_BOUND_SHARE = 0.25, 0.15
# Without a clock they get at least these modelled seconds, which settle most small graphs.
LEAST_BOUND_SECONDS, LEAST_CONSTRAINED_BOUND_SECONDS = 0.1, 0.4
# The first sweeps gain most, so they do not wait for bounds that take this long; unless it is no longer this early.
LONG_BOUND_SECONDS, SWEEPS_BEFORE_BOUND, EARLY = 0.3, 16, 0.1

# Under constraints, the problem without them comes first: its bounds as if it had this share, and then its search.
RELAXED_BOUND_SHARE, RELAXED_SEARCH_SHARE = 0.5, 0.15
# If its backbone meets the constraints they are slack, and its faster searches get most of the time.
SLACK_SHARE = 0.7

# With a budget, the cheapest backbone for everyone gets this share, unless its first answer is this far over.
SERVE_ALL_SHARE, HOPELESS_EXCESS = 0.4, 1.3
# The cheapest backbone for the required nodes gets at most so long. It matters only if its first answer is too dear.
REQUIRED_SECONDS = 10

# `auto` tries the quick proofs with this share, if so few components are open.
QUICK_PROOF_SHARE, FEW_COMPONENTS = 0.5, 4
# It tries SCIP after a first search, where the model is small and the time enough to solve a few LPs.
SHARE_BEFORE_SCIP, SCIP_SHARE = 0.12, 0.28
MOST_SITES_FOR_SCIP, LEAST_SECONDS_FOR_SCIP = 3000, 1.5
# Below this gap, the LP finds the last few relays sooner than any search.
SMALL_GAP = 0.03
# Real meshes have no more links a site than this, and SCIP settles them even under constraints.
MESH_LINKS = 6
# With no clock to stop it, SCIP gets only what it handles in a few seconds: so few sites, or a mesh with so few relays.
TINY_SITES, FEW_RELAYS = 80, 400

# SCIP proves an optimal incumbent far sooner than it finds one, so the search of `exact` is generous: this share, but
# at most so many seconds, sweeps a site, and sweeps. A sweep under constraints takes longer, so it gets fewer.
SEARCH_SHARE, SEARCH_LIMITS, CONSTRAINED_SEARCH_LIMITS = 0.15, (20.0, 300, 60_000), (10.0, 30, 30_000)
# With less time than building SCIP's model takes, the search gets it all.
BUILDING_SECONDS_PER_ITEM = 2e-5
