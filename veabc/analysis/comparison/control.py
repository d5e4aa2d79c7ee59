"""Finds the control, the setting against which the user wants all the others to be tested."""

from veabc.analysis.result_frames import ResultFrames
from veabc.errors import unknown_name_error
from veabc.store.imported import UNCHECKED

# With this in place of a setting's name, all are tested against the leading setting, even if the sweep has a control.
AGAINST_THE_LEADER = "best"


def find_control(results: ResultFrames, against: str | None) -> str | None:
    """Return the label of the setting that `against` names, or else that of the sweep's control, or else None.

    An imported setting may be named without its "(unchecked)".
    """
    experiment = results.experiment
    if against is None:
        return experiment.control if experiment else None
    labels = list(experiment.settings if experiment else results.trials["setting"].unique())
    for label in (against, against + UNCHECKED):
        if label in labels:
            return label
    if against == AGAINST_THE_LEADER:
        return None
    raise unknown_name_error("setting to test against", against, labels)
