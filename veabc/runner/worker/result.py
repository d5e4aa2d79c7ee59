"""What comes back from a worker."""

import json
from datetime import UTC, datetime
from typing import Any, NamedTuple

from veabc.problem.objectives.built_in import is_count
from veabc.runner.trial import Trial
from veabc.runner.worker.provenance import provenance
from veabc.solvers.findings import Outcome, TracePoint
from veabc.store.points import front_columns, nested


class Result(NamedTuple):
    """A row for the store's `trials` or `failures`, without the columns that the plan knows."""

    trial_id: str
    kind: str
    row: dict[str, Any]

    def with_log(self, log: str) -> "Result":
        return self._replace(row=self.row | {"log": log or None})


def failure(trial: Trial, error: str, details: str) -> Result:
    texts = {"error": error, "traceback": details, "repeat": trial.foreground_command()}
    # Parquet holds valid UTF-8 only, and a message may quote any bytes.
    texts = {name: text.encode(errors="backslashreplace").decode() for name, text in texts.items()}
    return Result(trial.trial_id, "failures", texts | {"finished": datetime.now(UTC)})


def success(trial: Trial, outcome: Outcome, **measures: float | None) -> Result:
    """The front may be empty: finding nothing is a result too."""
    instance, progress = trial.instance, outcome.progress
    row: dict[str, Any] = {
        "parameters": json.dumps(trial.method.parameters),
        "code_version": trial.method.code_version,
        "seconds": outcome.seconds,
        "iterations_done": int(progress.iteration),
        "evaluations": int(progress.evaluations),
        **front_columns(instance, outcome.objectives, outcome.front),
        **nested("trace", [_traced(point) for point in outcome.trace]),
        "operators": [(str(name), int(uses), int(wins)) for name, (uses, wins) in progress.operators.items()],
        **measures,
        **provenance(),
        "finished": datetime.now(UTC),
    }
    if proof := outcome.proof:
        row |= {"proved": proof.proved, "fewest_vehicles_bound": proof.fewest_vehicles_bound}
        row["distance_bounds"] = proof.bounds
    return Result(trial.trial_id, "trials", row)


def _traced(point: TracePoint) -> dict[str, float]:
    """A solver may have given NumPy's numbers."""
    best = {name: int(value) if is_count(name) else float(value) for name, value in point.best.items()}
    return {"seconds": point.seconds, "iteration": int(point.iteration), **best}
