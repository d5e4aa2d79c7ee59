"""What fronts of 2,000 points in five objectives cost, beside the search. About three minutes on one idle core."""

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
from veabc.problem.benchmarks import catalogue
from veabc.problem.objectives.built_in import OBJECTIVES
from veabc.problem.objectives.pareto import spread_rows
from veabc.problem.solution import as_points, solution_of
from veabc.runner.trial import Method, new_trial
from veabc.runner.worker.provenance import provenance
from veabc.runner.worker.result import success
from veabc.solvers.findings import Findings
from veabc.store.experiments import Experiment, save_experiment
from veabc.store.points import front_columns
from veabc.store.schema import SCHEMAS
from veabc.store.writer import RowWriter

FIVE, POINTS, INSTANCES, SETTINGS, SEEDS = tuple(OBJECTIVES), 2000, 30, 3, 10


@contextmanager
def timed(what: str) -> Iterator[None]:
    started = time.perf_counter()
    yield
    print(f"{what}: {time.perf_counter() - started:.2f} s", flush=True)


def one_trial(folder: Path) -> list[veabc.Solution]:
    """The front is one of `sectors`, which joins two of `paper` and so is long. Each point is offered 25 times."""
    instance = veabc.read_instance("RC201", max_lateness=300, departure="opening")
    front = veabc.solve(instance, "sectors", objectives=FIVE, time_limit=8, parameters={"group_size": 50}).front
    found, findings = [front[row] for row in spread_rows(as_points(front, FIVE), POINTS)], Findings(instance, FIVE)
    with timed(f"Filtering {25 * len(found)} solutions"):
        for solution in 25 * found:
            findings.take(solution, 1.0)
    with timed(f"Checking a front of {len(findings.front)}"):
        outcome = findings.outcome(1.0)
    trial = new_trial(instance, "RC201", Method("paper", {}, "", None, objectives=FIVE), seed=1)
    provenance()
    with timed("Storing"):
        (writer := RowWriter(folder, "trials")).add(trial.identity_columns() | success(trial, outcome).row)
        writer.flush()
    veabc.load_results(folder)
    with timed("Reading and measuring"):
        veabc.load_results(folder)
    return outcome.front


def many_trials(folder: Path, front: list[veabc.Solution]) -> None:
    """With those routes, and made-up values on a sphere: few points of a trial are then beaten by another's."""
    random, writer, listed = np.random.default_rng(1), RowWriter(folder, "trials"), []
    points = pa.array(
        [front_columns(catalogue.load("R101"), FIVE, front)["front"]], SCHEMAS["trials"].field("front").type
    )
    for name in catalogue.names("solomon")[:INSTANCES]:
        instance = catalogue.load(name)
        for setting, seed in np.ndindex(SETTINGS, SEEDS):
            directions = np.abs(random.normal(size=(POINTS, len(FIVE))))
            values = (2 + setting / 500 - directions / np.linalg.norm(directions, axis=1)[:, None]) * 1000
            values[:, 0] = values[:, 0] // 50
            made_up = [solution_of(dict(zip(FIVE, row, strict=True)), []) for row in values.tolist()]
            method = Method("made up", {"setting": setting}, "", None, objectives=FIVE)
            row = new_trial(instance, None, method, seed).identity_columns() | {"setting": f"setting {setting}"}
            listed.append(row)
            row = row | front_columns(instance, FIVE, made_up) | {"parameters": "{}", "finished": datetime.now(UTC)}
            table = pa.Table.from_pylist([row | {"seconds": 1.0, "trace": [], "operators": []}], SCHEMAS["trials"])
            writer.append(_with_routes(table, points.values.field("routes")))
    settings: dict[str, dict] = {row["setting"]: {} for row in listed}
    save_experiment(folder, Experiment("long", {}, settings, pa.Table.from_pylist(listed, SCHEMAS["experiments"])))
    with timed(f"A table of {INSTANCES} instances, {SETTINGS} settings and {SEEDS} seeds"):
        subprocess.run([sys.executable, "-m", "veabc", "table", folder], check=True, stdout=subprocess.DEVNULL)


def _with_routes(table: pa.Table, routes: pa.Array) -> pa.Table:
    points, field = table["front"].combine_chunks().values, table.field("front")
    columns = [routes if own.name == "routes" else points.field(own.name) for own in points.type]
    front = pa.ListArray.from_arrays([0, POINTS], pa.StructArray.from_arrays(columns, fields=list(points.type)))
    return table.set_column(table.column_names.index("front"), field, front)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        many_trials(Path(scratch, "many"), one_trial(Path(scratch, "one")))
