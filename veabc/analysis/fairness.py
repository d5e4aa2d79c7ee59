"""Where settings did not run on equal terms."""

import json
from collections.abc import Iterator

import pandas as pd

from veabc.analysis.measures.timing import time_limits
from veabc.analysis.measures.tours import INSTANCE
from veabc.wording import listed


def unequal_terms(trials: pd.DataFrame) -> Iterator[str]:
    """A sentence for each kind of difference."""
    if trials["setting"].nunique() < 2:
        return
    ran = trials[~trials["imported"]]
    if _is_ragged(trials, INSTANCE) or _is_ragged(ran, [*INSTANCE, "seed"]):
        yield (
            "Not like for like: the settings have results for different instances or seeds. Comparisons keep to the "
            "instances that all have tried, and to the seeds that they share, if they share any."
        )
    if len(imported := trials.loc[trials["imported"], "setting"].unique()):
        yield f"Imported, so of unknown budget and processor: {listed(imported)}."
    limits = time_limits(ran)
    iterations = {text: json.loads(text).get("iterations") for text in ran["parameters"].unique()}
    terms = {
        "time limits": limits.map("{:g} s".format).where(limits.notna(), "none"),
        "iteration budgets": ran["parameters"].map({text: str(given or "none") for text, given in iterations.items()}),
        "roundings": trials["rounding"],
        "processors": ran["cpu"],
    }
    for what, values in terms.items():
        own = trials.loc[values.index]
        if (differs := values.groupby([own[key] for key in INSTANCE]).transform("nunique") > 1).any():
            used = values[differs].groupby(own["setting"], sort=False).unique()
            names = [f"{setting}: {' and '.join(each)}" for setting, each in used.items()]
            yield f"Not like for like: the {what} differ. {listed(names)}."


def shared_by_all(trials: pd.DataFrame) -> pd.DataFrame:
    """The trials of the instances that all these settings have tried; of those, the seeds that all have, if any."""
    settings = trials["setting"].nunique()
    trials = trials[trials.groupby(INSTANCE)["setting"].transform("nunique") == settings]
    ran = trials[~trials["imported"]]
    in_all = ran.groupby([*INSTANCE, "seed"])["setting"].transform("nunique") == ran["setting"].nunique()
    spare = ~in_all & in_all.groupby([ran[key] for key in INSTANCE]).transform("any")
    return trials.drop(ran.index[spare])


def _is_ragged(trials: pd.DataFrame, unit: list[str]) -> bool:
    at_size, on_unit = (trials.groupby(keys)["setting"].transform("nunique") for keys in ("size_group", unit))
    return bool((on_unit < at_size).any())
