"""Runs trials wherever the config says: on a Ray of our own, on one that is joined, or on Slurm."""

import os
import sys
import uuid
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from veabc.runner.execute import Execution, prepare_solvers
from veabc.runner.machine import usable_cpus
from veabc.runner.planning.config import LocalCluster, RayCluster, RunConfig, SlurmCluster
from veabc.runner.progress import ProgressBar
from veabc.runner.ray_pool.address import cluster_address
from veabc.runner.ray_pool.messages import Start
from veabc.runner.ray_pool.pool import RayPool
from veabc.runner.signals import deferred_signals
from veabc.runner.slurm.submission import Submission
from veabc.runner.trial import Method, Trial
from veabc.runner.worker.attempt import Conditions
from veabc.store.trials import StoredTrials

Estimates = Mapping[Method, float | None]


class Ending(NamedTuple):
    """`submitted` describes Slurm jobs that were left in the queue."""

    interrupted: bool = False
    submitted: str | None = None


class Site:
    """Ray starts with the first trials, and stays up until this is closed. `workers` count only if `is_local`."""

    def __init__(self, config: RunConfig, stored: StoredTrials, most_trials: int = sys.maxsize) -> None:
        self._cluster, self.stored = config.cluster, stored
        self.is_local = isinstance(config.cluster, LocalCluster)
        self.workers = max(1, min(config.workers or usable_cpus(), most_trials))
        self._address = cluster_address(config.cluster.address) if isinstance(config.cluster, RayCluster) else None
        paths = [os.path.abspath(path) for path in sys.path]
        self._conditions = Conditions(uuid.uuid4().hex[:12], config.timeout, paths, None, config.memory, os.getcwd())
        self._pool: RayPool | None = None

    def submission(self, trials: Sequence[Trial], estimates: Estimates) -> Submission | None:
        """What Slurm would be sent, if that is where trials run."""
        if not isinstance(self._cluster, SlurmCluster):
            return None
        return Submission(self.stored.folder, self._cluster, trials, estimates, self._conditions)

    def run(self, trials: Sequence[Trial], estimates: Estimates, is_round: bool = False) -> Ending:
        """A round of a tuning is always waited for."""
        if self.is_local and not self._pool:
            prepare_solvers(trials)
        with deferred_signals() as stop:
            if slurm := self.submission(trials, estimates):
                submitted = slurm.submit()
                if not is_round:
                    if not slurm.cluster.wait:
                        return Ending(submitted=submitted)
                    print(submitted, file=sys.stderr, flush=True)
            else:
                self._pool = self._pool or RayPool(Start(self._address, self.workers, self._conditions))
            # Drawn only once nothing can be refused, or an error would be printed into it.
            bar = ProgressBar(trials, estimates, "this round: " * is_round)
            if slurm:
                slurm.wait(self.stored, bar, stop)
            elif self._pool:
                Execution(trials, self.stored.folder, bar, self.stored).run(self._pool, stop)
        return Ending(interrupted=bool(stop))

    def close(self) -> None:
        with deferred_signals():
            if self._pool:
                self._pool.close()
