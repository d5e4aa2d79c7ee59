"""The notes that a reader needs to trust a table: what it covers, what it is measured against, and what is missing."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from veabc.analysis.comparison.conditions import unequal_conditions
from veabc.analysis.comparison.groups import on_shared_seeds
from veabc.analysis.measures.indicators import estimate_notes
from veabc.analysis.measures.reevaluation import objectives_among
from veabc.analysis.measures.reference_fronts import JOINT, SHIPPED, ReferenceFront, new_records, problem_key
from veabc.analysis.measures.references import BEST_FOUND, describe_reference
from veabc.analysis.measures.same_problem import DATA_COLUMNS, PROBLEM
from veabc.analysis.measures.timing import FLAGS
from veabc.analysis.result_frames import (
    ResultFrames,
    attempted_trials,
    is_on_papers_objectives,
    points_of,
    references_of,
    unreachable_of,
)
from veabc.analysis.tables.paper_data import is_on_vehicles_and_distance
from veabc.problem.objectives.names import objectives_in_words
from veabc.store.imported import UNCHECKED
from veabc.wording import LOG_MARK, MOST_NAMED, counted, joined, listed

_MOST_POINTS_NAMED = 3


class SharedNotes(NamedTuple):
    """The notes that apply to every table of some results.

    Attributes:
        scope: Which trials the tables cover, and the references of the tables that are about gaps.
        cautions: All that could change how the tables are read.
        details: Background that a reader rarely needs.
    """

    scope: list[str]
    cautions: list[str]
    details: list[str]


def shared_notes(results: ResultFrames, best_of_seeds: bool = False, is_about_gaps: bool = True) -> SharedNotes:
    """Return the notes for tables of these results. `is_about_gaps` says that gaps are the subject of some table."""
    trials = results.trials
    notes = SharedNotes([_experiment_note(results, best_of_seeds)], [], [])
    if is_about_gaps or is_on_papers_objectives(results):
        for reference, note in _reference_solution_notes(trials):
            if not is_about_gaps:
                notes.details.append(note)
            elif reference in (None, BEST_FOUND):
                notes.cautions.append(note)
            else:
                notes.scope.append(note)
    notes.cautions.extend(cautions(results))
    if not results.experiment:
        # Without an experiment, settings of one solver are labelled with a digest, which needs explaining.
        labelled = trials[trials["setting"] != trials["solver"]].drop_duplicates("setting").head(MOST_NAMED)
        notes.scope.extend(
            f"{row.setting}: code {row.code_version}, {row.rounding}, {row.parameters}" for row in labelled.itertuples()
        )
    return notes


def cautions(results: ResultFrames) -> list[str]:
    """Return a note on each thing that could change how a comparison should be read."""
    trials = results.trials
    notes = _other_objectives_notes(trials)
    if len(missing := results.missing):
        notes.append(
            f"Missing trials ({len(missing)}, of which {len(results.failures)} failed): {name_trials(missing)}."
        )
    if over_fleet := int(points_of(results)["exceeds_fleet"].sum()):
        notes.append(
            f"Front points with more vehicles than their instance has: {over_fleet}. They count in every measure."
        )
    notes += _unsolved_notes(results)
    notes += _unchecked_notes(trials)
    notes += unreachable_notes(results)
    notes += _flag_notes(trials)
    notes += unequal_conditions(results)
    notes += record_notes(results)
    return notes


def answer_caveats(results: ResultFrames) -> list[str]:
    """Return a sentence that points to the main cautions, if there are any, since a reader may stop at the verdict."""
    trials = results.trials
    caveats = {
        "the budgets or other run conditions differ": any(unequal_conditions(results)),
        "trials are missing": not results.missing.empty,
        "some values are unchecked": not trials["checked"].all(),
        "some values cannot be reached": not unreachable_of(results).empty,
        "other objectives were optimised": (trials["objectives"] != trials["objectives_sought"]).any(),
    }
    found = [caveat for caveat, applies in caveats.items() if applies]
    return [f"But {joined(found)}: see the notes."] if found else []


def not_an_objective_notes(results: ResultFrames, shown: Sequence[str]) -> list[str]:
    """Return a note if a table shows quantities that are not among the objectives of every trial."""
    objective_sets = [text.split(",") for text in results.trials["objectives"].unique()]
    others = [name for name in shown if any(name not in objectives for objectives in objective_sets)]
    if not others:
        return []
    return [f"Not an objective here: {' and '.join(others)}. For the objectives, see --part fronts."]


def name_trials(trials: pd.DataFrame) -> str:
    """Return a list of the first few trials for a message, which says how many more there are."""
    return listed([name_trial(trial) for trial in trials.head(MOST_NAMED).itertuples()], total=len(trials))


def name_trial(trial: Any) -> str:
    """Return a name such as "R101.25 seed 1 (hybrid)" for a row of trials."""
    return f"{trial.instance}.{trial.customers} seed {trial.seed} ({trial.setting})"


def reference_front_notes(results: ResultFrames) -> list[str]:
    """Return a note on each source of the reference fronts, for a table that lists their points."""
    return [*shipped_front_notes(results), *_joint_front_notes(results)]


def indicator_notes(results: ResultFrames) -> list[str]:
    """Return what a reader must know about the indicators' values: that they are relative, or estimated."""
    return [*_joint_front_notes(results), *estimate_notes(references_of(results).values())]


