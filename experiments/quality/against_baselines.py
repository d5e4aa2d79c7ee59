"""Compare `hybrid` with the four baselines at equal time, on distance and imbalance.

    python -m experiments.quality.against_baselines [SECONDS [INSTANCE...]]

Each run gets 5 s at 100 customers. It needs pymoo, and takes about three minutes on one core.
"""

import sys

from experiments.quality.comparing_fronts import HELD_OUT, front_of, hypervolumes, print_table

BASELINES = ("nsga2", "nsga3", "moead", "spea2")


def compare(name: str, seconds: float) -> dict[str, float]:
    """Return each solver's hypervolume, hybrid's lead, and the least imbalance on either side."""
    solvers = ("hybrid", *BASELINES)
    fronts = [front_of(name, solver, ["distance", "imbalance"], seconds) for solver in solvers]
    volumes = hypervolumes(fronts)
    least = [front[:, 1].min() for front in fronts]
    return dict(zip(solvers, volumes, strict=True)) | {
        "lead": volumes[0] - max(volumes[1:]),
        "least imbalance": least[0],
        "baselines' least": min(least[1:]),
    }


if __name__ == "__main__":
    seconds = float(sys.argv[1]) if sys.argv[1:] else 5
    rows = {name: compare(name, seconds) for name in sys.argv[2:] or HELD_OUT}
    print_table("Distance and imbalance: hypervolume as a share of the joint front's", rows)
