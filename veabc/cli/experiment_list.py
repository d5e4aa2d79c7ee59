"""The list of a folder's experiments that `veabc status` prints, with the facts that tell one from another."""

import shlex
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from veabc.analysis.tables.table import printable
from veabc.store.experiments import Experiment, differences
from veabc.store.trials import unique_trials
from veabc.wording import counted, listed


def experiment_lines(folder: Path, experiments: Sequence[Experiment]) -> Iterator[str]:
    """Yield a heading for each experiment, followed by its solvers, its instances and its overrides."""
    code_version_of_trial: dict[str, str] = {}
    for table in unique_trials(folder):
        code_version_of_trial.update(zip(table["trial_id"].to_pylist(), table["code_version"].to_pylist(), strict=True))
    for experiment in experiments:
        trials = experiment.trials.to_pandas()
        # Only stored trials have a code version, so these also count them.
        code_versions = trials["trial_id"].map(code_version_of_trial).dropna()
        solvers = _first_few(trials["solver"].unique())
        if len(code_versions):
            solvers += f"; code {_first_few(code_versions.unique())}"
        instances = trials.drop_duplicates(["instance", "customers"])
        sizes = _first_few(sorted(instances["customers"].unique()))
        facts = {
            "solver": solvers,
            "instances": f"{len(instances)} of {sizes} customers: {_first_few(instances['instance'].unique())}",
            "overrides": shlex.join(experiment.overrides or []),
        }
        # If its overrides were not recorded, its config is compared with those of other experiments of that name.
        if experiment.overrides is None:
            same_name = [other for other in experiments if other.name == experiment.name]
            facts["differs in"] = " ".join(differences(experiment, same_name))
        stored = f"{len(code_versions)} of {counted(len(trials), 'trial')}"
        launched = experiment.launched[:16].replace("T", " ")
        yield printable(f"  {experiment.full_name}  {stored}, launched {launched} UTC")
        for label, text in facts.items():
            if text:
                yield printable(f"    {label:<11}{text}")


def _first_few(items: Iterable[object]) -> str:
    return listed(items, between=", ", most=4)
