"""Every constant of `branch-price`, with its reason. None of them affects what a proof means."""

# Labelling. Work is counted in labels looked at, of which a core manages some 200 million a second.
MOST_BUCKETS = 512  # above this capacity, loads are bucketed in a coarser unit
BUCKETS_PER_STOP = 10  # of a full vehicle, in that case; more would only add empty buckets
NEAR_MULTIPLE = 1e-3  # of a unit, that a demand may lie above a multiple for buckets to use it
FIRST_NEIGHBOURS = 8  # of a customer, itself included; each more can double the labels
USUAL_NEIGHBOURS = 16  # to which they grow against the cycles that the master uses
# More would take minutes; odd, so that vertices share no cache line.
MOST_LABELS_AT_A_VERTEX = 30_011
NARROW_WINDOWS = 0.8  # of the day, on average, below which a route is split by time and not by load
WORK_SLICE = 2_000_000  # between two looks at the clock
HEURISTIC_EFFORTS = (1, 12), (6, 40)  # labels in a bucket and arcs into a vertex, before exactness
QUICK_BUCKETS = 4  # for each stop in the first of those, whose time is in proportion to them
TABU_STEPS = 5  # from each route of the basis; routes that are further off help the master less
HEAVY_WORK = 150e6  # of one exact pricing, past which a branch pays more than more subset rows
MOST_WORK = 2000e6  # past which subset rows are dropped again, or an arc fixing is given up

# Column generation
NEW_ROUTES = 150  # from one pricing
COMPARED_ROUTES = 1200  # the cheapest, of which those are chosen
FEW_ROUTES = 30  # a pricing that finds fewer is followed by a more thorough one
MANY_ROUTES = 60  # and an exact one that finds as many, by a quicker one
ROUGH_GAIN = 0.15  # of the gap; smoothing stops where it promises less
TAIL_GAIN = 0.03  # of the gap; between cuts, pricing stops once a thorough labelling gains less
EXACT_EVERY = 3  # rounds of subset rows, to see how hard they have made the labelling
BOUND_LOSS, DEPOT_LOSS = 0.02, 0.1  # of the gap, to end sooner; the second with depots undecided
SPARE_LOSS = 0.9  # of what the master's value lies above the cutoff, which no bound needs
SMOOTHING = 0.8  # the weight of the best duals so far, in the first prices
SMOOTHING_STEP = 0.2  # by which it falls after each pricing that finds few routes
WIDE_GAP = 0.02  # of the cost; above it, the quickest pricing is enough between rounds of cuts
MOST_LAG = 2  # of the proven gap behind the likely one, since a run may be stopped at any time
PROMISING = 3  # new routes, for which a depot is priced again before the others
LEAST_SAVING = 1e-9  # of the cost, over all routes of a solution; far below a proof's precision
KEPT_ROUTES, SPARE_ROUTES = 800, 700  # in the master, whose solves take time in proportion
ROUTES_OF_A_ROW = 2.2  # that it keeps at least; with fewer, new cuts throw its duals far off
LEAST_PENALTY = 1000.0  # the stand-in's cost is far above the solver's tolerances, even at no costs
PENALTY_GROWTH = 32  # of the stand-in's cost, while the master cannot do without it
MOST_PENALTY = 2048  # times the cutoff; more would cost the solver its accuracy

# Cuts
LEAST_VIOLATION = 0.02  # in routes; less hardly moves the bound
NEW_LINKS = 25  # of depots to groups of customers, in one round; a row for each is far slower
NEW_CAPACITY_ROWS = 40  # in one round; they are dense
CAPACITY_STARTS = 100  # of the search for those, in one round; most starts lead to the same sets
NEW_SUBSET_ROWS = 80  # in one round, so that the labelling grows harder only step by step
MOST_SUBSET_ROWS = 448  # in the master; a multiple of 64, since each is a bit in every label
SUBSET_ROWS_OF_A_CUSTOMER = 5  # in one round; more would mostly cut off the same thing
LEAST_SUBSET_VIOLATION = 0.05  # higher than for the cuts that cost the labelling nothing
SHORT_ROUTE = 6.5  # customers, up to which a subset row can afford to remember whole vertices
LIGHT_WORK = 1000  # for each pair of customers; so can it while the master outweighs the labelling

# When to stop cutting, in shares of the gap that a round must close
DEPOT_GAIN = 0.15  # while depots are undecided, since every round then prices them all
CHEAP_GAIN = 0.03
SUBSET_GAIN = 0.015
POOL_GAIN = 0.04  # of subset rows in a node with a pool, whose children cost little
PATIENCE = 2  # rounds of subset rows that may gain less
PAUSE_LEAD = 0.25  # over the weakest other node, from which a node waits for it

# Shrinking
EARLY_FIXING = 0.02  # the gap, as a share of the cost, from which it pays between cheap rounds
FIXING_STEP = 0.8  # of the last gap, which the gap must fall to before arcs are fixed again
# Shares of the gap, and the most paths within each. At each step they grow about sixfold.
ENUMERATION_STEPS = ((0.3, 22_000), (0.55, 100_000), (1.0, 700_000))
MOST_POOL = 200_000  # routes; inspecting more takes as long as labelling
MIP_ROUTES = 200  # in a pool; on more, cuts and branches are faster than HiGHS's own search
MIP_NODES = 300  # after which that search is given up

# Branching
EDGE_CANDIDATES, ASSIGNMENT_CANDIDATES = 8, 6  # each costs two trials
TRIALS = (15, 4), (150, 1)  # steps of the simplex method, and the candidates that are then left
MOST_BLIND_SPLITS = 4  # in a row, of a node too hard to price; its tree would grow with no bound
EARLY_BRANCH_GAIN = 0.1  # of the gap on both sides, for which a number of routes goes before cuts
EARLY_BRANCH_EVERY = 3  # rounds of subset rows

# Further turns of the heuristic, which take at most about a tenth of the time
FIRST_IMPROVEMENT = 700  # solves of the master; a shorter search needs none
IMPROVEMENT_SPACING = 1.5  # times the solves so far, at which the next is due
IMPROVEMENT_EFFORT = 0.75  # iterations for each pair of customers; new nodes help more than more
IMPROVED_STARTS = 10  # of one turn, each from another node if there are so many
SHARE_NOISE = 0.5  # in the logarithm of a route's share, so that one node gives several starts

# A first solution from all routes
FEW_ROADS = 8  # from each customer; with more, the routes are too many to list
COVER_PATHS = 1_500_000  # of one depot, while they are listed
COVER_STEPS, COVER_RESTARTS = 3000, 100  # an early choice that is wrong is seldom undone in time

# Handing over to branch-cut
SLOW_WORK = 300e6  # of one pricing without subset rows, which nothing could make easier
FIRST_TURN = 30.0  # seconds; what branch-cut can prove, it mostly proves in these
