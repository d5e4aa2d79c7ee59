"""The tuned constants of the hybrid solver. docs/benchmarks.md says on which instances they were chosen.

Temperatures, penalties and noise are in *cost units*, unless a comment says otherwise. One cost unit is the distance
per customer of the shortest solution so far. A *run* is an annealing run, and a *full run* has the number of steps that
the parameter `flight_length` gives. A run's *progress* goes from 0 to 1.
"""

# ---- Neighbour lists ----

# The number of nearest customers among which a ruin looks for routes to remove strings from.
RUIN_NEIGHBOURS = 100
# The number of predecessors, and of successors, beside which an insertion is tried. Longer lists cost more time than
# they gain, because the gaps that the step has made are tried too.
INSERTION_NEIGHBOURS = 16
# The number of routes whose first and last positions an insertion also tries.
ROUTE_ENDS_TRIED = 3
# The number of routes whose longest wait an insertion also tries, if waiting has a cost.
WAITS_TRIED = 4
# In ranking neighbours, a unit of unavoidable waiting counts as this much travel time (Vidal et al., 2013).
NEIGHBOUR_WAITING_WEIGHT = 0.2

# ---- Ruin and recreate. The string length, split strings and blinks follow Christiaens and Vanden Berghe (2020). ----

# The most customers that are removed from one route in a step.
MAX_STRING_LENGTH = 10
# The probability that a string keeps a customer in its middle, and the probability of each further one that it keeps.
SPLIT_STRING_RATE = 0.5
KEEP_ANOTHER_RATE = 0.7
# How often an insertion skips a position that would be its best so far.
BLINKS_PER_THOUSAND = 10
# The share of steps that try to exchange the tails of two routes.
TAIL_EXCHANGE_RATE = 0.25
# The share of steps that try to split a route. Greedy insertion seldom opens a route, yet on instances with long routes
# the shortest solutions need many.
ROUTE_SPLIT_RATE = 0.1
# The probability that a ruin is centred on an unassigned customer, or on an overloaded route that is being repaired.
RUIN_NEAR_VIOLATION_RATE = 0.5
# Any other ruin is centred on one of this many consecutively numbered customers. The range moves on by one customer
# after the given number of steps, slowly enough for its part of the matrices to stay in the processor's cache.
RUIN_RANGE = 200
STEPS_PER_RUIN_RANGE_MOVE = 8

# ---- Annealing ----

# A new food source starts at the high temperature. A later run starts between the mild and the high one.
HIGH_TEMPERATURE = 1.2
MILD_TEMPERATURE = 0.35
# A run cools geometrically to this temperature.
LOW_TEMPERATURE = 0.08
# From this progress on, a run is quenched at a temperature that is lower still, because a large solution is never at
# its best everywhere at once.
QUENCH_FROM = 0.93
QUENCH_TEMPERATURE = 0.01
# The most that each route takes off the cost at the start of a run that may open more.
ROUTE_REWARD = 4.0
# Long routes are few, and freeze early. If the mean route has more customers than this, a step removes more customers
# and a run is hotter, by up to the square root of the ratio.
SHORT_ROUTE_CUSTOMERS = 12
# That does not apply up to this many customers, where many quick steps gain more.
SMALL_INSTANCE_CUSTOMERS = 100
# A full run grows with the square of the number of customers up to this number, and with its cube from there. Small
# instances gain from many runs that are recombined, and large ones from a single long run.
CUBIC_GROWTH_FROM = 160
# At this number of customers, a full run has `flight_length` steps for each pair of customers.
NOMINAL_CUSTOMERS = 400

# ---- Relaxed constraints, when the fleet is tight ----

