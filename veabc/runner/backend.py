"""Runs trials where the config says: on a private Ray on this machine, on an existing Ray cluster, or on Slurm."""

import os
import sys
import uuid
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from veabc.runner.execute import Execution, prepare_solvers
from veabc.runner.machine import usable_cpus
from veabc.runner.planning.config import LocalCluster, RayCluster, RunConfig, SlurmCluster
from veabc.runner.progress import ProgressBar
from veabc.runner.ray_pool.address import cluster_address
from veabc.runner.ray_pool.messages import PoolOptions
from veabc.runner.ray_pool.pool import RayPool
from veabc.runner.signals import deferred_signals
from veabc.runner.slurm.submission import Submission
from veabc.runner.trial import Estimates, Trial, user_functions
from veabc.runner.worker.attempt import Conditions
from veabc.store.trials import StoredTrials


class RunStatus(NamedTuple):
    """How a run ended. If it left Slurm jobs in the queue, `submitted` is the text that tells the user about them."""

    interrupted: bool = False
    submitted: str | None = None


class Backend:
    """The place where trials run: a private Ray, an existing Ray cluster, or Slurm.

    Ray starts with the first call of `run` and stays up until `close`. `workers` applies only if `is_local`, and is
    at most `max_trials`.
    """

    def __init__(self, config: RunConfig, stored: StoredTrials, max_trials: int = sys.maxsize) -> None:
        self.stored = stored
        self.is_local = isinstance(config.cluster, LocalCluster)
        self.workers = max(1, min(config.workers or usable_cpus(), max_trials))
        self._cluster = config.cluster
        self._address = cluster_address(config.cluster.address) if isinstance(config.cluster, RayCluster) else None
        self._conditions = Conditions(
            launch_id=uuid.uuid4().hex[:12],
            timeout=config.timeout,
            import_paths=[os.path.abspath(path) for path in sys.path],
            memory_limit=config.memory,
            working_folder=os.getcwd(),
        )
        self._pool: RayPool | None = None
        self._prepared_kinds: set[Hashable] = set()

    def slurm_submission(self, trials: Sequence[Trial], estimates: Estimates) -> Submission | None:
        """Return the Slurm jobs for these trials without submitting them, or None if trials do not run on Slurm."""
        if not isinstance(self._cluster, SlurmCluster):
            return None
        return Submission(self.stored.folder, self._cluster, trials, estimates, self._conditions)

    def run(
        self,
        trials: Sequence[Trial],
        estimates: Estimates,
        is_tuning_round: bool = False,
        experiment: str | None = None,
    ) -> RunStatus:
        """Run the trials, of which there may be none, and store their results.

        On Slurm this returns once the jobs are submitted, unless `cluster.wait` is set or this is a round of a tuning.
        `experiment` is the full name of the stored experiment that the trials complete, which `cluster.report` needs.
        """
        wants_report = experiment and isinstance(self._cluster, SlurmCluster) and self._cluster.report
        if not trials and not wants_report:
            return RunStatus()
        # Other machines compile for themselves, but their warnings about the user's functions reach only the logs.
        methods = {trial.method for trial in trials}
        wanted = {each for each in methods if self.is_local or user_functions(each.parameters, each.objectives)}
        prepare_solvers([trial for trial in trials if trial.method in wanted], self._prepared_kinds)
        label = "this round: " if is_tuning_round else ""
        # The bar is drawn only after the steps that may refuse the run, or their errors would be printed into it.
        with deferred_signals() as stop:
            if submission := self.slurm_submission(trials, estimates):
                submitted = submission.submit(experiment)
                waits = is_tuning_round or submission.cluster.wait
                # If only the report is left to do, the caller can show the results at once.
                if trials and not waits:
                    return RunStatus(submitted=submitted)
                if not is_tuning_round:
                    print(submitted, file=sys.stderr, flush=True)
                if waits:
                    submission.wait(self.stored, ProgressBar(trials, estimates, label), stop)
            else:
                if not self._pool:
                    self._pool = RayPool(PoolOptions(self._address, self.workers, self._conditions))
                bar = ProgressBar(trials, estimates, label)
                Execution(trials, self.stored.folder, bar, self.stored).run(self._pool, stop)
        return RunStatus(interrupted=bool(stop))

    def close(self) -> None:
        """Shut down the private Ray, or leave the cluster. A signal cannot interrupt this."""
        with deferred_signals():
            if self._pool:
                self._pool.close()
