"""Stores a plan as an experiment, and has what it lacks run."""

import sys
from collections import Counter
from contextlib import closing

from veabc.runner.planning.plan import Plan, instances_of
from veabc.runner.planning.reuse import stored_with_other_code, with_former_ids
from veabc.runner.progress import duration
from veabc.runner.site import Ending, Site
from veabc.store.experiments import save_experiment
from veabc.store.files import create_folder
from veabc.store.instances import save_instances
from veabc.store.trials import StoredTrials
from veabc.wording import counted, listed


class Launch:
    def __init__(self, plan: Plan) -> None:
        self._stored = StoredTrials(plan.config.output, plan.config.timeout)
        plan = with_former_ids(plan, self._stored)
        self._plan, self._config = plan, plan.config
        self._missing = [trial for trial in plan.trials if trial.trial_id not in self._stored]
        self._estimates = plan.estimates(self._stored)
        self._site = Site(plan.config, self._stored, len(self._missing))
        self._slurm = self._site.submission(self._missing, self._estimates)

    def describe(self) -> str:
        """The plan in full, for a dry run."""
        planned = Counter(trial.instance.customers for trial in self._plan.trials)
        missing = Counter(trial.instance.customers for trial in self._missing)
        settings, listing = list(self._plan.experiment.settings), self._plan.experiment.trials
        roundings = sorted({instance.rounding for instance in instances_of(self._plan.trials)})
        lines = [
            self._headline(),
            *self._cautions(),
            f"Output: {self._config.output}",
            f"Rounding: {', '.join(roundings)}",
            f"Objectives: {listed(listing['objectives'].unique().to_pylist()).replace(',', ', ')}",
            *(
                [f"Rules: {listed(rules)}"]
                if (rules := [text for text in listing["rules"].unique().to_pylist() if text])
                else []
            ),
            f"Settings ({len(settings)}): {listed(settings, most=20)}",
            f"{'customers':>9} {'trials':>8} {'stored':>8} {'to run':>8}",
            *(f"{size:9} {count:8} {count - missing[size]:8} {missing[size]:8}" for size, count in planned.items()),
        ]
        return "\n".join(lines + ([self._slurm.describe()] if self._slurm else []))

    def run(self) -> tuple[str, Ending]:
        """Store the experiment, and run or submit what it lacks. Also returns its full name."""
        folder = self._config.output
        create_folder(folder)
        save_instances(folder, instances_of(self._plan.trials))
        name = save_experiment(folder, self._plan.experiment)
        print(self._headline(), *self._cautions(), sep="\n", file=sys.stderr, flush=True)
        with closing(self._site):
            return name, self._site.run(self._missing, self._estimates) if self._missing else Ending()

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
        if not self._site.is_local:
            return f"{text}, an estimated {duration(work)} of processor time."
        workers = counted(self._site.workers, "worker")
        return f"{text}, an estimated {duration(work / self._site.workers)} on {workers}."