def shipped_front_notes(results: ResultFrames) -> list[str]:
    """Return a note on how much is proved of the reference fronts that come with veabc, if any is used."""
    if not (fronts := _reference_fronts_from(results, SHIPPED)):
        return []
    proved = _how_much_is_proved(np.concatenate([front.proved for front in fronts]))
    return [f"Reference front for {counted(len(fronts), 'instance')}: the one shipped with veabc. {proved}."]


def _joint_front_notes(results: ResultFrames) -> list[str]:
    """Return a note if some reference front is made of the results themselves, which ties their scores to one table."""
    if not (fronts := _reference_fronts_from(results, JOINT)):
        return []
    note = f"The joint front is the reference for {counted(len(fronts), 'instance')}, so scores hold only here."
    if unchecked := sum(front.is_unchecked for front in fronts):
        note += f" On {unchecked} of them it rests on unchecked values, and a wrong one would move every score."
    return [note]


def _reference_fronts_from(results: ResultFrames, source: str) -> list[ReferenceFront]:
    references = references_of(results)
    fronts = [references[problem_key(row)] for row in results.trials[DATA_COLUMNS].drop_duplicates().itertuples()]
    return [front for front in fronts if len(front.points) and front.source == source]


def own_reference_notes(results: ResultFrames) -> list[str]:
    """Return a warning if a lone setting is measured against a joint front, of which even a poor one has all."""
    has_joint_front = any(front.source == JOINT for front in references_of(results).values())
    if results.trials.query("front_size > 0")["setting"].nunique() != 1 or not has_joint_front:
        return []
    return [
        "With no rival and no shipped reference front, the setting's own results go into its reference: a ratio near 1 "
        "does not show that it is good."
    ]


def unreachable_notes(results: ResultFrames) -> list[str]:
    """Return notes on the imported values that lie below a lower bound: a general one, and one for each point.

    Of a long front, only the first few points are named.
    """
    if (points := unreachable_of(results)).empty:
        return []
    general = (
        f"Values that cannot be reached ({len(points)}) are left out of every measure, and an instance that has no "
        "other counts as unsolved. They may be misprints, or from other data or another rounding."
    )
    named = points.groupby(["setting", "instance", "customers"]).head(_MOST_POINTS_NAMED)
    return [general, *dict.fromkeys(map(_why_unreachable, named.to_dict("records")))]


