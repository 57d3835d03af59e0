"""Every constant of `aco-ils`, with its reason. What users can set is in `parameters.py`."""

from typing import NamedTuple


class Style(NamedTuple):
    """What differs between a search without time windows and one with them."""

    exchanges: float  # their share, before other perturbations are drawn; each is far quicker
    swaps: float  # the share of them that are SWAP*
    route_moves: float  # their share of the other perturbations
    removed: float  # times the parameter of that name
    reach: int  # times the parameter `neighbours`
    heat: float  # times the parameter `temperature`
    cold: float  # the last temperature: colder, the search gains less for its time
    overloaded_share: float  # of the time; good solutions lie at the edge of what fits
    mending: float  # times the effort for a child


# fmt: off
UNTIMED = Style(exchanges=0.8, swaps=0.55, route_moves=0.2, removed=0.8, reach=1, heat=1, cold=0.05,
                overloaded_share=0.6, mending=1)
# Few places and long segments fit in time, each costs more, and more penalties must be 0 at once.
TIMED = Style(exchanges=0.7, swaps=0.7, route_moves=0.35, removed=1.2, reach=2, heat=1.5, cold=0.07,
              overloaded_share=0.3, mending=2.5)
# fmt: on
# Without exchanges, removing strings must make the large changes.
WITHOUT_ROUTE_MOVES = {"exchanges": 0.0, "route_moves": 0.0, "removed": 1.0, "cold": 0.03}

# The size of things
PERTURBATIONS = 100  # in one iteration
LARGE = 1000  # customers, from which a search can visit each only a few hundred times
WINDING_UP = 3.5e-5  # seconds for each site, by which a search ends before its limit
MOST_WINDING_UP = 0.1  # as a share of the run
RENUMBERED = 400  # customers, from which their costs no longer fit the processor's cache
# Only for planning, so that seeded runs are alike on all machines.
NOMINAL_ITERATIONS_PER_SECOND = 4000
MEASURED_AFTER = 500  # iterations, from which a timed run knows its own speed
LISTED_NEIGHBOURS = 65  # a customer itself, and as many others as `neighbours` can ask for
LISTED_DEPOTS = 64  # of each customer, to which its route may be moved
# Of a customer and an open depot, for each iteration, that may be compared when depots change.
LISTED_PAIRS = 4000
SPARE_ROUTES = 32  # of a depot, beyond what its capacity calls for
SLICE = 10  # iterations between two looks at the clock: a few milliseconds
FIRST_SLICE = 2  # short, since the speed is not yet known

# The stages of a run
AMPLE_EFFORT = 5000  # perturbations per customer; a run with fewer explores less, and cooler
LONE_SAMPLING = 0.01  # of the run, if there is no choice of depots
ELITE = 3  # depot sets whose best solutions lay pheromone
SAMPLING_TEMPERATURE = 0.5  # an ant's search is too short to cool from the full temperature
ANTS_PER_DEPOT_SET = 3  # with few depots, sampling ends once each set could have had so many
SAMPLED_PAST_LEADERS = 2  # times as many sets as it took to find the elite, or as are halved
HALVING_WIDTHS = (24, 10, 4)  # depot sets in each round of successive halving
HALVING_MARGIN = 0.04  # behind the leader, within which a short search cannot rule a set out
LEAST_HALVING_EFFORT = 3  # times an ant's; a search no longer than the last tells nothing new
FINAL_MARGIN = 0.003  # behind the leader, within which the second set is refined too
# Perturbations per customer, past which a new search pays more than a longer one.
FINAL_EFFORT = 1500
# Customers, from which one slow search beats both several faster ones and a hurried population.
SLOW_COOLING = 800
MOST_FINAL_ROUNDS = 40  # in a very long run the searches grow longer instead
LEAST_ROUND_SHARE = 0.01  # of the run, so that a round that starts late still cools
COOL_ROUND_EVERY = 4  # one round in so many, and the last, cools fully despite a wide gap
POLISH_SHARE = 0.03  # of the run, for a last search from the best solution
LEAST_POLISH_SHARE = 1e-3  # if the rounds before have overrun
POLISH_TEMPERATURE = 0.25  # cool enough to keep the solution's structure
# In a depot set's rank, of how far its feasible cost lies above its penalised cost.
SAFETY_WEIGHT = 0.3
# The most that counts of that, so that a set with no feasible solution stays in.
MOST_SAFETY_GAP = 0.05

