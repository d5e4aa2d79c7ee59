"""The runs that may stand side by side in a figure. They are those that the tables rank."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import pandas as pd

from veabc.analysis.comparison.groups import comparison_groups, with_values
from veabc.analysis.result_frames import ResultFrames, attempted_trials, overrunning_settings
from veabc.wording import counted, joined


class RankedRuns(NamedTuple):
    """Some runs, and what a figure of them must say.

    Attributes:
        runs: Rows of `attempted_trials`, with the title of their comparison group in the column `panel`.
        settings: The settings that are drawn, in the order of their colours.
        overran: The settings of which some run took more time than it was allowed.
        notes: A sentence on the runs without a solution, and on each kind of setting that is left out.
    """

    runs: pd.DataFrame
    settings: Sequence[str]
    overran: Collection[str]
    notes: list[str]

    def name_of(self, setting: str) -> str:
        """Return a setting's name in a figure."""
        return f"{setting} (overran)" if setting in self.overran else setting


def ranked_runs(results: ResultFrames, settings: Sequence[str], indicator: str) -> RankedRuns:
    """Return the runs of these settings that are ranked on an indicator, including the failed ones."""
    trials = with_values(attempted_trials(results, indicator), (indicator,))
    frames, alone = [], []
    for group in comparison_groups(trials):
        if group.problem and group.trials["setting"].nunique() == 1:
            # Drawn beside other settings, a score against a different reference would be read as a rank.
            alone.append(group.trials["setting"].iloc[0])
        else:
            frames.append(group.trials.assign(panel=group.title))
    runs = pd.concat(frames) if frames else trials[:0].assign(panel="")
    notes = []
    if left_out := len(set(runs["setting"]) - set(settings)):
        notes.append(f"Not drawn: {counted(left_out, 'setting')} with a lower mean hypervolume ratio.")
    runs = runs[runs["setting"].isin(settings)]
    if without_solution := int((runs["front_size"] == 0).sum()):
        notes.append(f"Runs that failed or found no solution ({without_solution}) count as the worst.")
    if alone:
        notes.append(f"Not drawn where it shares no problem with the others: {joined(list(dict.fromkeys(alone)))}.")
    return RankedRuns(runs, settings, overrunning_settings(results), notes)