# Up to this progress, a run tolerates violations. After it, the penalties rise until the constraints hold.
RELAXED_UNTIL = 0.7
# From this progress on, overload is repaired route by route.
REPAIR_FROM = 0.4
# A run that is still infeasible at this progress goes back to its best solution, and allows no more violations.
RESTORE_BEST_AT = 0.9
# So does a run that has grown this many times as long as its best solution, since it would never find its way back.
DIVERGED_RATIO = 1.3
# The penalty for leaving a customer unassigned, at the start of a run.
INITIAL_UNASSIGNED_PENALTY = 1.0
# Above this many customers, that penalty grows in proportion to the instance. Every step tries to insert each
# unassigned customer, so otherwise hundreds would be unassigned and a run would get a fortieth of its steps.
UNASSIGNED_PENALTY_GROWS_FROM = 1000
# The bounds on how much a customer's penalty grows in each step in which it is unassigned.
MIN_UNASSIGNED_INCREMENT = 0.004
MAX_UNASSIGNED_INCREMENT = 0.1
# Overload is allowed if the total demand fills this share of a capped fleet's capacity.
TIGHT_LOAD_SHARE = 0.95
# The same on a large instance, where leaving customers unassigned makes steps slow. It also holds if the fleet has no
# cap, and the share is then of the vehicles that the run starts with.
FAIRLY_TIGHT_LOAD_SHARE = 0.85
# At the start of a run at the high temperature, this share of the routes may each carry one mean demand too much.
# Long routes may carry more, in proportion.
OVERLOADED_ROUTE_SHARE = 0.1
# The penalty for an overload of one mean demand: at the start of a run at the high temperature, and its bounds.
INITIAL_LOAD_PENALTY = 3.0
MIN_LOAD_PENALTY = 0.5
MAX_LOAD_PENALTY = 1000.0
# After each batch of steps, the load penalty, the overtime penalty and the unassigned increment rise or fall by this.
PENALTY_FACTOR = 1.2

# ---- Route elimination. It works best cool and with slow penalties, since compact routes have room to spare. ----

# The constant temperature of route elimination.
ELIMINATION_TEMPERATURE = 0.4
# The initial penalty for leaving a customer unassigned, and its growth whenever that customer is forced into a route.
ELIMINATION_UNASSIGNED_PENALTY = 5.0
EJECTION_INCREMENT = 1.0
# One step in this many forces an unassigned customer into a route, and ejects at most the given number of others.
STEPS_PER_EJECTION = 50
MAX_EJECTED = 3
# Ejection counts customers and not their loads. So if the demand fills this share of the fleet's capacity, a packing
# stage that allows overload comes first.
PACKING_LOAD_SHARE = 0.95
# That stage has this penalty for an overload of one mean demand, and at most this many steps for each customer.
PACKING_LOAD_PENALTY = 30.0
PACKING_STEPS_PER_CUSTOMER = 300

# ---- The largest share of the remaining budget for each task. These bind on large instances, which get one cycle. ----

# For the short run that prepares a new food source.
NEW_SOURCE_SHARE = 0.02
# For route elimination.
ELIMINATION_SHARE = 0.15
# For a run of a distance bee or of an onlooker.
DISTANCE_SHARE = 0.45
# A distance bee gets less in proportion if the front spans less than this share of the shortest solution's vehicles.
WIDE_FRONT_SHARE = 0.15
# For an extreme point of the Pareto front that does not compete for the budget with the other extreme point.
SOLE_GOAL_SHARE = 0.85
# For getting within an instance's stated fleet, which may be impossible. `max_vehicles` gets all that it needs.
STATED_FLEET_SHARE = 0.4
# For each attempt to eliminate a route on the way to either limit.
ATTEMPT_SHARE = 0.5
# For the run on the smallest fleet, and for each restart on it.
SMALLEST_FLEET_SHARE = 0.85
RESTART_SHARE = 0.25
# For the fleets between the extreme points together: on the way down to the smallest if they are many, and back up.
DOWNWARD_SHARE = 0.25
UPWARD_SHARE = 0.7

# ---- The colony ----