# Temperatures, in costs of a short edge
SHORT_EDGES = 3  # of each customer, whose mean is the unit: good routes mostly use these
TRIP_WEIGHT = 0.1  # of the trips to depots in the unit, which matter where routes are short
HEATED_ROUTE, MOST_HEAT = 25, 12  # stops, past which a long search begins hotter; times at most
LEAST_HEATED_ROUTES = 10
WIDE_GAP = 2.0  # between feasible and overloaded solutions, which cooling would not cross
WIDE_GAP_SHARE = 0.01  # of the cost, which such a gap must exceed too
GAP_PER_HOT, GAP_PER_COLD = 3, 10  # the search then stays warm enough to cross it
WIDE_GAP_REBALANCING = 20  # and rebalances so many times as often
# Of a search; while it is hot, it would lose the depot set that it is to try.
DEPOTS_FIXED_SHARE = 0.2

# Penalties
OVERLOAD_TRIAL = 0.02  # of the run, for each of two searches that show whether overloads pay
OVERLOAD_MARGIN = 0.01  # of the cost, by which they must; so short a search is that uncertain
LEAST_PENALTY = 1.5  # in short edges for a mean demand; below it, loads drift too far
FIRST_PENALTY = 6  # in the same unit; also the price at which a penalised cost is judged
MOST_PENALTY = 10  # times the whole cost, so that one unit of overload outweighs any saving
PENALTY_SWING = 30  # the logarithm of the factor by which a penalty can move in one search
LEAST_ADAPTATION_RATE, MOST_ADAPTATION_RATE = 0.0005, 0.03  # the same for one perturbation
PENALTY_PER_CEILING = 4  # one insertion can save no more forbidden arcs than this

# Penalties for breaking a limit, in costs of a short edge
LEAST_EXCESS_PENALTY, FIRST_EXCESS_PENALTY = 1, 3  # for a short edge's length or time too much
HARD_EXCESS_PENALTY = 100  # times as much, where overloads are not allowed either
LEAST_EXCESS = 1e-4  # of a short edge; the penalty can rise until this outweighs any saving
SHORTEST_EDGE = 1e-4  # of a route's limit, for instances whose customers lie on top of each other
NEAR_THE_LIMIT = 0.8  # the share of it that a route must use for every change to be measured
LEAST_COUNT_PENALTY = 10  # a route or depot too many is hard to get rid of again
MOST_COUNT_PENALTY = 100  # times the highest penalty, which such a route could save many times
OUT_OF_REACH = 2  # times the dearest depot and trip, that an ant adds for a depot beyond the limit

# Time windows
WAIT_WEIGHT, WARP_WEIGHT = 0.2, 1.0  # beside travel, in how near two customers are (Vidal et al.)

# Mixed fleets
# Of a customer on a vehicle or at a depot that it does not allow. At a low price one such customer
# stays for good, since no small step mends that.
REFUSAL_MISFIT = 30.0
SURPLUS_PENALTY = 1000  # times the whole cost, for a vehicle that the fleet does not have
TYPE_MOVES = 0.1  # their share of the string removals
SPLITS, MERGES = 0.25, 0.25  # of type moves; no single customer is worth a vehicle more or less
DOWNSIZING = 0.3  # the share after which the ruined routes take their best types at once
SWAP_PARTNERS = 4  # routes with which a swap of types is priced
SAVINGS_ANTS = 0.5  # the share that fill vehicles of one type, where the fleet is ample

