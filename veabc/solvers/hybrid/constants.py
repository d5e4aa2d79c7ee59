"""The tuned numbers of `hybrid`. docs/benchmarks.md says on which instances they were chosen.

Temperatures and penalties are in *units*: the distance per customer of the shortest tour so far.
"""

# Neighbour lists. Longer ones than these cost more time than they gain, as the gaps of a step are tried too.
NEAREST = 100
NEIGHBOURS = 16
ROUTE_ENDS_TRIED, WAITS_TRIED = 3, 4
# In judging who is close, a unit of unavoidable waiting counts as this much travel (Vidal et al., 2013).
WAITING_WEIGHT = 0.2

# Ruin and recreate. The string length, sparing and blinks follow Christiaens and Vanden Berghe (2020).
LONGEST_STRING = 10
SPARING_RATE, SPARE_ANOTHER_RATE = 0.5, 0.7
BLINKS_PER_THOUSAND = 10
TAIL_EXCHANGE_RATE = 0.25
# Greedy insertion seldom opens a route, though the shortest tours with long routes need many.
ROUTE_SPLIT_RATE = 0.1
NEAR_ABSENT_RATE = 0.5
# Steps stay within a window of customers that moves on slowly, so that its part of the matrices stays in the cache.
WINDOW, STEPS_PER_CUSTOMER_PASSED = 200, 8

# Annealing.
HOTTEST, MILDEST, COLDEST = 1.2, 0.35, 0.08
# Long routes are few, and freeze early. Where they have more customers than this, a step removes more and a flight is
# hotter, by up to the square root of the ratio. A small instance gains more from many quick steps.
SHORT_ROUTE, SMALL_INSTANCE = 12, 100
# A flight's last stretch is colder still, since a large solution is never at its best everywhere at once.
QUENCH_FROM, QUENCHED = 0.93, 0.01
# Routes are pooled from solutions this close to the best of their fleet, in the cooler part of a flight, and in no
# more of its last steps than the pool has room for.
POOL_WITHIN, POOLED_SHARE, MOST_POOLED_STEPS = 0.02, 0.7, 2_000_000
# The most that a scout adds to each arc of the best tour.
HIGHEST_NOISE = 0.7

# Under a cap on the fleet, rules are relaxed up to this point of a flight, and then tightened until they hold.
RELAXED_UNTIL = 0.7
# A flight that has still not met them by here goes back to its best solution.
GIVE_UP_AT = 0.9
FIRST_ABSENCE_PENALTY, ABSENCE_STEP, LARGEST_ABSENCE_STEP = 1.0, 0.004, 0.1
# Every step tries each absent customer again. Above this size the first penalty grows with the instance, or hundreds
# would be absent and a flight would get a fortieth of its steps.
ABSENCE_DEARER_FROM = 1000
# Overload is allowed where demand fills this share of the fleet. At first, a route in ten may take one more customer.
TIGHT_LOAD, OVERLOADED_SHARE = 0.95, 0.1
# Without a cap, the fleet is that of the tour, and it counts as tight sooner.
TIGHT_UNCAPPED_LOAD = 0.85
# For an overload of one customer's mean demand.
FIRST_LOAD_PENALTY, LOAD_PENALTY_RANGE = 3.0, (0.5, 1000.0)
# After each stretch, the load penalty and the absence step go up or down by this.
PENALTY_FACTOR = 1.2

# Route elimination works best cool and with slow penalties: routes that stay compact have room to spare.
ELIMINATION_HEAT, ELIMINATION_PENALTY, EJECTION_PENALTY_STEP = 0.4, 5.0, 1.0
# Ejection counts customers and not loads. So where demand all but fills the fleet, overload is tried first, with a
# penalty that rises to its highest in this many steps for each customer.
BRIMFUL_LOAD, PACKING_STEPS = 0.99, 300
STEPS_PER_EJECTION, MOST_EJECTED = 50, 3

# Shares of the budget that is left. They bind on large instances, where one cycle is all there is.
PROBE_SHARE = 0.02
ELIMINATION_SHARE = 0.12
DISTANCE_SHARE = 0.5
# For an end of the front that has no rival for the time.
SOLE_SHARE = 0.85
SMALLEST_FLEET_SHARE = 0.75
# For the fleets between the ends: on the way down to the smallest, if they are many, and on the way back.
DOWNWARD_SHARE, UPWARD_SHARE = 0.25, 0.7
# A flight grows with the square of the size up to the first of these, and with its cube from there; at the second it
# has `flight_length` steps for each pair of customers. Small instances gain from many flights that are recombined,
# and large ones from a single long one.
CUBIC_FROM, NOMINAL_SIZE = 160, 400
# The smallest fleet has the roughest landscape. Where whole flights can be afforded, it gets these further starts.
RESTARTS, RESTART_SHARE = 2, 0.25
# The fleets between the ends share this many flights in a cycle.
MIDDLE_FLIGHTS = 4

# An onlooker finds a source this far behind the front half as appealing as one on it.
HALF_APPEAL_GAP = 0.005

# Recombination gets this much time for each step in which routes were pooled. It gives up when this share of that
# has gone by without a gain, as it does on long routes.
RECOMBINATION_SHARE, RECOMBINATION_PATIENCE = 0.55, 0.2
# A part has about so many customers. Its routes are chosen by their remoteness, times a random factor up to the blur.
PART_CUSTOMERS, FEWEST_PART_ROUTES, PART_BLUR = (50, 120), 3, 1.3
MOST_NODES = 30_000

# The rest is for waiting, makespan and lateness. It was tried on Solomon's RC families, and on the first halves of the
# instances named above. The ends in distance and in vehicles come first, with these shares of the budget.
SHARE_OF_TOURS, LEAST_SHARE_OF_TOURS = {"distance": 0.1, "vehicles": 0.25}, 0.03
# The front keeps so many points, or fewer if they would have more stops than this in all.
MOST_POINTS, MOST_STOPS = 2000, 400_000
# The first questions survey the front, from these lightest to these heaviest weights. Each has this share of the rest.
SURVEYED, SURVEYED_WEIGHTS, SURVEY_SHARE = 6, (0.02, 30.0), 0.02
# A later one gets this many flights' steps, and no more than this share. Many short flights do as well as a few long.
QUESTION_FLIGHTS, QUESTION_SHARE = 0.3, 0.02
# Its heat is in this range, and no more than so much for each flight that it can afford.
QUESTION_HEATS, HEAT_A_FLIGHT = (0.15, 1.5), 8.0
# After so many flights without a gain, half of the questions are random ones. Those may be up to this hot.
SETTLED_AFTER, HOTTEST_QUESTION = 10, 10.0
# A question takes one of each at random: how many lines it chooses among, and its cap on the fleet.
LINES_TRIED, MORE_VEHICLES = (1, 4), (-1, 0, 0, 0, 1)
# This share of the weighed waiting and lateness counts toward the unit of its temperature.
TIME_HEAT = 0.3
# What a unit of time may cost, in the distance that is driven in one; and how many random weights are tried.
WEIGHTS, WEIGHTS_TRIED = (0.003, 30.0), 24
FIRST_OVERTIME_PENALTY, OVERTIME_PENALTIES = 2.0, (0.1, 300.0)
# Members of the front are crossed for this many steps after each one flown.
CROSSING_SHARE = 0.3
