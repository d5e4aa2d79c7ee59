"""What tells one experiment from another, in words."""

import shlex
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from veabc.analysis.tables.table import printable
from veabc.store.experiments import Experiment, differences
from veabc.store.trials import unique_trials
from veabc.wording import counted, listed

_some = partial(listed, between=", ", most=4)


def describe_launches(folder: Path, experiments: Sequence[Experiment]) -> Iterator[str]:
    code_of = {
        trial_id: version
        for table in unique_trials(folder)
        for trial_id, version in zip(table["trial_id"].to_pylist(), table["code_version"].to_pylist(), strict=True)
    }
    for experiment in experiments:
        trials = experiment.trials.to_pandas()
        code = trials["trial_id"].map(code_of).dropna()
        instances = trials.drop_duplicates(["instance", "customers"])
        launched = experiment.launched[:16].replace("T", " ")
        facts = {
            "solver": _some(trials["solver"].unique()) + (f"; code {_some(code.unique())}" if len(code) else ""),
            "instances": f"{len(instances)} of {_some(sorted(instances['customers'].unique()))} customers: "
            + _some(instances["instance"].unique()),
            "overrides": shlex.join(experiment.overrides or []),
        }
        if experiment.overrides is None:
            namesakes = [other for other in experiments if other.name == experiment.name]
            facts["differs in"] = " ".join(differences(experiment, namesakes))
        stored = f"{len(code)} of {counted(len(trials), 'trial')}"
        yield printable(f"  {experiment.full_name}  {stored}, launched {launched} UTC")
        yield from (printable(f"    {name:<11}{text}") for name, text in facts.items() if text)
