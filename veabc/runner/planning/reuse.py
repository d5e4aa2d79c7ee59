"""Finds planned trials that are already stored under another code version.

Either an earlier release gave the same code another version, and the trial is reused, or the code has been edited.
"""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import pyarrow as pa

from veabc.runner.planning.plan import Plan
from veabc.runner.trial import Trial, canonical_text
from veabc.solvers.identity.code_version import format_1_code_version
from veabc.store.experiments import same_code
from veabc.store.trials import StoredTrials


def with_former_ids(plan: Plan, stored: StoredTrials) -> Plan:
    """Return the plan with each trial that an earlier release stored, with the same code, under the id it has there.

    That release took a code version from the bytes of a user's files. The experiment records which current version
    each former one matched, so that the trials still count after an edit to a comment has changed those bytes.
    """
    parameters_by_version = {trial.method.code_version: trial.method.parameters for trial in plan.trials}
    other_versions = {version for _, version in stored.methods} - parameters_by_version.keys()
    if not other_versions:
        return plan
    current_by_former = same_code(stored.folder) | {
        format_1_code_version(parameters): version for version, parameters in parameters_by_version.items()
    }
    matches = {
        former: current
        for former, current in current_by_former.items()
        if former in other_versions and current in parameters_by_version
    }
    former_ids = {}
    for former, current in matches.items():
        for trial in plan.trials:
            is_missing = trial.method.code_version == current and trial.trial_id not in stored
            if is_missing and (former_id := trial.id_under(former)) in stored:
                former_ids[trial.trial_id] = former_id

    trials = [trial._replace(trial_id=former_ids.get(trial.trial_id, trial.trial_id)) for trial in plan.trials]
    table = plan.experiment.trials
    ids = pa.array([former_ids.get(trial_id, trial_id) for trial_id in table["trial_id"].to_pylist()])
    table = table.set_column(table.column_names.index("trial_id"), "trial_id", ids)
    return replace(plan, experiment=replace(plan.experiment, trials=table, same_code=matches), trials=trials)


def stored_with_other_code(missing: Sequence[Trial], stored: StoredTrials) -> list[Trial]:
    """Return those of the missing trials that must run only because their solver's code has changed."""
    versions_by_parameters = defaultdict(set)
    for parameters, version in stored.methods:
        versions_by_parameters[canonical_text(json.loads(parameters))].add(version)
    return [
        trial
        for trial in missing
        if any(
            trial.id_under(version) in stored for version in versions_by_parameters[trial.method.canonical_parameters]
        )
    ]
