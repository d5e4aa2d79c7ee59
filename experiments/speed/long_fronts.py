"""Measure the time that Pareto fronts of 2,000 points in five objectives take outside the search itself.

    python -m experiments.speed.long_fronts

It times filtering, checking, storing and measuring one such front, and then `veabc table` on 900 of them. It takes
about three minutes on one idle core.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pyarrow as pa

import veabc
from experiments.common.run_conditions import FIVE_OBJECTIVES
from veabc.problem.benchmarks import catalogue
from veabc.problem.objectives.pareto import spread_rows
from veabc.problem.solution import as_points, solution_of
from veabc.runner.trial import Method, new_trial
from veabc.runner.worker.provenance import provenance
from veabc.runner.worker.result import finished_result
from veabc.solvers.findings import Findings
from veabc.store.experiments import Experiment, save_experiment
from veabc.store.point_columns import front_columns
from veabc.store.schema import SCHEMAS
from veabc.store.writer import RowWriter

POINTS = 2000
INSTANCES = 30
SETTINGS = 3
SEEDS = 10
# Each point is given to the dominance filter this many times.
REPEATS = 25


@contextmanager
def timed(what: str) -> Iterator[None]:
    """Print how long the block takes."""
    started = time.perf_counter()
    yield
    print(f"{what}: {time.perf_counter() - started:.2f} s", flush=True)


def time_one_trial(folder: Path) -> list[veabc.Solution]:
    """Time each stage that one trial's front goes through, and return the front.

    It comes from `solver=sectors`, which combines two fronts of `paper` and so gives a long one.
    """
    instance = veabc.read_instance("RC201", max_lateness=300, departure="opening")
    solved = veabc.solve(instance, "sectors", objectives=FIVE_OBJECTIVES, time_limit=8, parameters={"group_size": 50})
    front = solved.front
    found = [front[row] for row in spread_rows(as_points(front, FIVE_OBJECTIVES), POINTS)]
    findings = Findings(instance, FIVE_OBJECTIVES)
    with timed(f"Filtering {REPEATS * len(found)} solutions"):
        for solution in REPEATS * found:
            findings.take(solution, 1.0)
    with timed(f"Checking a front of {len(findings.front)}"):
        outcome = findings.outcome(1.0)
    trial = new_trial(instance, "RC201", Method("paper", {}, "", None, objectives=FIVE_OBJECTIVES), seed=1)
    # This call, like the first `load_results` below, keeps work that is done only once out of the timing.
    provenance()
    with timed("Storing"):
        writer = RowWriter(folder, "trials")
        writer.add(trial.identity_columns() | finished_result(trial, outcome).row)
        writer.flush()
    veabc.load_results(folder)
    with timed("Reading and measuring"):
        veabc.load_results(folder)
    return outcome.front


def time_many_trials(folder: Path, front: list[veabc.Solution]) -> None:
    """Store an experiment of made-up trials that all have this front's routes, and time `veabc table` on it.

    Their objective values lie on a sphere, so that few points of one trial are dominated by those of another.
    """
    random = np.random.default_rng(1)
    writer = RowWriter(folder, "trials")
    planned = []
    vehicles = FIVE_OBJECTIVES.index("vehicles")
    points = pa.array(
        [front_columns(catalogue.load("R101"), FIVE_OBJECTIVES, front)["front"]], SCHEMAS["trials"].field("front").type
    )
    for name in catalogue.names("solomon")[:INSTANCES]:
        instance = catalogue.load(name)
        for setting, seed in np.ndindex(SETTINGS, SEEDS):
            directions = np.abs(random.normal(size=(POINTS, len(FIVE_OBJECTIVES))))
            values = (2 + setting / 500 - directions / np.linalg.norm(directions, axis=1)[:, None]) * 1000
            values[:, vehicles] //= 50
            made_up = [solution_of(dict(zip(FIVE_OBJECTIVES, row, strict=True)), []) for row in values.tolist()]
            method = Method("made up", {"setting": setting}, "", None, objectives=FIVE_OBJECTIVES)
            row = new_trial(instance, None, method, seed).identity_columns() | {"setting": f"setting {setting}"}
            planned.append(row)
            result = front_columns(instance, FIVE_OBJECTIVES, made_up)
            details = {"parameters": "{}", "finished": datetime.now(UTC), "seconds": 1.0, "trace": [], "operators": []}
            table = pa.Table.from_pylist([row | result | details], SCHEMAS["trials"])
            writer.append(_with_routes(table, points.values.field("routes")))
    settings: dict[str, dict] = {row["setting"]: {} for row in planned}
    save_experiment(folder, Experiment("long", {}, settings, pa.Table.from_pylist(planned, SCHEMAS["experiments"])))
    with timed(f"A table of {INSTANCES} instances, {SETTINGS} settings and {SEEDS} seeds"):
        subprocess.run([sys.executable, "-m", "veabc", "table", folder], check=True, stdout=subprocess.DEVNULL)


def _with_routes(table: pa.Table, routes: pa.Array) -> pa.Table:
    """Return a table of one trial, with `routes` in place of the routes of its points."""
    points = table["front"].combine_chunks().values
    columns = [routes if field.name == "routes" else points.field(field.name) for field in points.type]
    front = pa.ListArray.from_arrays([0, POINTS], pa.StructArray.from_arrays(columns, fields=list(points.type)))
    return table.set_column(table.column_names.index("front"), table.field("front"), front)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        long_front = time_one_trial(Path(scratch, "one"))
        time_many_trials(Path(scratch, "many"), long_front)