# The smallest fleet has the roughest landscape, so it gets this many restarts in a cycle if full runs are affordable.
RESTARTS = 2
# The fleets between the extreme points share the steps of this many full runs, in each pass over them.
MIDDLE_FLEET_RUNS = 4
# An onlooker is half as likely to pick a source with this relative gap to the front as one on the front.
ONLOOKER_HALVING_GAP = 0.005
# The most noise that a scout adds to each arc of the shortest solution.
MAX_ARC_NOISE = 0.7

# ---- Regions, which the onlookers search on a large instance ----

# An instance is large above this many customers. A smaller one gets many full runs, whose routes are recombined.
REGIONS_ABOVE = 250
# The share of the remaining budget that a cycle keeps for regions, if the routes are short.
REGION_SHARE = 0.35
# A region's customers, and the steps of its run for each of them, are drawn from these ranges.
REGION_CUSTOMERS_RANGE = (50, 200)
REGION_STEPS_RANGE = (50, 400)
# While a fleet on the front has no solution, this share of the regions is meant to give it one.
GAP_RATE = 0.5
# The others are from the solution with the fewest vehicles, from the shortest, or from any, with these probabilities.
REGION_RATES = (0.55, 0.25, 0.2)

# ---- Set partitioning ----

# Routes are pooled from solutions within this relative gap of the shortest one for their fleet.
POOLING_GAP = 0.02
# They are pooled in this last, cooler share of a run, but in no more of its last steps than the pool has room for.
POOLING_SHARE = 0.7
MAX_POOLING_STEPS = 2_000_000
# Recombination may do this much work, counted in steps, for each step in which routes were pooled.
RECOMBINATION_SHARE = 0.55
# It gives up after this share of its work has passed without an improvement, as happens with long routes.
RECOMBINATION_PATIENCE = 0.2
# The part of a solution that is recombined has about a number of customers drawn from this range.
PART_CUSTOMERS_RANGE = (50, 120)
# On distance and waiting, many partitions are listed, so parts are smaller.
TRADE_OFF_PART_RANGE = (35, 70)
# It has at least this many routes.
MIN_PART_ROUTES = 3
# Its routes are chosen by their distance from a random customer, times a random factor from 1 to this.
MAX_PART_NOISE = 1.3
# The most branches that the integer search may visit for one part.
MAX_COVER_BRANCHES = 30_000

# ---- The trade-off phase, for any objective but vehicles and distance ----
# These were tuned on Solomon's RC families, and on the first halves of the instances used for the constants above.

