"""The run conditions under which `hybrid` is compared with other solvers: objectives, time limits and set-ups."""

from pathlib import Path

import pandas as pd

RIVALS = Path(__file__).parents[1] / "rivals"
SETUPS_FILE = RIVALS / "setups.csv"
# This file holds Pareto fronts of distance and waiting under trunc1, from C. Legrand, D. Cattaruzza, L. Jourdan and
# M.-E. Kessaci, "Improving neighborhood exploration into MOEA/D framework to solve a bi-objective routing problem"
# (2023). `rechecked` marks the points whose routes are published, all of which give the stated values.
LEGRAND_FILE = RIVALS / "legrand-fronts.csv"
# This one holds the same authors' fronts on Solomon's RC instances, with the routes of every point. They are from
# Clegrandlixon/kdmoopy on GitHub, under the MIT licence.
LEGRAND_RC_FILE = RIVALS / "legrand-fronts-rc.csv"

# The rivals have a single objective, so each runs once for distance, and once for the fewest vehicles first.
RIVAL_OBJECTIVES = ("distance", "vehicles")
TWO_OBJECTIVES = (("distance", "waiting"), ("distance", "makespan"))
DISTANCE_AND_FUEL = ("distance", "fuel")
# Users have published ratios to the reference fronts on these objectives, and any further study would move those fronts
# a little. So the baselines' study adds no point to them.
SETTLED_FRONTS = TWO_OBJECTIVES
# These are the objectives and constraints of Castro-Gutierrez, Landa-Silva and Moreno Pérez (2011).
FIVE_OBJECTIVES = ("vehicles", "distance", "waiting", "makespan", "lateness")
CASTRO_GUTIERREZ_INSTANCES = {"collection": "files", "customers": None, "max_lateness": "1800", "departure": "opening"}

# Without this override, the paper's number of iterations would end `solver=paper` long before the time limit.
PAPER_UNTIL_TIME_LIMIT = "sweep.only_for.paper.iterations=1000000000"
# This gives the time limit for each number of customers.
SECONDS = {100: 10, 200: 20, 1000: 60}
# On the instances that choose the set-ups, all of commiv's need equally many vehicles here. So it gets the set-up that
# needs fewer on the instances of the comparison itself.
CHOSEN_ON_THE_SAMPLE = {(200, "vehicles"): {"commiv": "fleet_min=true"}}


def best_setups(customers: int, objective: str) -> dict[str, str]:
    """Return each rival's best set-up, as KEY=VALUE words separated by spaces. SETUPS_FILE lists the best first."""
    setups = pd.read_csv(SETUPS_FILE)
    setups = setups[(setups["customers"] == customers) & (setups["objective"] == objective)]
    return setups.groupby("solver")["setup"].first().to_dict() | CHOSEN_ON_THE_SAMPLE.get((customers, objective), {})