# Perturbations
JOIN_SHARE = 0.75  # of route moves that are 2-opt or 2-opt*; the rest relocate a route
JOIN_SLACK = 0.1  # of the cost per customer, which the reinsertion after a join may win back
BARE_ROUTE_MOVES = 0.5  # of them; after the others, reinsertion mends the loads
NEAR_RELOCATIONS = 0.8  # of relocations go to a near open depot, and the rest to any near one
ROUTE_EXCHANGES = 0.5  # of relocations take a route back, which keeps the depots' loads
MOST_DEPOT_MOVES = 0.01  # their share; it is 1 / n if that is less, since each touches many routes
DEPOT_SWAPS = 0.5  # of openings also close a depot that has lost a route
REBALANCING = 0.01  # its share while a depot is overloaded; it is slow
REBALANCING_BUDGET = 1.5  # times the way to the best cost, since an exchange's cost is an estimate
# The cheapest customers to move between two depots, of which an exchange is made.
MOST_TRANSFERS = 32
MOST_EXCHANGED = 4  # customers, whose demands give sums enough
MOST_SUBSET_STEPS = 3000  # of the search for them, to keep one perturbation short
STAY = 64  # perturbations in one place of a large instance, while its costs are in the cache
SAVE_PAUSE = 50  # perturbations between two copies of the best solution, for each LARGE customers

# Exchanges between two routes: the cross-exchange and SWAP*
EXCHANGE_TRIES = 10  # in one perturbation, since most end at once
SWAP_GROWTH = 0.4  # the chance that the drawn string takes one customer more
LONGEST_SWAPPED = 3  # customers in the string that it is swapped for
# Stops, up to which a string tries every place of a route; past that, those by so many neighbours.
SCANNED_STOPS, SWAP_NEIGHBOURS = 20, 12

# Strings, as in Christiaens and Vanden Berghe (2020)
LONGEST_STRING = 10.0  # customers
LEAST_REMOVED_SHARE = 0.6  # of `removed`, where routes are short and few customers make up several
MOST_SPARED = 10  # customers left standing inside a string
SPLIT_STRINGS = 0.5  # the share of strings that spare some
# Orders of reinsertion, as running sums of their weights.
AT_RANDOM, BY_DEMAND, FAR_FIRST, NEAR_FIRST = 4, 8, 10, 11
# So many neighbours are always tried; the others, while no further off than so many best detours.
CLOSE_NEIGHBOURS, DETOUR_REACH = 4, 2.0
CROWDED_DEPOT = 16  # routes, past which a search under further rules tries them only if thorough
THOROUGH_REPAIRS = 0.1  # the share that try a depot's routes however far off it is

# The population
# Perturbations per customer and per stop of a route, below which one long search is better.
LEAST_CROSSOVER_EFFORT = 500
LEAST_CROSSOVER_ROUTES = 6  # with fewer, a child is little else than one of its parents
EPOCH_EFFORT = 150  # times the square of the customers; a population has no use for more
# The members are the root of the effort over this many times the customers (at least SMALL),
# since the larger an instance is, the more it gains by good initial members.
MEMBER_EFFORT, SMALL = 0.4, 200
FEWEST_MEMBERS, MOST_MEMBERS = 3, 80
INITIAL_SHARE = 0.45  # of an epoch, for the first members
INITIAL_SETS, INITIAL_MARGIN = 5, 0.005  # depot sets among them, and how far behind the leader
GRACE = 1.0  # mean demands by which a hot search may overload the depots
# The most, in first temperatures, by which an initial member prefers full routes, or even loads.
GATHERING, LEVELLING = 6.0, 3.0
FADED = 0.7  # the share of a search after which those two are gone
OUTSIDERS = 0.15  # the share of mates that may have other depots than their parents
SURVIVORS = 0.3  # the share of members that stay to the end
KEPT_DISTANCE = 0.3  # between members at first, as a share of the initial members' mean distance
FREE_END = 0.1  # the share of the evolution in which none is kept
LONGEST_SEAM = 4  # times the root of a route's length
MENDABLE = 1.5  # mean demands by which a crossover may overload depots
CROSSOVER_TRIES = 6  # to keep within each of those two
TRIAL_EFFORT, TRIAL_TEMPERATURE = 15, 0.1  # for each customer on a seam, to mend it roughly
TRIAL_MARGIN = 6.0  # short edges behind its parent, past which a child then gets no more
SEAM_EFFORT = 120  # perturbations for each customer on the seam of a child that does
SEAM_TEMPERATURE = 0.2  # cool enough to keep what the child has inherited
FOCUS_REACH = 20  # neighbours of such a customer, among whom a perturbation begins
MUTATION = 0.02  # the share of children that have one parent, as do those of two that are alike
REGION, REGION_EFFORT = 30, 100  # customers of theirs that are annealed afresh; perturbations each
KEPT_DEPOT_SETS = 32  # depot sets whose nearest depots are remembered

