"""Stores a plan as an experiment, and runs those of its trials that are not stored yet."""

import sys
from collections import Counter
from contextlib import closing
from dataclasses import replace

from veabc.runner.backend import Backend, RunStatus
from veabc.runner.planning.plan import Plan, distinct_instances
from veabc.runner.planning.reuse import stored_with_other_code, with_former_ids
from veabc.runner.planning.source_files import store_source
from veabc.runner.progress import format_duration
from veabc.store.experiments import save_experiment
from veabc.store.file_access import create_folder
from veabc.store.instance_data import save_instances
from veabc.store.trials import StoredTrials
from veabc.wording import counted, listed


class Launch:
    """A plan, compared with the results folder to find its missing trials. Nothing is written before `run`."""

    def __init__(self, plan: Plan) -> None:
        self._config = plan.config
        self._stored = StoredTrials(plan.config.output, plan.config.timeout)
        self._plan = with_former_ids(plan, self._stored)
        self._missing = [trial for trial in self._plan.trials if trial.trial_id not in self._stored]
        self._estimates = self._plan.estimates(self._stored)
        self._backend = Backend(plan.config, self._stored, len(self._missing))
        self._submission = self._backend.slurm_submission(self._missing, self._estimates)

    def describe(self) -> str:
        """Return the full description of the plan that a dry run prints."""
        experiment = self._plan.experiment
        roundings = sorted({instance.rounding for instance in distinct_instances(self._plan.trials)})
        objectives = experiment.trials["objectives"].unique().to_pylist()
        constraints = [text for text in experiment.trials["rules"].unique().to_pylist() if text]
        lines = [
            self._headline(),
            *self._warnings(),
            f"Output: {self._config.output}",
            f"Rounding: {', '.join(roundings)}",
            f"Objectives: {listed(objectives).replace(',', ', ')}",
        ]
        if constraints:
            lines.append(f"Constraints: {listed(constraints)}")
        lines.append(f"Settings ({len(experiment.settings)}): {listed(experiment.settings, most=20)}")
        lines += self._counts_by_size()
        if self._submission:
            lines.append(self._submission.describe())
        return "\n".join(lines)

    def run(self) -> tuple[str, RunStatus]:
        """Store the experiment, and run or submit its missing trials. Return its full name and how the run ended."""
        folder = self._config.output
        create_folder(folder)
        save_instances(folder, distinct_instances(self._plan.trials))
        # A rerun comes with the source of the launch that it repeats.
        source = self._plan.experiment.source or store_source(self._config, self._plan.trials)
        name = save_experiment(folder, replace(self._plan.experiment, source=source))
        print(self._headline(), *self._warnings(), sep="\n", file=sys.stderr, flush=True)
        with closing(self._backend):
            return name, self._backend.run(self._missing, self._estimates, experiment=name)

    def _counts_by_size(self) -> list[str]:
        planned = Counter(trial.instance.customers for trial in self._plan.trials)
        missing = Counter(trial.instance.customers for trial in self._missing)
        heading = f"{'customers':>9} {'trials':>8} {'stored':>8} {'to run':>8}"
        rows = [f"{size:9} {count:8} {count - missing[size]:8} {missing[size]:8}" for size, count in planned.items()]
        return [heading, *rows]

    def _warnings(self) -> list[str]:
        repeated = Counter(trial.method.solver_name for trial in stored_with_other_code(self._missing, self._stored))
        warnings = [
            f"{count} of these trials will run again only because the code of solver {name} has changed since they "
            "were stored. The old results stay, under their old experiment."
            for name, count in repeated.items()
        ]
        if self._submission:
            warnings += self._submission.warnings()
        return [*warnings, *self._plan.warnings]

    def _headline(self) -> str:
        """Return the line that counts the trials and estimates how long the missing ones will take."""
        total = len(self._plan.trials)
        missing = len(self._missing)
        counts = f"{counted(total, 'trial')}, {total - missing} stored, {missing} to run"
        text = f"Experiment {self._plan.experiment.name}: {counts}"
        estimates = [self._estimates[trial.method] for trial in self._missing]
        if not estimates:
            return f"{text}."
        if None in estimates:
            return f"{text}; the solver gives no estimate of its time."
        seconds = sum(filter(None, estimates))
        if not self._backend.is_local:
            return f"{text}, an estimated {format_duration(seconds)} of processor time."
        workers = self._backend.workers
        return f"{text}, an estimated {format_duration(seconds / workers)} on {counted(workers, 'worker')}."
