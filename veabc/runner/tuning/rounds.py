"""Runs one small plan after another, on workers that stay up in between."""

from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Self

from veabc.runner.execute import Execution, prepare_solvers
from veabc.runner.launch import conditions_of
from veabc.runner.machine import usable_cpus
from veabc.runner.planning.config import RayCluster, RunConfig, SlurmCluster
from veabc.runner.planning.plan import Plan, instances_of
from veabc.runner.progress import ProgressBar
from veabc.runner.ray_pool.address import cluster_address
from veabc.runner.ray_pool.messages import Start
from veabc.runner.ray_pool.pool import RayPool
from veabc.runner.signals import deferred_signals
from veabc.runner.slurm.submission import Submission
from veabc.runner.trial import Trial
from veabc.store.files import create_folder
from veabc.store.instances import save_instances
from veabc.store.trials import StoredTrials


class Rounds:
    """Ray starts only when a trial is missing. On Slurm, each round is submitted and waited for."""

    def __init__(self, config: RunConfig) -> None:
        self._config, self._conditions = config, conditions_of(config)
        self._address = cluster_address(config.cluster.address) if isinstance(config.cluster, RayCluster) else None
        self._cleanup = ExitStack()
        self._pool: RayPool | None = None
        self._tried: set[str] = set()
        create_folder(config.output)
        self._stored = StoredTrials(config.output, config.timeout)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with deferred_signals():
            self._cleanup.close()

    def run(self, plan: Plan) -> None:
        """A trial that fails is not tried again in a later round. Raises KeyboardInterrupt when asked to stop."""
        missing = [
            trial for trial in plan.trials if trial.trial_id not in self._stored and trial.trial_id not in self._tried
        ]
        if missing:
            self._tried.update(trial.trial_id for trial in missing)
            save_instances(self._config.output, instances_of(missing))
            self._execute(plan, missing)
            self._stored.refresh()

    def files_of(self, plan: Plan) -> set[Path]:
        return {path for trial in plan.trials if (path := self._stored.files.get(trial.trial_id))}

    def _execute(self, plan: Plan, missing: list[Trial]) -> None:
        config, estimates = self._config, plan.estimates(self._stored)
        if not (self._pool or self._address or isinstance(config.cluster, SlurmCluster)):
            prepare_solvers(missing)
        # Drawn only once nothing can be refused, or an error would be printed into it.
        new_bar = partial(ProgressBar, missing, estimates, "this round: ")
        with deferred_signals() as stop:
            if isinstance(config.cluster, SlurmCluster):
                submission = Submission(config.output, config.cluster, missing, estimates, self._conditions)
                submission.submit()
                submission.wait(self._stored, new_bar(), stop)
            else:
                if not self._pool:
                    self._pool = RayPool(Start(self._address, config.workers or usable_cpus(), self._conditions))
                    self._cleanup.callback(self._pool.close)
                Execution(missing, config.output, new_bar(), self._stored).run(self._pool, stop)
        if stop:
            raise KeyboardInterrupt
