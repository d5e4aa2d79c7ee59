"""Compares the settings of an experiment, size by size: on their shortest tours, smallest fleets or whole fronts."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from veabc.analysis.fairness import Contest, contests
from veabc.analysis.measures.gaps import EQUAL_WITHIN_PERCENT
from veabc.analysis.measures.indicators import INDICATORS
from veabc.analysis.measures.same_problem import PROBLEM
from veabc.analysis.measures.timing import count_flags
from veabc.analysis.results import ResultFrames, precision_of, settings_of, tried
from veabc.analysis.statistics import mean_interval, paired_tests
from veabc.analysis.verdicts import Verdict, judged, tests_against

# The measures that get an interval and a test. The first decides which setting is the best.
ON_DISTANCE = ("gap",)
ON_FLEETS = ("fleet_gap",)
ON_FRONTS = INDICATORS
_SUMMED = ["reached", "vehicles", "points_reached", "reference_points", "unsolved", "failed"]
_AVERAGED = [*ON_DISTANCE, *ON_FLEETS, *ON_FRONTS, "hypervolume", "seconds"]
_NEED_NO_REFERENCE = ("vehicles", "unsolved", "failed", "seconds")


def compare_settings(results: ResultFrames, measures: Sequence[str]) -> pd.DataFrame:
    """A row for each size and setting, with MEASURE, MEASURE_low, MEASURE_high and MEASURE_p for each measure.

    `verdict` is on the first measure, and `better_on` lists the others on which a setting beats the baseline. Rows
    with the same `contest` are ranked against one another.
    """
    trials = tried(results)
    # Imported figures may lack distances, or vehicles.
    trials = trials if measures == ON_FRONTS else trials.dropna(subset=["reference", *measures])
    trials = trials.assign(reached=trials["gap"] <= EQUAL_WITHIN_PERCENT).join(precision_of(results, trials))
    return pd.DataFrame(
        row for contest in contests(trials) for row in _rows(contest, settings_of(results, contest.trials), measures)
    )


def _rows(contest: Contest, settings: Sequence[str], measures: Sequence[str]) -> Iterator[dict[str, Any]]:
    columns = [*_SUMMED, *_AVERAGED, *(f"{measure}_precision" for measure in measures)]
    means = contest.trials.groupby(["setting", *PROBLEM])[columns].mean()
    # Beside other settings, a score against a reference of its own would be read as a rank.
    if stands_apart := bool(contest.problem) and len(settings) == 1:
        means[means.columns.difference(_NEED_NO_REFERENCE)] = np.nan
    by_instance = {setting: means.loc[setting] for setting in settings}
    trials_of = dict(list(contest.trials.groupby("setting")))
    overran = {setting for setting in settings if trials_of[setting]["overran"].any()}
    decisive, *others = measures
    baseline, decisive_tests, verdicts = judged(by_instance, decisive, overran)
    tests = {decisive: decisive_tests} | {other: tests_against(by_instance, baseline, other) for other in others}
    if verdicts[baseline] in (Verdict.TIED, Verdict.TIED_FOR_BEST):
        # Only its name made it the baseline, so its row reads as a copy's does.
        for own_tests in tests.values():
            own_tests |= paired_tests({baseline: np.zeros(1)})
    for setting, own in by_instance.items():
        row = {"size": contest.size, "problem": contest.problem, "setting": setting, "instances": len(own)}
        row |= own[_AVERAGED].mean().to_dict() | own[_SUMMED].sum(min_count=1).to_dict()
        row |= {name: getattr(decisive_tests.get(setting), name, np.nan) for name in ("wins", "losses")}
        for measure in measures:
            row[f"{measure}_low"], row[f"{measure}_high"] = mean_interval(own[measure].dropna().to_numpy())
            row[f"{measure}_p"] = getattr(tests[measure].get(setting), "p", np.nan)
        yield row | {
            "contest": contest.title,
            "flags": count_flags(trials_of[setting]),
            "is_baseline": setting == baseline,
            "is_best": verdicts[setting] in (Verdict.BEST, Verdict.TIED_FOR_BEST),
            "verdict": Verdict.NOT_COMPARABLE if stands_apart else verdicts[setting],
            "better_on": [other for other in others if setting != baseline and tests[other][setting].is_better],
            "overran": setting in overran,
        }