def record_notes(results: ResultFrames) -> list[str]:
    """Return notes on the results that beat a shipped reference front."""
    trials = results.trials
    notes = []
    for refutes_proof, points in new_records(results.measured.trials, points_of(results)).groupby("refutes"):
        names = [
            f"{row.instance}.{row.customers}, {counted(row.vehicles, 'vehicle')} and {row.distance:.2f} ({row.setting})"
            for row in points.itertuples()
        ]
        if refutes_proof:
            notes.append(f"Beats a proved reference point, so one of the two is wrong: {listed(names)}.")
        else:
            notes.append(f"Beats the reference front: {listed(names)}.")
    # Fronts on other objectives are long and nearly always have some new point, so only a larger hypervolume is news.
    larger = trials[~is_on_vehicles_and_distance(trials) & (trials["hypervolume_ratio"] > 1)]
    larger = larger[[references_of(results)[problem_key(trial)].source == SHIPPED for trial in larger.itertuples()]]
    if len(larger):
        notes.append(f"Beats the reference front, and so has a ratio above 1 ({len(larger)}): {name_trials(larger)}.")
    return notes


def _experiment_note(results: ResultFrames, best_of_seeds: bool) -> str:
    trials = results.trials
    if results.experiment:
        planned = counted(len(trials) + len(results.missing), "trial")
        sentences = [f"Experiment {results.experiment.name}: {len(trials)} of {planned}."]
    else:
        sentences = [f"No experiment lists these {len(trials)} trials, so none can be known to be missing."]
    if len(trials):
        sentences += _describe_problems(trials)
        sentences += _describe_seeds(results, best_of_seeds)
    return " ".join(sentences)


def _describe_problems(trials: pd.DataFrame) -> Iterator[str]:
    """Yield the rounding, any constraints, and the objectives unless they are vehicles and distance as in the paper."""
    yield f"Rounding: {', '.join(sorted(trials['rounding'].unique()))}."
    if not is_on_vehicles_and_distance(trials).all():
        named = objectives_among(trials)
        in_words = [objectives_in_words(text.split(","), named) for text in trials["objectives"].unique()]
        yield f"Objectives: {listed(in_words)}."
    if any(constraints := list(trials["rules"].unique())):
        yield f"Constraints: {listed((text or 'none' for text in constraints), most=3)}."


def _describe_seeds(results: ResultFrames, best_of_seeds: bool) -> Iterator[str]:
    trials = on_shared_seeds(attempted_trials(results), best_of_seeds) if best_of_seeds else results.trials
    ran = trials[~trials["imported"]]
    if ran.empty:
        yield "Imported."
        return
    counts = ran.groupby(["setting", *PROBLEM]).size()
    seeds = " to ".join(map(str, sorted({counts.min(), counts.max()})))
    if counts.max() == 1:
        yield f"One seed: {listed(sorted(ran['seed'].unique()), ' or ')}."
    elif best_of_seeds:
        yield f"The {seeds} seeds of an instance are joined into one front, and their times are summed."
    else:
        yield f"Means of {seeds} seeds."
    if len(trials) < len(results.trials):
        yield "Seeds that not every setting has are left out."


def _reference_solution_notes(trials: pd.DataFrame) -> Iterator[tuple[str | None, str]]:
    """Yield each source of best-known values that is used, with its note. None stands for instances without any."""
    instances = trials.drop_duplicates(PROBLEM)
    for reference, covered in instances["reference"].value_counts().sort_index().items():
        note = f"Reference for {covered} of {counted(len(instances), 'instance')}: {describe_reference(reference)}."
        if reference == BEST_FOUND and (unchecked := _rest_on_unchecked_distances(trials)):
            note += f" On {unchecked} of them it rests on unchecked values."
        yield reference, note
    if names := [f"{row.instance}.{row.customers}" for row in instances[instances["reference"].isna()].itertuples()]:
        yield None, f"No reference value, so left out of gaps and counts ({len(names)}): {', '.join(names)}."


def _rest_on_unchecked_distances(trials: pd.DataFrame) -> int:
    """Count the problems whose reference is the least distance found, and no trial with routes has found that."""
    shortest = trials[(trials["reference"] == BEST_FOUND) & (trials["gap"] == 0)]
    return int((~shortest.groupby(PROBLEM)["checked"].any()).sum())


