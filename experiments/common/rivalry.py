"""The terms on which hybrid meets its rivals."""

from pathlib import Path

import pandas as pd

RIVALS = Path(__file__).parents[1] / "rivals"
SETUPS_FILE = RIVALS / "setups.csv"
# Fronts of distance and waiting under trunc1, from C. Legrand, D. Cattaruzza, L. Jourdan and M.-E. Kessaci, "Improving
# neighborhood exploration into MOEA/D framework to solve a bi-objective routing problem" (2023). `rechecked` marks the
# points whose routes are published, all of which recompute.
LEGRAND_FILE = RIVALS / "legrand-fronts.csv"
OBJECTIVES = ("distance", "vehicles")
TWO_OBJECTIVES = (("distance", "waiting"), ("distance", "makespan"))
# The setting of Castro-Gutierrez, Landa-Silva and Moreno Pérez (2011).
FIVE_OBJECTIVES = ("vehicles", "distance", "waiting", "makespan", "lateness")
THEIR_INSTANCES = {"collection": "files", "customers": None, "max_lateness": "1800", "departure": "opening"}
# Its own number of iterations would end it long before the time limit.
PAPER_FOR_ITS_TIME = "sweep.only_for.paper.iterations=1000000000"
# By the number of customers.
SECONDS = {100: 10, 200: 20, 1000: 60}
# Outside the samples, commiv's set-ups need equally many vehicles. So it gets the one that needs fewer on the sample.
CHOSEN_ON_THE_SAMPLE = {(200, "vehicles"): {"commiv": "fleet_min=true"}}


def best_setups(customers: int, objective: str) -> dict[str, str]:
    """By rival, as words of the form KEY=VALUE. The file lists the best first."""
    tried = pd.read_csv(SETUPS_FILE)
    own = tried[(tried["customers"] == customers) & (tried["objective"] == objective)]
    return own.groupby("solver")["setup"].first().to_dict() | CHOSEN_ON_THE_SAMPLE.get((customers, objective), {})
