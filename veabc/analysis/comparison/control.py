"""Finds the control, the setting against which the user wants all the others to be tested."""

from veabc.analysis.comparison.labels import find_setting
from veabc.analysis.result_frames import ResultFrames, all_settings
from veabc.errors import unknown_name_error

# With this in place of a setting's name, all are tested against the leading setting, even if the sweep has a control.
AGAINST_THE_LEADER = "best"


def find_control(results: ResultFrames, against: str | None) -> str | None:
    """Return the setting that `against` names, or else the sweep's control, or else None."""
    if against is None:
        return results.experiment.control if results.experiment else None
    control = find_setting(results, against)
    if control is None and against != AGAINST_THE_LEADER:
        raise unknown_name_error("setting to test against", against, all_settings(results))
    return control
