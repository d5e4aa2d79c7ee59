"""The result of a trial, as the row that a worker sends back to be stored."""

import json
from datetime import UTC, datetime
from typing import Any, NamedTuple

from veabc.problem.objectives.built_in import is_count
from veabc.runner.trial import Trial
from veabc.runner.worker.provenance import provenance
from veabc.solvers.findings import Outcome, TracePoint
from veabc.store.point_columns import front_columns, nested_columns
from veabc.store.snapshots import snapshot_entry


class TrialResult(NamedTuple):
    """A row for the store, still without the trial's identity columns. `kind` is "trials" or "failures"."""

    trial_id: str
    kind: str
    row: dict[str, Any]

    def with_log(self, log: str) -> "TrialResult":
        """Return a copy that also holds what the trial printed."""
        return self._replace(row=self.row | {"log": log or None})


def failure(trial: Trial, error: str, details: str) -> TrialResult:
    """Return the result of a failed trial. `error` gives the cause in short, and `details` is a traceback or empty."""
    texts = {"error": error, "traceback": details, "repeat": trial.foreground_command()}
    # Parquet holds valid UTF-8 only, and a message may quote any bytes.
    texts = {name: text.encode(errors="backslashreplace").decode() for name, text in texts.items() if text is not None}
    return TrialResult(trial.trial_id, "failures", texts | {"finished": datetime.now(UTC)})


def finished_result(trial: Trial, outcome: Outcome, **extra_columns: float | None) -> TrialResult:
    """Return the result of a finished trial. Its Pareto front may be empty, since finding nothing is a result too."""
    progress = outcome.progress
    row: dict[str, Any] = {
        "parameters": json.dumps(trial.method.parameters),
        "code_version": trial.method.code_version,
        "seconds": outcome.seconds,
        "iterations_done": int(progress.iteration),
        "evaluations": int(progress.evaluations),
        **front_columns(trial.instance, outcome.objectives, outcome.front),
        **nested_columns("trace", [_trace_row(point) for point in outcome.trace]),
        "snapshots": [snapshot_entry(*snapshot) for snapshot in outcome.snapshots],
        "operators": [(str(name), int(uses), int(wins)) for name, (uses, wins) in progress.operators.items()],
        **extra_columns,
        **provenance(trial.method),
        "finished": datetime.now(UTC),
    }
    if proof := outcome.proof:
        row["proved"] = proof.proved
        row["fewest_vehicles_bound"] = proof.fewest_vehicles_bound
        row["distance_bounds"] = proof.bounds
    return TrialResult(trial.trial_id, "trials", row)


def _trace_row(point: TracePoint) -> dict[str, float]:
    """Return a point of the trace in Python's own numbers, since a solver may have given NumPy's."""
    best = {name: int(value) if is_count(name) else float(value) for name, value in point.best.items()}
    return {"seconds": point.seconds, "iteration": int(point.iteration), **best}
