"""Takes a plan to where it runs."""

import os
import sys
import uuid
from collections import Counter
from contextlib import closing
from dataclasses import dataclass

from veabc.runner.execute import Execution, prepare_solvers
from veabc.runner.machine import usable_cpus
from veabc.runner.planning.config import RayCluster, RunConfig, SlurmCluster
from veabc.runner.planning.plan import Plan, instances_of
from veabc.runner.planning.reuse import stored_with_other_code, with_former_ids
from veabc.runner.progress import ProgressBar, duration
from veabc.runner.ray_pool.address import cluster_address
from veabc.runner.ray_pool.messages import Start
from veabc.runner.ray_pool.pool import RayPool
from veabc.runner.signals import deferred_signals
from veabc.runner.slurm.submission import Submission
from veabc.runner.worker.attempt import Conditions
from veabc.store.experiments import save_experiment
from veabc.store.files import create_folder
from veabc.store.instances import save_instances
from veabc.store.trials import StoredTrials
from veabc.wording import counted


@dataclass(frozen=True)
class Launched:
    """`submitted` describes Slurm jobs that were left in the queue."""

    experiment: str
    interrupted: bool = False
    submitted: str | None = None


def conditions_of(config: RunConfig) -> Conditions:
    import_paths = [os.path.abspath(path) for path in sys.path]
    return Conditions(uuid.uuid4().hex[:12], config.timeout, import_paths, memory=config.memory, home=os.getcwd())


class Launch:
    def __init__(self, plan: Plan) -> None:
        self._stored = StoredTrials(plan.config.output, plan.config.timeout)
        plan = with_former_ids(plan, self._stored)
        self._plan, self._config = plan, plan.config
        self._missing = [trial for trial in plan.trials if trial.trial_id not in self._stored]
        self._estimates = plan.estimates(self._stored)
        self._workers = max(1, min(plan.config.workers or usable_cpus(), len(self._missing)))
        self._conditions = conditions_of(plan.config)
        self._address, self._slurm = None, None
        cluster = plan.config.cluster
        if isinstance(cluster, RayCluster):
            self._address = cluster_address(cluster.address)
        elif isinstance(cluster, SlurmCluster):
            self._slurm = Submission(plan.config.output, cluster, self._missing, self._estimates, self._conditions)

    def describe(self) -> str:
        """The plan in full, for a dry run."""
        planned = Counter(trial.instance.customers for trial in self._plan.trials)
        missing = Counter(trial.instance.customers for trial in self._missing)
        settings = list(self._plan.experiment.settings)
        roundings = sorted({instance.rounding for instance in instances_of(self._plan.trials)})
        lines = [
            self._headline(),
            *self._cautions(),
            f"Output: {self._config.output}",
            f"Rounding: {', '.join(roundings)}",
            f"Settings ({len(settings)}): {'; '.join(settings[:20])}{'; ...' if len(settings) > 20 else ''}",
            f"{'customers':>9} {'trials':>8} {'stored':>8} {'to run':>8}",
            *(f"{size:9} {count:8} {count - missing[size]:8} {missing[size]:8}" for size, count in planned.items()),
        ]
        return "\n".join(lines + ([self._slurm.describe()] if self._slurm else []))

    def run(self) -> Launched:
        """Store the experiment, and run or submit what it lacks."""
        folder = self._config.output
        create_folder(folder)
        save_instances(folder, instances_of(self._plan.trials))
        name = save_experiment(folder, self._plan.experiment)
        print(self._headline(), *self._cautions(), sep="\n", file=sys.stderr, flush=True)
        if not self._missing:
            return Launched(name)
        if self._slurm:
            return self._submit(self._slurm, name)
        if not self._address:
            prepare_solvers(self._missing)
        with deferred_signals() as stop:
            execution = Execution(self._missing, folder, ProgressBar(self._missing, self._estimates), self._stored)
            with closing(RayPool(Start(self._address, self._workers, self._conditions))) as pool:
                execution.run(pool, stop)
        return Launched(name, interrupted=bool(stop))

    def _submit(self, slurm: Submission, name: str) -> Launched:
        with deferred_signals() as stop:
            submitted = slurm.submit()
            if not slurm.cluster.wait:
                return Launched(name, submitted=submitted)
            print(submitted, file=sys.stderr, flush=True)
            slurm.wait(self._stored, ProgressBar(self._missing, self._estimates), stop)
        return Launched(name, interrupted=bool(stop))

    def _cautions(self) -> list[str]:
        repeated = Counter(trial.method.solver_name for trial in stored_with_other_code(self._missing, self._stored))
        return [
            f"{count} of these trials will run again only because the code of solver {name} has changed since they "
            "were stored. The old results stay, under their old experiment."
            for name, count in repeated.items()
        ] + (self._slurm.cautions() if self._slurm else [])

    def _headline(self) -> str:
        total, missing = len(self._plan.trials), len(self._missing)
        trials = counted(total, "trial")
        text = f"Experiment {self._plan.experiment.name}: {trials}, {total - missing} stored, {missing} to run"
        seconds = [self._estimates[trial.method] for trial in self._missing]
        if not seconds:
            return f"{text}."
        if None in seconds:
            return f"{text}; the solver gives no estimate of its time."
        work = sum(filter(None, seconds))
        if self._address or self._slurm:
            return f"{text}, an estimated {duration(work)} of processor time."
        workers = counted(self._workers, "worker")
        return f"{text}, an estimated {duration(work / self._workers)} on {workers}."
