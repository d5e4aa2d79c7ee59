"""Compare `hybrid` with the four baselines at equal time, on distance and fuel and on distance and imbalance.

    python -m experiments.quality.against_baselines [SECONDS [INSTANCE...]]

Each run gets 5 s at 100 customers. It needs pymoo, and takes a little over five minutes on one core.
"""

import sys

from experiments.quality.comparing_fronts import HELD_OUT, front_of, hypervolumes, print_table

BASELINES = ("nsga2", "nsga3", "moead", "spea2")


def compare(name: str, objective: str, seconds: float) -> dict[str, float]:
    """Return each solver's hypervolume, hybrid's lead, and the least value of the objective on either side."""
    solvers = ("hybrid", *BASELINES)
    fronts = [front_of(name, solver, ["distance", objective], seconds) for solver in solvers]
    volumes = hypervolumes(fronts)
    least = [front[:, 1].min() for front in fronts]
    return dict(zip(solvers, volumes, strict=True)) | {
        "lead": volumes[0] - max(volumes[1:]),
        f"least {objective}": least[0],
        "baselines' least": min(least[1:]),
    }


if __name__ == "__main__":
    seconds = float(sys.argv[1]) if sys.argv[1:] else 5
    for objective in ("fuel", "imbalance"):
        rows = {name: compare(name, objective, seconds) for name in sys.argv[2:] or HELD_OUT}
        print_table(f"Distance and {objective}: hypervolume as a share of the joint front's", rows)
