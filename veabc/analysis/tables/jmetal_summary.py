"""The indicators of every run in the long layout of jMetal's QualityIndicatorSummary.csv, for its analysis scripts."""

import warnings

import pandas as pd

from veabc.analysis.result_frames import ResultFrames, settings_of
from veabc.errors import InputWarning

# jMetal's scripts maximise the indicator that is called HV, and minimise all others.
_JMETAL_NAMES = {"hypervolume_ratio": "HV", "igd_plus": "IGD+", "epsilon": "EP", "igd": "IGD"}


def jmetal_summary(results: ResultFrames, attempts: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each indicator of each of these rows of `attempted_trials`, which must have `igd`.

    A run's id is its seed. Spacing is left out, since jMetal's scripts need a value for every run.
    """
    order = {setting: position for position, setting in enumerate(settings_of(results, attempts))}
    attempts = attempts.assign(position=attempts["setting"].map(order))
    attempts = attempts.sort_values(["position", "customers", "instance", "seed"])
    runs = pd.DataFrame(
        {
            "Algorithm": attempts["setting"],
            "Problem": attempts["instance"] + "." + attempts["customers"].astype(str),
            "ExecutionId": attempts["seed"],
        }
    )
    counts = runs.groupby(["Algorithm", "Problem"]).size().unstack(fill_value=0).to_numpy()
    if counts.min() != counts.max():
        message = "the settings differ in their instances or numbers of runs, which jMetal's scripts do not expect"
        warnings.warn(message, InputWarning, 2)
    values = attempts[list(_JMETAL_NAMES)].rename(columns=_JMETAL_NAMES)
    summary = runs.join(values).melt(list(runs), var_name="IndicatorName", value_name="IndicatorValue")
    return summary.dropna()
