"""Compare the speed and the results of `hybrid` in this checkout ("here") and in another one ("there").

    python -m experiments.speed.two_checkouts OTHER_CHECKOUT

OTHER_CHECKOUT is a folder, such as a clone of the last release. Both run at the same moment, since the machine's
speed drifts. It takes about seven minutes on two idle cores.
"""

import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path
from statistics import mean

from experiments.common.measuring import VEABC, random_table

NAMES = ("C104", "C204", "R107", "R205", "RC104", "RC203", "R1_2_3", "R2_2_3")
STEPS = 1_000_000
SECONDS = 5
SEEDS = (1, 2, 3)

# A Pareto front is a list of (vehicles, distance), with the fewest vehicles first.
Points = list[tuple[int, float]]


def solve_here_and_there(*arguments: object) -> list[dict]:
    """Run `veabc solve` with these arguments in both checkouts at once, and return the two JSON results."""

    def solve_in(checkout: Path) -> dict:
        command = [*VEABC, "solve", *map(str, arguments), "--json"]
        return json.loads(subprocess.run(command, cwd=checkout, capture_output=True, check=True).stdout)

    with ThreadPoolExecutor() as pool:
        return list(pool.map(solve_in, (Path(__file__).parents[2], Path(sys.argv[1]))))


def front_of(result: dict) -> Points:
    return [(point["vehicles"], round(point["distance"], 1)) for point in result["front"]]


def shortest_distance(front: Points, most_vehicles: int) -> float:
    return min(distance for vehicles, distance in front if vehicles <= most_vehicles)


def compare_at_equal_steps() -> None:
    for name in NAMES:
        here, there = (result["seconds"] for result in solve_here_and_there(name, "--iterations", STEPS))
        print(f"{name}: {STEPS:,} steps take {here:.2f} s here, or {here / there:.2f} times as long", flush=True)


def compare_at_equal_time() -> None:
    """Print the difference in the fewest vehicles, and in the distance at each fleet size that both have reached."""
    for name in NAMES:
        excesses = []
        more_vehicles = 0
        for seed in SEEDS:
            here, there = map(front_of, solve_here_and_there(name, "--time-limit", SECONDS, "--seed", seed))
            fewest_here, fewest_there = here[0][0], there[0][0]
            more_vehicles += fewest_here - fewest_there
            largest_fleet = max(vehicles for vehicles, _ in here + there)
            for fleet in range(max(fewest_here, fewest_there), largest_fleet + 1):
                excesses.append(shortest_distance(here, fleet) / shortest_distance(there, fleet) - 1)
        print(f"{name}: in {SECONDS} s, {more_vehicles:+} vehicles and {mean(excesses):+.2%} distance here", flush=True)


def compare_at_5000_customers() -> None:
    """Print each front's extreme points, and the largest step in distance between two of its neighbouring points."""
    with tempfile.NamedTemporaryFile(suffix=".csv") as file:
        random_table(5000).to_csv(file.name, index=False)
        for capacity, seed in ((400, 1), (1000, 1), (1000, 2)):
            print(f"5,000 customers, capacity {capacity}, seed {seed}")
            results = solve_here_and_there(file.name, "--capacity", capacity, "--seed", seed, "--time-limit", 60)
            for place, front in zip(("here", "there"), map(front_of, results), strict=True):
                step = max((longer / shorter - 1 for (_, longer), (_, shorter) in pairwise(front)), default=0)
                print(f"  {place}: from {front[0]} to {front[-1]}; the largest step is {step:.1%}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    # This first call lets both checkouts compile their kernels.
    solve_here_and_there("R101.25", "--iterations", 1)
    compare_at_equal_steps()
    compare_at_equal_time()
    compare_at_5000_customers()