# Long routes
LONG_ROUTE = 30  # stops, past which a route gets a search of its own
INTRA_ROUTE_SHARE, MOST_INTRA_ROUTE_SHARE = 0.15, 0.8  # of a search, for each doubling past that
FEW_ROUTES = 10  # with more, that share falls, since where they run counts for more than the order
LIN_KERNIGHAN_STEPS = 250  # in one iteration, which then takes the usual time
MOST_OVERTIME = 3  # times its steps, that a slice may take to see its last kick repaired
LIN_KERNIGHAN_DEPTH = 5  # 3-opt moves; deeper steps seldom close with a gain
NEAREST_OPTIONS, DIRECTIONS = 4, 6  # arcs that are tried from each site
DIRECTION_SLACK = 1.2  # so that a far site lies behind a near one only if plainly so
KICK_STEPS = 50  # at most, of the random walk between two ends of a kick
KICK_TEMPERATURE = 1.0  # the first temperature, in costs of a typical arc to try
MOST_FLIPS = 4000  # in the repair of one kick
OPTION_ROWS = 256  # sites whose arcs are listed between two looks at the clock

# Ants
PHEROMONE_EDGES = 24  # of each customer; longer edges hardly occur in good routes
BASE_PHEROMONE = 0.1  # keeps a chance for what no good solution has used
ASSIGNMENT_PULL = 3  # of pheromone on an assignment, against the depot's closeness
LARGE_PULL_DIVISOR = 20  # in a large instance full pheromone only takes this part off a trip
CLOSENESS_POWER = 8  # so high that only depots nearly as close as the best are drawn
SAVINGS_NOISE = 0.2  # the spread of an ant's view of the savings, at q0 = 0
# For each depot; a dearer local search deserves a better set.
SET_STEPS, CUSTOMERS_PER_SET_STEP = 10, 50
MOST_SET_WORK = 3e8  # pairs of a depot and a group, in one ant's search: about a second
FIRST_FILL, LEAST_FILL = 0.985, 0.95  # of the depots of a greedy set; a packing needs some room
FIRST_TRAVEL_WEIGHT = 0.9  # routes share their trips, so the estimate overrates travel
TRAVEL_WEIGHT = (-0.1, 0.25)  # the mean and spread of its logarithm for later ants

# The estimate of a depot set's cost
MOST_GROUPS = 300  # of customers, which keeps an estimate within microseconds
PRICE_ROUNDS = 25  # few suffice, since prices start from those of a similar set
BALANCING_ROUNDS = 300  # for the prices of a large instance, which start from 0
MOST_BALANCED = 10**9  # pairs of a customer and a depot in all those rounds: a few seconds
FIRST_PRICE_STEP = 0.03  # of the mean cost of a unit of demand
FIRST_BALANCING_STEP = 0.05  # of the same from the nearest depot
STEP_GROWTH, STEP_DECAY = 1.3, 0.5  # while a price keeps its direction, and when it turns
BALANCING_STEP_CHANGES = (1.2, 0.7)  # the same; gentler, since these prices must settle
SET_TEMPERATURE = 0.02  # the share of the estimate by which a worse set may first be accepted
ONLY_OPEN = 0.1  # the share of steps that close no depot
CLOSE_AT_MOST_ONE = 0.7  # the rest close two, which a larger one can replace
REPLACE = 0.7  # the chance that a similar depot opens for a closed one

# The cycle cover
FEW_ROADS = 20  # from a site, on average; with more, the annealing finds routes by itself
COVER_END = 0.85  # the share of the run at which it gives up
AT_FAULTS = 0.9  # the share of exchanges that begin on a faulty route
COVER_TEMPERATURE = 0.5  # in faults; colder, it stays on a few overloaded routes

# Several trips
TRIP_MOVES = 0.25  # of the perturbations that are no exchanges
BARE_TRIP_MOVES = 0.5  # of those, which no ruin follows
# One draw picks the move, so each is the end of its range. The rest are trades between two days.
NEW_RELOADS, DROPPED_RELOADS, MOVED_TRIPS, MOVED_DAYS = 0.15, 0.25, 0.5, 0.6
SINGLE_TRIPS = 0.4  # of the trades, which swap one trip each and not the rest of two days
