"""Compare `hybrid` on makespan and waiting as a user's route objectives with `hybrid` on the built-in ones.

    python -m experiments.quality.own_objectives [SECONDS [INSTANCE...]]

Each is optimised together with distance, for 10 s at 100 customers. It takes four minutes on one core.
"""

import sys

from experiments.quality.comparing_fronts import HELD_OUT, front_of, hypervolumes, print_table
from experiments.quality.route_objectives import MODULE


def compare(name: str, objective: str, seconds: float) -> float:
    """Return the hypervolume on the user's version of the objective, as a share of that on the built-in one."""
    own, built_in = hypervolumes(
        [front_of(name, "hybrid", ["distance", second], seconds) for second in (f"{MODULE}.own_{objective}", objective)]
    )
    return own / built_in


if __name__ == "__main__":
    seconds = float(sys.argv[1]) if sys.argv[1:] else 10
    rows = {
        name: {objective: compare(name, objective, seconds) for objective in ("makespan", "waiting")}
        for name in sys.argv[2:] or HELD_OUT
    }
    print_table("Hypervolume on the user's objective, as a share of that on the built-in one", rows)