def _other_objectives_notes(trials: pd.DataFrame) -> list[str]:
    """Return a note if some trials are measured on other objectives than those that their solver optimised."""
    others = trials[trials["objectives"] != trials["objectives_sought"]]
    if others.empty:
        return []
    judged = objectives_among(trials)
    named = [*judged, *objectives_among(trials, "objectives_sought")]
    optimised = listed(
        f"{listed(settings, ', ')} optimised {objectives_in_words(objectives.split(','), named)}"
        for objectives, settings in others.groupby("objectives_sought", sort=False)["setting"].unique().items()
    )
    return [
        f"Judged on {objectives_in_words(judged, named)}, which is not what was optimised: "
        f"{optimised}. Only the solutions on their stored fronts are evaluated."
    ]


def _unchecked_notes(trials: pd.DataFrame) -> list[str]:
    """Return a note on the settings that have no routes. It names them if a label has replaced their mark."""
    settings = list(trials.loc[~trials["checked"], "setting"].unique())
    if not settings:
        return []
    if all(setting.endswith(UNCHECKED) for setting in settings):
        return ["Settings marked unchecked are values without routes, which veabc cannot verify."]
    return [f"Unchecked, as they are values without routes, which veabc cannot verify: {joined(settings)}."]


def _unsolved_notes(results: ResultFrames) -> list[str]:
    """Return a note on the trials that found nothing, with the last reason that veabc wrote to each one's log."""
    trials = results.trials
    unsolved = trials[(trials["front_size"] == 0) & ~trials["trial_id"].isin(unreachable_of(results)["trial_id"])]
    if unsolved.empty:
        return []
    note = f"Trials that found no solution ({len(unsolved)}): {name_trials(unsolved)}."
    logs = results.logs.loc[results.logs["trial_id"].isin(unsolved["trial_id"]), "log"]
    reasons = logs.str.findall(rf"{LOG_MARK}(.{{1,200}})").str[-1].dropna().unique()
    if len(reasons):
        note += f" Why: {listed(reasons, ' Or: ', most=3)}"
    elif len(logs):
        note += " Their logs may say why: see `veabc status --log`."
    elif not unsolved["imported"].all():
        note += " Their solver ended without giving one, and may need more time."
    if unsolved["rules"].str.contains("max_vehicles").any():
        note += " Only solutions that keep to max_vehicles count, and there may be none."
    return [note]


def _flag_notes(trials: pd.DataFrame) -> Iterator[str]:
    for flag, meaning in FLAGS.items():
        counts = trials.loc[trials["timing_flag"] == flag, "setting"].value_counts(sort=False)
        if len(counts):
            names = [f"{setting} ({count})" for setting, count in counts.items()]
            yield f'Flagged "{flag}", as they {meaning}: trials of {listed(names)}.'


def _how_much_is_proved(is_proved: np.ndarray) -> str:
    if not is_proved.any():
        return "Its points are the best found, and not proved"
    proved = f"Proved: {is_proved.sum()} of {counted(len(is_proved), 'point')}"
    return proved if is_proved.all() else f"{proved}; the rest are only the best found"


def _why_unreachable(point: dict[str, Any]) -> str:
    too_low, bound = point["too_low"], point["bound"]
    has_vehicles = not np.isnan(point["vehicles"])
    values = [counted(int(point["vehicles"]), "vehicle")] if has_vehicles else []
    if not np.isnan(point["distance"]):
        values.append(f"{'' if has_vehicles else 'distance '}{point['distance']:.10g}")
    if too_low == "vehicles":
        reason = f"it takes at least {bound:.0f} vehicles"
    elif too_low == "distance":
        reason = f"no solution {'with so few ' if has_vehicles else ''}is shorter than {bound:.10g}"
    else:
        values.append(f"{too_low} {point[too_low]:.10g}")
        reason = f"no solution has less {too_low} than {bound:.10g}"
    problem = f"{point['instance']}.{point['customers']} under {point['rounding']} rounding"
    return f"{joined(values)} ({point['setting']}) cannot be reached on {problem}: {reason}."