# The colony's cycles come first, and find the extreme points in distance and in vehicles. They get the sum of these
# shares of the budget over the problem's objectives, and at least the minimum.
CYCLES_SHARE_BY_OBJECTIVE = {"distance": 0.1, "vehicles": 0.25}
MIN_CYCLES_SHARE = 0.03
# The front is thinned when it has more points than this, or when its solutions have more customers than this in all.
MAX_FRONT_POINTS = 2000
MAX_FRONT_CUSTOMERS = 400_000
# The phase opens with a sweep of this many subproblems, whose weights rise geometrically through this range.
SWEEP_SUBPROBLEMS = 6
SWEEP_WEIGHT_RANGE = (0.02, 30.0)
# Each of them gets at most this share of the remaining budget.
SWEEP_SHARE = 0.02
# A later subproblem gets this part of a full run, and at most this share of the remaining budget. Many short runs do as
# well as a few long ones.
SUBPROBLEM_RUNS = 0.3
SUBPROBLEM_SHARE = 0.02
# On distance and waiting, runs are shorter still, since set partitioning joins their routes.
POOLED_SUBPROBLEM_RUNS = 0.12
# A subproblem's starting temperature is drawn from this range, or up to the higher limit if it is a scout's.
SUBPROBLEM_TEMPERATURE_RANGE = (0.15, 1.5)
MAX_SCOUT_TEMPERATURE = 10.0
# The temperature is also at most this, times the part of a full run that the budget affords.
MAX_TEMPERATURE_PER_RUN = 8.0
# In this phase, a cost unit is the starting solution's distance plus this share of its weighted waiting and lateness,
# per customer.
TIME_SHARE_OF_COST_UNIT = 0.3
# After this many runs in a row that leave the front unchanged, half of the subproblems are scouts' random ones.
STAGNATION_RUNS = 10
# A subproblem draws one of these as the number of reference lines that it chooses among.
REFERENCE_LINE_COUNTS = (1, 4)
# If vehicles are an objective, it draws one of these to add to its starting solution's vehicles, as its cap on them.
# So does the search of a region.
EXTRA_VEHICLE_CHOICES = (-1, 0, 0, 0, 1)
# While the least value of a maximum or a range may still fall, this share of the subproblems starts from that point.
EXTREME_POINT_RATE = 0.1
# A bound below the extreme point asks for a share of the possible gain that is drawn from this range.
BEYOND_EXTREME_RANGE = (0.005, 0.5)
# It draws this many candidates for its weights on waiting and lateness, from this range. These weights, those of the
# sweep and the overtime penalty are costs of a unit of time, as multiples of the distance that is driven in one.
WEIGHTS_TRIED = 24
WEIGHT_RANGE = (0.003, 30.0)
# The penalty for each unit of time that a route lasts beyond the subproblem's cap: at first, and its bounds.
INITIAL_OVERTIME_PENALTY = 2.0
MIN_OVERTIME_PENALTY = 0.1
MAX_OVERTIME_PENALTY = 300.0
# After each run, crossover gets this many steps for each step of the run.
CROSSOVER_SHARE = 0.3

# ---- Further objectives, whose values come from functions and may be in any unit ----
# An objective's *rate* is the distance that one of its units is worth, as `speed` is for a unit of time.

# The weights of WEIGHT_RANGE apply to this multiple of the rate.
FURTHER_WEIGHT_FACTOR = 3.0
# If distance is no objective, a weighted sum with a further objective is raised by a factor from this range, so that
# distance hardly counts.
WITHOUT_DISTANCE_RANGE = (1.0, 100.0)
# Where the front has no range of distances, this share of the shortest solution's distance stands in for it.
ASSUMED_DISTANCE_RANGE = 0.3
# A cost unit also counts these multiples of a sum's weighted value, and of the weighted spread of a whole solution's.
SUM_SHARE_OF_COST_UNIT = 1.2
WHOLE_SHARE_OF_COST_UNIT = 0.1
# A front is short if its distances differ by less than this share, as with fuel. Its members are then much alike, so
# runs from them start hotter, in this range, to reach other basins.
SHORT_FRONT_SHARE = 0.06
SHORT_FRONT_TEMPERATURE_RANGE = (0.5, 3.0)
# A range makes the landscape rough, so with one the cost unit grows by this factor.
RANGE_COST_UNIT_FACTOR = 2.0
# Insertions cannot ask a function of a whole solution, so noise must lead them to what it favours. This share of the
# subproblems then has noise from this range.
NOISE_RATE = 0.3
NOISE_RANGE = (0.3, 10.0)
# On any further objective, this share of the scouts' subproblems has that noise. As large a share is heated, by adding
# a multiple from this range of each function's weighted spread to the cost unit. The front of a range has isolated
# points at great distances, which only such runs reach.
SCOUT_NOISE_RATE = 0.6
HEAT_RANGE = (0.1, 1.0)
# Above this many customers the share falls in proportion, since such runs then seldom find their way back to the front.
NOISY_SCOUTS_UP_TO = 12
# The number of routes in which an insertion tries every position, if it may lower a further objective there.
ROUTES_SCANNED = 1
# A step is abandoned if it would fail even with a function of a whole solution at its lowest value so far, less this
# share of the range of its values.
HOPED_FOR_GAIN = 0.1
