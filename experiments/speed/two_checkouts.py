"""`hybrid` here and in another checkout, such as the last release's. About seven minutes on two idle cores.

Both run at the same moment, since the machine's speed drifts. The argument is the other checkout's folder.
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
STEPS, SECONDS, SEEDS = 1_000_000, 5, (1, 2, 3)


def solved_here_and_there(*arguments: object) -> list[dict]:
    def solved(checkout: Path) -> dict:
        command = [*VEABC, "solve", *map(str, arguments), "--json"]
        return json.loads(subprocess.run(command, cwd=checkout, capture_output=True, check=True).stdout)

    with ThreadPoolExecutor() as pool:
        return list(pool.map(solved, (Path(__file__).parents[2], Path(sys.argv[1]))))


def points(answer: dict) -> list[tuple[int, float]]:
    return [(point["vehicles"], round(point["distance"], 1)) for point in answer["front"]]


def at_equal_steps() -> None:
    for name in NAMES:
        here, there = (answer["seconds"] for answer in solved_here_and_there(name, "--iterations", STEPS))
        print(f"{name}: {STEPS:,} steps take {here:.2f} s here, or {here / there:.2f} times as long", flush=True)


def at_equal_time() -> None:
    """Tours are compared at each fleet that both have reached."""
    for name in NAMES:
        excesses, more_vehicles = [], 0
        for seed in SEEDS:
            here, there = map(points, solved_here_and_there(name, "--time-limit", SECONDS, "--seed", seed))
            more_vehicles += here[0][0] - there[0][0]
            for fleet in range(max(here[0][0], there[0][0]), max(here[-1][0], there[-1][0]) + 1):
                own, other = (min(tour for vehicles, tour in front if vehicles <= fleet) for front in (here, there))
                excesses.append(own / other - 1)
        print(f"{name}: in {SECONDS} s, {more_vehicles:+} vehicles and tours {mean(excesses):+.2%} here", flush=True)


def at_5000_customers() -> None:
    with tempfile.NamedTemporaryFile(suffix=".csv") as file:
        random_table(5000).to_csv(file.name, index=False)
        for capacity, seed in ((400, 1), (1000, 1), (1000, 2)):
            print(f"5,000 customers, capacity {capacity}, seed {seed}")
            answers = solved_here_and_there(file.name, "--capacity", capacity, "--seed", seed, "--time-limit", 60)
            for place, front in zip(("here", "there"), map(points, answers), strict=True):
                step = max((smaller[1] / larger[1] - 1 for smaller, larger in pairwise(front)), default=0)
                print(f"  {place}: from {front[0]} to {front[-1]}; the largest step is {step:.1%}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    solved_here_and_there("R101.25", "--iterations", 1)
    at_equal_steps()
    at_equal_time()
    at_5000_customers()
