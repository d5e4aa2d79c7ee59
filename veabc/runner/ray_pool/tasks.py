"""The functions that Ray's workers run as tasks."""

import os
import time
from dataclasses import replace
from typing import Any, NamedTuple

from veabc.runner.ray_pool.messages import Batch
from veabc.runner.ray_pool.running import marked_as_running
from veabc.runner.trial import Trial
from veabc.runner.worker.attempt import CodeMismatchError, Conditions, Crash, examine_death, run_trial
from veabc.runner.worker.leaks import LEAK_DETECTOR
from veabc.runner.worker.result import TrialResult

# Results are sent only when their task ends, so a batch that is slower than expected starts no trial after this time.
MAX_BATCH_SECONDS = 0.5


class NodeRefusal(NamedTuple):
    """The answer of a node that cannot run a batch because it lacks the planned code."""

    node: str
    cause: str


class BatchResults(NamedTuple):
    """The results of a batch's trials, in order. There are fewer results than trials if the task stopped early.

    If `worker_has_leaked`, the worker will exit when it is given its next task.
    """

    results: list[TrialResult]
    worker_has_leaked: bool = False


def run_batch(batch: Batch, matrix_references: list[Any], conditions: Conditions) -> BatchResults | NodeRefusal:
    """Run a batch's trials. `matrix_references` holds Ray's reference to the batch's shared matrices, or is empty."""
    import ray

    # Ray has no way to retire a worker between two tasks.
    if LEAK_DETECTOR.has_leaked:
        os._exit(0)
    results = []
    deadline = time.monotonic() + MAX_BATCH_SECONDS
    try:
        for trial in batch.trials:
            with marked_as_running(conditions.scratch_folder, trial.trial_id):
                complete_trial = _with_matrices(trial, matrix_references)
                results.append(run_trial(complete_trial, conditions, died_before=batch.deaths > 0))
            if time.monotonic() > deadline or LEAK_DETECTOR.has_leaked:
                break
    except CodeMismatchError as error:
        return NodeRefusal(ray.get_runtime_context().get_node_id(), str(error))
    return BatchResults(results, LEAK_DETECTOR.has_leaked)


def examine_batch(
    batch: Batch, matrix_references: list[Any], conditions: Conditions
) -> list[TrialResult | Crash | None]:
    """Return, for each trial of a batch whose worker has died, what that worker left on this node."""
    return [examine_death(_with_matrices(trial, matrix_references), conditions) for trial in batch.trials]


def _with_matrices(trial: Trial, matrix_references: list[Any]) -> Trial:
    """Return the trial with the shared matrices put back into its instance."""
    if not matrix_references:
        return trial
    # `ray.get` would lend this task's CPU to another task, and the two would then share a core.
    shared = matrix_references[0].future().result()
    # The matrices are copied out of Ray's object store, since tasks must wait while the arguments of others fill it.
    matrices = {name: matrix.copy() for name, matrix in shared.items()}
    return trial._replace(instance=replace(trial.instance, **matrices))
