"""What a reader must know to trust a table: what it covers, what it is measured against, and what is missing."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from veabc.analysis.fairness import on_shared_seeds
from veabc.analysis.measures.reference_fronts import JOINT, SHIPPED, key_of, new_records
from veabc.analysis.measures.references import describe_reference
from veabc.analysis.measures.same_problem import DATA, PROBLEM
from veabc.analysis.measures.timing import FLAGS
from veabc.analysis.results import ResultFrames, points_of, references_of, tried, unreachable_of
from veabc.analysis.unequal_conditions import unequal_conditions
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.objectives.names import in_words
from veabc.wording import LOG_MARK, MOST_NAMED, counted, listed


def coverage_notes(results: ResultFrames, best_of_seeds: bool = False, with_gaps: bool = True) -> list[str]:
    trials, missing = results.trials, results.missing
    if results.experiment:
        planned = counted(len(trials) + len(missing), "trial")
        notes = [f"Experiment {results.experiment.name}: {len(trials)} of {planned}."]
    else:
        notes = [f"No experiment lists these {len(trials)} trials, so none can be known to be missing."]
    if len(trials):
        notes[0] += f" Rounding: {', '.join(sorted(trials['rounding'].unique()))}. "
        notes[0] += _terms(trials) + _seeds(results, best_of_seeds)
    instances = trials.drop_duplicates(PROBLEM) if with_gaps else trials[:0]
    for reference, covered in instances["reference"].value_counts().sort_index().items():
        share = f"{covered} of {counted(len(instances), 'instance')}"
        notes.append(f"Reference for {share}: {describe_reference(reference)}.")
    if len(unreferenced := instances[instances["reference"].isna()]):
        names = [f"{row.instance}.{row.customers}" for row in unreferenced.itertuples()]
        notes.append(f"No reference figure, so left out of gaps and counts ({len(names)}): {', '.join(names)}.")
    notes += cautions(results)
    if not results.experiment:
        methods = trials[trials["setting"] != trials["solver"]].drop_duplicates("setting").head(MOST_NAMED)
        notes += [
            f"{row.setting}: code {row.code_version}, {row.rounding}, {row.parameters}" for row in methods.itertuples()
        ]
    return notes


def cautions(results: ResultFrames) -> list[str]:
    """Whatever could change how a comparison should be read."""
    trials, missing, notes = results.trials, results.missing, []
    if len(others := trials[trials["objectives"] != trials["objectives_sought"]]):
        sought = others.groupby("objectives_sought", sort=False)["setting"].unique()
        notes.append(
            f"Judged on {in_words(trials['objectives'].iloc[0].split(','))}, which is not what was sought: "
            + listed(f"{listed(names, ', ')} sought {in_words(text.split(','))}" for text, names in sought.items())
            + ". Only the routes that were kept then are judged now."
        )
    if len(missing):
        notes.append(
            f"Missing trials ({len(missing)}, of which {len(results.failures)} failed): {name_trials(missing)}."
        )
    if flagged := int(points_of(results)["exceeds_fleet"].sum()):
        notes.append(
            f"Front points with more vehicles than their instance has: {flagged}. They are counted, and flagged."
        )
    if len(
        unsolved := trials[(trials["front_size"] == 0) & ~trials["trial_id"].isin(unreachable_of(results)["trial_id"])]
    ):
        notes.append(
            f"Trials that found no solution ({len(unsolved)}): {name_trials(unsolved)}.{_why(results, unsolved)}"
        )
    if not trials["checked"].all():
        notes.append("Settings marked unchecked are figures without routes, which nothing here has verified.")
    return [
        *notes,
        *unreachable_notes(results),
        *_flag_notes(trials),
        *unequal_conditions(trials),
        *record_notes(results),
    ]


def name_trials(trials: pd.DataFrame) -> str:
    return listed([name_trial(trial) for trial in trials.head(MOST_NAMED).itertuples()], total=len(trials))


def name_trial(trial: Any) -> str:
    return f"{trial.instance}.{trial.customers} seed {trial.seed} ({trial.setting})"


def reference_front_notes(results: ResultFrames) -> list[str]:
    """What whole fronts are measured against."""
    keys = map(key_of, results.trials[DATA].drop_duplicates().itertuples())
    fronts, notes = [front for key in keys if len((front := references_of(results)[key]).points)], []
    for source in sorted({front.source for front in fronts}):
        own = [front for front in fronts if front.source == source]
        is_proved = np.concatenate([front.proved for front in own])
        covered = f"Reference front for {counted(len(own), 'instance')}:"
        if source == SHIPPED:
            proved = f"Proved: {is_proved.sum()} of {counted(len(is_proved), 'point')}"
            rest = "; the rest are only the best found" * (not is_proved.all())
            standing = proved + rest if is_proved.any() else "Its points are the best found, and not proved"
            notes.append(f"{covered} the one shipped with veabc. {standing}.")
        else:
            notes.append(
                f"{covered} the joint front of these results and any published points, so these figures hold within "
                "this table only."
            )
    return notes


def own_reference_notes(results: ResultFrames) -> list[str]:
    """Alone, even a poor solver has all of the joint front."""
    if results.trials["setting"].nunique() != 1 or all(own.source != JOINT for own in references_of(results).values()):
        return []
    return [
        "With no rival and no shipped reference front, the setting's own results go into its reference: a ratio near 1 "
        "does not show that it is good."
    ]


def unreachable_notes(results: ResultFrames) -> list[str]:
    if (points := unreachable_of(results)).empty:
        return []
    lead = (
        f"Figures that cannot be reached ({len(points)}) are left out of every measure, and an instance that has no "
        "other counts as unsolved. They may be misprints, or from other data or another rounding."
    )
    return [lead, *map(_why_unreachable, points.itertuples())]


def _why_unreachable(point: Any) -> str:
    fleet = "" if np.isnan(point.vehicles) else counted(int(point.vehicles), "vehicle")
    figure = " and ".join(filter(None, [fleet, "" if np.isnan(point.distance) else f"{point.distance:.10g}"]))
    if point.vehicles < point.fewest:
        proved = f"it takes at least {point.fewest} vehicles"
    else:
        proved = f"no tour{' with so few' * bool(fleet)} is shorter than {point.bound:.10g}"
    place = f"{point.instance}.{point.customers} under {point.rounding} rounding"
    return f"{figure} ({point.setting}) cannot be reached on {place}: {proved}."


def record_notes(results: ResultFrames) -> list[str]:
    records = new_records(results.trials, points_of(results))
    notes = []
    for refutes, points in records.groupby("refutes"):
        names = [
            f"{row.instance}.{row.customers}, {counted(row.vehicles, 'vehicle')} and {row.distance:.2f} ({row.setting})"
            for row in points.itertuples()
        ]
        verdict = (
            "Beats a proved reference point, so one of the two is wrong" if refutes else "Beats the reference front"
        )
        notes.append(f"{verdict}: {listed(names)}.")
    # A long front nearly always has some point to add, so only a larger volume is news.
    trials = results.trials
    ahead = trials[(trials["objectives"] != ",".join(DEFAULT_OBJECTIVES)) & (trials["hypervolume_ratio"] > 1)]
    if len(ahead := ahead[[references_of(results)[key_of(trial)].source == SHIPPED for trial in ahead.itertuples()]]):
        notes.append(f"Beats the reference front, and so has a ratio above 1 ({len(ahead)}): {name_trials(ahead)}.")
    return notes


def _why(results: ResultFrames, unsolved: pd.DataFrame) -> str:
    """The last that veabc noted in each of their logs."""
    logs = results.logs.loc[results.logs["trial_id"].isin(unsolved["trial_id"]), "log"]
    if len(reasons := logs.str.findall(rf"{LOG_MARK}(.{{1,200}})").str[-1].dropna().unique()):
        return f" Why: {listed(reasons, ' Or: ', most=3)}"
    if len(logs):
        return " Their logs may say why: see `veabc status --log`."
    return " Their solver ended without giving one, and may need more time." * (not unsolved["imported"].all())


def _flag_notes(trials: pd.DataFrame) -> Iterator[str]:
    for flag, meaning in FLAGS.items():
        counts = trials.loc[trials["timing_flag"] == flag, "setting"].value_counts(sort=False)
        if len(counts):
            names = [f"{setting} ({count})" for setting, count in counts.items()]
            yield f'Flagged "{flag}", as they {meaning}: trials of {listed(names)}.'


def _terms(trials: pd.DataFrame) -> str:
    """Those that are not the usual."""
    objectives, rules = (list(trials[column].unique()) for column in ("objectives", "rules"))
    is_usual = objectives == [",".join(DEFAULT_OBJECTIVES)]
    sought = f"Objectives: {listed(in_words(text.split(',')) for text in objectives)}. " * (not is_usual)
    return sought + f"Rules: {listed((text or 'none' for text in rules), most=3)}. " * any(rules)


def _seeds(results: ResultFrames, best_of_seeds: bool) -> str:
    trials = on_shared_seeds(tried(results), best_of_seeds) if best_of_seeds else results.trials
    ran = trials[~trials["imported"]]
    if ran.empty:
        return "Imported."
    counts = ran.groupby(["setting", *PROBLEM]).size()
    seeds = " to ".join(map(str, sorted({counts.min(), counts.max()})))
    spared = " Seeds that not every setting has are left out." * (len(trials) < len(results.trials))
    if counts.max() == 1:
        return f"One seed: {listed(sorted(ran['seed'].unique()), ' or ')}.{spared}"
    if best_of_seeds:
        return f"The {seeds} seeds of an instance are combined into one front, their best; times are their sum.{spared}"
    return f"Figures are means over the {seeds} seeds of each instance, unless a table says otherwise."
