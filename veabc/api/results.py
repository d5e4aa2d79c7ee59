"""`load_results`, and what `Results` can show of themselves."""

import os
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from veabc.analysis.measures.reference_fronts import key_of
from veabc.analysis.measures.same_problem import NAME, PROBLEM
from veabc.analysis.measures.scales import SCALES
from veabc.analysis.results import ResultFrames, fronts_of, points_of, references_of
from veabc.analysis.tables.formats.html import as_html
from veabc.analysis.tables.notes import cautions
from veabc.analysis.tables.parts import View, closing_view, tables_and_notes
from veabc.analysis.unequal_conditions import unequal_conditions
from veabc.api.solved import Solved
from veabc.errors import InputError, InputWarning, unknown
from veabc.problem.solution import Solution
from veabc.store.experiments import find_experiments
from veabc.store.files import existing_folder
from veabc.store.instances import StoredInstances

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COMPARED_ON = {"fronts": "fronts", "distance": "sweep", "vehicles": "fleets"}


class Results(ResultFrames):
    """The public frames are `trials`, `fronts`, `traces`, `operators`, `logs`, `failures`, `missing` and
    `reference_fronts`.

    Each is read when first used. docs/results-format.md lists their columns.
    """

    def compare(self, on: str = "fronts") -> pd.DataFrame:
        """The settings compared on whole `fronts`, on `distance` or on fewest `vehicles`, in the columns of the CSV.

        An InputWarning gives whatever could change how it is read.
        """
        if on not in _COMPARED_ON:
            raise unknown("comparison", on, _COMPARED_ON)
        tables, _ = tables_and_notes(self, View("csv", [_COMPARED_ON[on]]))
        for caution in cautions(self):
            warnings.warn(caution, InputWarning, stacklevel=2)
        frame = pd.DataFrame([row for table in tables for row in table.rows], columns=tables[0].names if tables else [])
        texts = {"customers", "problem", "setting", "flagged", "against the best"}
        return frame.map(str).assign(**{name: pd.to_numeric(frame[name]) for name in frame if name not in texts})

    def plot(self) -> "Figure":
        """The comparison of the settings, with its intervals: as curves, if they are a sweep of one number."""
        from veabc.analysis.plots.sweep import comparison_plots

        if not (plots := comparison_plots(self)):
            raise InputError("no instance has a result and a reference, so there is nothing to draw")
        return plots[-1].figure

    def solved(self, instance: str | None = None, *, setting: str | None = None, seed: int | None = None) -> Solved:
        """The stored front of an instance such as `R101.25`. Several settings or seeds give the best of them all."""
        first, *others = fronts_of(self, chosen_trials(self, instance, setting, seed))
        if others:
            raise InputError(f"these results have {1 + len(others)} instances; name one")
        return as_solved(self, *first)

    def _repr_html_(self) -> str:
        return as_html(*tables_and_notes(self, closing_view(self)))


def load_results(
    folder: str | os.PathLike[str],
    experiment: str | Sequence[str] | None = None,
    reference: str = "auto",
    *,
    objectives: str | Sequence[str] | None = None,
    scale: str | None = None,
) -> Results:
    """Every trial in the folder, or only those of the experiment named, which may be `latest`.

    Several experiments are set side by side, with their names in front of their settings' labels. An InputWarning
    says where they did not run on equal terms.

    `reference` names the best-known figures that gaps are measured from: `auto`, `solomon-shortest`,
    `solomon-page`, `sintef`, `homberger200-shortest`, `homberger-large-shortest` or `best-found`. With `objectives`,
    the stored routes are judged on those instead of what was sought. `scale` is `range` or `largest`.
    """
    if scale not in (None, *SCALES):
        raise unknown("scale", scale, SCALES)
    path = existing_folder(folder)
    names = [experiment] if isinstance(experiment, str) else experiment or []
    results = Results(path, find_experiments(path, names), reference, objectives=objectives, scale=scale)
    for difference in unequal_conditions(results.trials) if len(names) > 1 else ():
        warnings.warn(difference, InputWarning, stacklevel=2)
    return results


def as_solved(results: Results, trials: pd.DataFrame, front: list[Solution]) -> Solved:
    """Of the trials of one problem, and their joint front. Its seconds are those of all."""
    first, points = trials.iloc[0], points_of(results)
    if (instance := StoredInstances(results.folder).of_trial(first)) is None:
        raise InputError(
            f"{results.folder} lacks the data of {first['instance']}, which were in its folder `instances`"
        )
    reference, rows_of = references_of(results)[key_of(first)], points.groupby("trial_id").indices
    values = points[list(reference.objectives)].to_numpy(float)
    seeds = {
        setting: [values[rows_of.get(trial, [])] for trial in own["trial_id"]]
        for setting, own in trials.groupby("setting", sort=False)
    }
    drawn_with = {"trials": seeds, "reference": reference, "is_proved": bool(trials["proved"].any())}
    return Solved(instance, front, float(trials["seconds"].sum()), None, reference.objectives, drawn_with)


def chosen_trials(results: Results, instance: str | None, setting: str | None, seed: int | None) -> pd.DataFrame:
    trials, source = results.trials, results.experiment.name if results.experiment else str(results.folder)
    if trials.empty:
        raise InputError(f"{source} has no finished trial")
    if instance is not None:
        trials = trials[_is_named(trials, instance, source)]
    for column, value in (("setting", setting), ("seed", seed)):
        if value is not None:
            if value not in set(trials[column]):
                raise unknown(column, value, map(str, trials[column].unique()))
            trials = trials[trials[column] == value]
    problems = trials.drop_duplicates(PROBLEM)
    for name in problems.loc[problems.duplicated(NAME), "instance"]:
        raise InputError(
            f"these trials of {name} differ in data, rounding, rules or objectives; choose with --setting or -e"
        )
    return trials


def _is_named(trials: pd.DataFrame, instance: str, source: str) -> pd.Series:
    names = trials["instance"] + "." + trials["customers"].astype(str)
    matches = (names.str.lower() == instance.lower()) | (trials["instance"].str.lower() == instance.lower())
    if not matches.any():
        raise InputError(f"in {source}: {unknown('instance', instance, names.unique())} See also --experiment.")
    if names[matches].nunique() > 1:
        raise InputError(f"{instance} is stored at several sizes: {', '.join(names[matches].unique())}")
    return matches
