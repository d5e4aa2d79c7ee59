"""The public `load_results` and `Results`: stored trials as DataFrames, comparisons, figures and Pareto fronts."""

import os
import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from veabc.analysis.comparison.conditions import unequal_conditions
from veabc.analysis.comparison.corrections import HOLM
from veabc.analysis.comparison.criteria import DEFAULT_INDICATOR
from veabc.analysis.comparison.labels import find_setting, labelled
from veabc.analysis.measures.anytime import anytime_measures
from veabc.analysis.measures.reference_fronts import problem_key
from veabc.analysis.measures.same_problem import NAME_COLUMNS, PROBLEM
from veabc.analysis.measures.scales import SCALES
from veabc.analysis.result_frames import ResultFrames, fronts_of, points_of, references_of
from veabc.analysis.tables.formats.frame import as_frame
from veabc.analysis.tables.formats.html import as_html
from veabc.analysis.tables.inputs import TableInputs
from veabc.analysis.tables.notes import cautions
from veabc.analysis.tables.parts import build_tables, closing_view, tables_and_notes
from veabc.analysis.tables.rankings.single_measure import undefined_notes
from veabc.api.solved import PlotExtras, Solved
from veabc.errors import InputError, InputWarning, unknown_name_error
from veabc.problem.solution import Solution
from veabc.store.experiments import find_experiments
from veabc.store.file_access import existing_folder
from veabc.store.frames import load_snapshots
from veabc.store.instance_data import StoredInstances

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The table that gives each comparison.
_PART_FOR = {"fronts": "fronts", "distance": "sweep", "vehicles": "fleets"}


class Results(ResultFrames):
    """Stored trials, with their Pareto fronts and quality indicators, as pandas DataFrames.

    Get one from `veabc.load_results` or `veabc.run`. A trial is one run of one setting (a solver with its parameters)
    on one instance with one seed. The frames other than `trials` are read when first used, and
    docs/results-format.md lists all their columns. In a notebook, a Results shows itself as a short table.

    Attributes:
        trials: A row for each finished trial, with its `instance`, `setting`, `seed`, solver parameters and `seconds`,
            its fewest `vehicles` and least `distance`, its `gap` to the best-known distance in per cent, and the
            indicators `hypervolume_ratio`, `igd_plus` and `epsilon`.
        fronts: A row for each point of each trial's Pareto front, with a column for each objective and its `routes`.
        traces: A row for each recorded moment of each trial, with the `seconds`, the `iteration` and the best value so
            far of each objective.
        anytime: A row for each of about a dozen moments of each trial, with the `seconds`, the `evaluations`, and the
            `hypervolume_ratio` and `igd_plus` of the front that it had by then.
        operators: A row for each operator of each trial, with its `uses` and `successes`.
        logs: A row for each finished trial that printed anything, with the text as `log`.
        failures: A row for each trial that failed when it was last tried, with its `error` and `traceback`.
        missing: A row for each trial of the experiment that is not stored, including those that failed.
        reference_fronts: A row for each point of each instance's reference front, against which the indicators are
            measured, with its `source` and whether it is `proved` to be Pareto-optimal.

    Example:
        >>> results = veabc.load_results("results/published/fronts", "exact-25")
        >>> results.trials["instance"].nunique()
        56
        >>> results.fronts.query("instance == 'C101'")[["vehicles", "distance"]].round(1).to_dict("records")
        [{'vehicles': 3, 'distance': 191.3}]
    """

    @cached_property
    def anytime(self) -> pd.DataFrame:
        """How the quality of each trial's whole Pareto front grew during its search.

        Returns:
            Up to 12 rows for each trial, in order of time, and spread on a logarithmic scale. Each has the trial's
            labels and solver parameters, `seconds`, `evaluations`, `hypervolume_ratio` and `igd_plus`. The references
            and scales are those of `trials`, and a trial's last row has its values there. The earlier rows rest on
            values that the solver may only have claimed. A trial that was stored before format 4, or whose solver gave
            all its solutions at the end, has only its last row. An imported trial has none.

        Example:
            >>> results = veabc.load_results("results/published/fronts", "exact-25")
            >>> final = results.anytime.groupby("trial_id").last()
            >>> float(final["hypervolume_ratio"].min())
            1.0
        """
        rows = anytime_measures(self.trials, load_snapshots(self.folder, self.experiment), references_of(self))
        return self._with_labels(rows.assign(position=rows.groupby("trial_id").cumcount()))

    def compare(
        self,
        on: str = "fronts",
        *,
        against: str | None = None,
        correction: str = HOLM,
        label: Mapping[str, str] | None = None,
    ) -> pd.DataFrame:
        """Compare the settings with paired tests over the instances, as `veabc table` does.

        Args:
            on: What to rank the settings on. "fronts" is the hypervolume ratio of their Pareto fronts, "distance" is
                the gap of their least total distance, and "vehicles" is their fewest vehicles and then distance.
            against: The label of a control, against which each setting is tested. By default it is the sweep's control,
                and without one the leading setting, which "best" also asks for.
            correction: The correction for multiple tests, "holm" or "none".
            label: The texts to show in place of some settings' names, such as {"nsga2": "NSGA-II"}.

        Returns:
            A row for each instance size and setting, with the columns of `veabc table --format csv` for the part
            `fronts`, `sweep` or `fleets`. Numbers are not rounded. `customers`, `problem`, `setting`, `flagged` and the
            verdict `against the best` are text. A column that would be empty in every row is left out.

        Raises:
            InputError: If `on` is none of the three, if there is no such correction or setting, or if labels collide.

        Warns:
            InputWarning: For each thing that could change how the comparison is read, such as missing trials.

        Example:
            >>> results = veabc.load_results("results/published/solvers", "vehicles-200")
            >>> list(results.compare("vehicles").columns)
            ['customers', 'setting', 'n', 'vehicles', 'their gap %', ... 'p', 'against the best']
        """
        if on not in _PART_FOR:
            raise unknown_name_error("comparison", on, _PART_FOR)
        return self._as_frame(_PART_FOR[on], label, against=against, correction=correction)

    def per_instance(
        self,
        *,
        indicator: str = DEFAULT_INDICATOR,
        against: str | None = None,
        correction: str = HOLM,
        label: Mapping[str, str] | None = None,
    ) -> pd.DataFrame:
        """Compare the settings on each instance, over their runs, as `veabc table --part per-instance` does.

        Each setting is tested against a control with Wilcoxon's two-sided rank-sum test. A run that failed or found no
        solution counts as the worst.

        Args:
            indicator: What to compare the runs on: "hypervolume_ratio", "igd", "igd_plus", "epsilon", "spacing" or
                "gap". A front of one point has no spacing, so such a run is not counted in it.
            against: The label of the control. By default it is the sweep's control, or else the first setting.
            correction: The correction for the tests within one instance, "holm" or "none".
            label: The texts to show in place of some settings' names, such as {"nsga2": "NSGA-II"}.

        Returns:
            A row for each instance and setting, with `customers`, `instance`, `setting` and `indicator`, and with
            `problem` where that is needed to tell rows apart. `n`, `mean`, `sd`, `median` and `iqr` describe the runs,
            and are not rounded. `p` is the corrected p-value. `a12` is the probability that a run of this setting is
            better than one of the control, where a tie counts as a half. `mark` is "+" if the setting is significantly
            better, "-" if it is worse, and "=" if neither. It is empty for the control, and if the runs are too few.

        Raises:
            InputError: If there is no such indicator, correction or setting, or if labels collide.

        Warns:
            InputWarning: For each thing that could change how the comparison is read, such as missing trials.

        Example:
            >>> results = veabc.load_results("results/published/solvers", "vehicles-200")
            >>> list(results.per_instance(indicator="gap").columns)
            ['customers', 'instance', 'setting', 'indicator', 'n', 'mean', 'sd', 'median', 'iqr', 'p', 'a12', 'mark']
        """
        return self._as_frame("per-instance", label, indicator=indicator, against=against, correction=correction)

    def ranks(
        self,
        *,
        indicator: str = DEFAULT_INDICATOR,
        against: str | None = None,
        correction: str = HOLM,
        label: Mapping[str, str] | None = None,
    ) -> pd.DataFrame:
        """Rank the settings on each instance by their mean over the runs, as `veabc table --part ranks` does.

        If Friedman's test finds a difference, Wilcoxon's signed-rank test compares all pairs of settings. A run that
        failed or found no solution counts as the worst.

        Args:
            indicator: What to rank on: "hypervolume_ratio", "igd", "igd_plus", "epsilon", "spacing" or "gap".
            against: As for `per_instance`. It does not change the ranks, since all pairs are tested.
            correction: The correction for the tests of all pairs, "holm" or "none".
            label: The texts to show in place of some settings' names, such as {"nsga2": "NSGA-II"}.

        Returns:
            A row for each instance size and setting, the best first, with `customers` and `setting`, and with `problem`
            where that is needed to tell rows apart. `mean_rank` is 1 at best, and `friedman_p` is the p-value for all
            the settings of that size. Two settings share a letter in `group` if they cannot be told apart. The frame
            is empty if no two settings solved the same problem.

        Raises:
            InputError: If there is no such indicator, correction or setting, or if labels collide.

        Warns:
            InputWarning: For each thing that could change how the comparison is read, such as missing trials.

        Example:
            >>> results = veabc.load_results("results/published/solvers", "vehicles-200")
            >>> list(results.ranks(indicator="igd_plus").columns)
            ['customers', 'setting', 'mean_rank', 'friedman_p', 'group']
        """
        return self._as_frame("ranks", label, indicator=indicator, against=against, correction=correction)

    def coverage(
        self,
        *,
        indicator: str = DEFAULT_INDICATOR,
        against: str | None = None,
        correction: str = HOLM,
        label: Mapping[str, str] | None = None,
    ) -> pd.DataFrame:
        """Say how much of each setting's Pareto fronts each other one covers, as `veabc table --part coverage` does.

        A run that failed or found no solution covers nothing, and any run with a solution covers it wholly. It
        takes the same options as `per_instance`, so that one set serves all tables, but only `label` changes it.

        Args:
            indicator: As for `per_instance`.
            against: As for `per_instance`.
            correction: As for `per_instance`.
            label: The texts to show in place of some settings' names, such as {"nsga2": "NSGA-II"}.

        Returns:
            A row for each instance size and ordered pair of settings, with `customers`, `setting` and `other`, and with
            `problem` where that is needed to tell rows apart. `coverage` is the share of the other's points that the
            setting matches or beats: the mean over all pairs of their runs, and then over the instances. The frame is
            empty if no two settings solved the same problem.

        Raises:
            InputError: If there is no such indicator, correction or setting, or if labels collide.

        Warns:
            InputWarning: For each thing that could change how the comparison is read, such as missing trials.

        Example:
            >>> results = veabc.load_results("results/published/solvers", "vehicles-200")
            >>> list(results.coverage().columns)
            ['customers', 'setting', 'other', 'coverage']
        """
        return self._as_frame("coverage", label, indicator=indicator, against=against, correction=correction)

    def plot(self) -> "Figure":
        """Plot each setting's mean over the instances, with its 95% interval.

        The measure is the hypervolume ratio, with the gap beside it on the paper's objectives. If the sweep has a
        control, the rows show each setting's paired difference from it.

        Returns:
            A matplotlib Figure. It has curves if the settings are a sweep of one numeric parameter, and otherwise a
            row for each setting.

        Raises:
            InputError: If no instance has both a result and a reference.

        Example:
            >>> figure = veabc.load_results("results/published/solvers", "vehicles-200").plot()
            >>> figure.axes[0].get_xlabel().splitlines()[0]
            'hypervolume ratio'
        """
        from veabc.analysis.plots.sweep import comparison_plots

        if not (plots := comparison_plots(self)):
            raise InputError("no instance has a result and a reference, so there is nothing to draw")
        return plots[0].figure

    def solved(self, instance: str | None = None, *, setting: str | None = None, seed: int | None = None) -> Solved:
        """Return the stored Pareto front of one instance, with its routes, as `veabc.solve` would.

        If several trials match, the result is their joint front: the non-dominated points among them all.

        Args:
            instance: A name such as "R101", or "R101.25" with the number of customers, in either case. It may be left
                out if the results have only one instance.
            setting: Use only the trials of this setting. By default, all settings are used.
            seed: Use only the trials with this seed. By default, all seeds are used.

        Returns:
            A `Solved`, whose `seconds` are the total of the trials used.

        Raises:
            InputError: If no trial matches, if those that do are of more than one problem, or if the instance's data
                are no longer in the results folder.

        Example:
            >>> veabc.load_results("results/published/fronts", "exact-25").solved("C101.25")
            <Solved C101 in ... s: vehicles / distance 3 / 191.30>
        """
        first, *others = fronts_of(self, chosen_trials(self, instance, setting, seed))
        if others:
            raise InputError(f"these results have {1 + len(others)} instances; name one")
        return as_solved(self, *first)

    def _as_frame(self, part: str, labels: Mapping[str, str] | None, **options: Any) -> pd.DataFrame:
        inputs = TableInputs(labelled(self, labels), for_programs=True, **options)
        tables = build_tables(inputs, [part])
        for caution in [*cautions(inputs.results), *undefined_notes(inputs)]:
            warnings.warn(caution, InputWarning, stacklevel=3)
        return as_frame(tables[0]) if tables else pd.DataFrame(columns=[])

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
    """Load the trials that are stored in a results folder, and measure them against their references.

    Args:
        folder: The folder that a run or an import wrote to.
        experiment: The name of one experiment, or "latest". A list of names sets several experiments side by side,
            with each one's name in front of its settings' labels. By default, every trial in the folder is loaded.
        reference: The best-known values that gaps are measured from: "solomon-shortest", "solomon-page", "sintef",
            "homberger200-shortest", "homberger-large-shortest", or "best-found" for the best among these trials.
            "auto" picks the set that fits each instance and rounding.
        objectives: Objectives to evaluate the stored routes on, as a list or as a text with commas. By default, each
            trial is measured on the objectives that its solver optimised.
        scale: How the objectives are normalised for the indicators: "range" or "largest". By default, it is "largest"
            for vehicles and distance, with or without waiting, and "range" for all others. See docs/statistics.md.

    Returns:
        A `Results`.

    Raises:
        InputError: If the folder or an experiment does not exist, or if an option does not fit these trials.

    Warns:
        InputWarning: If several experiments are named, for each way in which their run conditions differ.

    Example:
        >>> results = veabc.load_results("results/published/fronts", "exact-25")
        >>> results
        <Results of exact-25 in ...: 56 trials, 56 instances, 1 setting, 1 seed>
        >>> float(results.trials["gap"].max())
        0.0
    """
    if scale not in (None, *SCALES):
        raise unknown_name_error("scale", scale, SCALES)
    path = existing_folder(folder)
    names = [experiment] if isinstance(experiment, str) else experiment or []
    results = Results(path, find_experiments(path, names), reference, objectives=objectives, scale=scale)
    if len(names) > 1:
        for difference in unequal_conditions(results):
            warnings.warn(difference, InputWarning, stacklevel=2)
    return results


def as_solved(results: Results, trials: pd.DataFrame, front: list[Solution]) -> Solved:
    """Return a Solved for some trials of one problem and their joint `front`. Its seconds are their total."""
    first = trials.iloc[0]
    if (instance := StoredInstances(results.folder).of_trial(first)) is None:
        raise InputError(
            f"{results.folder} lacks the data of {first['instance']}, which were in its folder `instances`"
        )
    reference = references_of(results)[problem_key(first)]
    points = points_of(results)
    rows_of = points.groupby("trial_id").indices
    values = points[list(reference.objectives)].to_numpy(float)
    fronts_by_setting = {
        setting: [values[rows_of.get(trial, [])] for trial in of_setting["trial_id"]]
        for setting, of_setting in trials.groupby("setting", sort=False)
    }
    drawn_with: PlotExtras = {
        "trials": fronts_by_setting,
        "reference": reference,
        "is_proved": bool(trials["proved"].any()),
    }
    return Solved(instance, front, float(trials["seconds"].sum()), None, reference.objectives, drawn_with)


def chosen_trials(results: Results, instance: str | None, setting: str | None, seed: int | None) -> pd.DataFrame:
    """Return the trials with this instance, setting and seed, where None stands for any.

    Raise an InputError if there are none, or if one instance's trials are of different problems.
    """
    trials = results.trials
    source = results.experiment.name if results.experiment else str(results.folder)
    if trials.empty:
        raise InputError(f"{source} has no finished trial")
    if instance is not None:
        trials = trials[_is_named(trials, instance, source)]
    if setting is not None:
        setting = find_setting(results, setting) or setting
    for column, value in (("setting", setting), ("seed", seed)):
        if value is not None:
            if value not in set(trials[column]):
                raise unknown_name_error(column, value, map(str, trials[column].unique()))
            trials = trials[trials[column] == value]
    problems = trials.drop_duplicates(PROBLEM)
    ambiguous = problems.loc[problems.duplicated(NAME_COLUMNS), "instance"]
    if len(ambiguous):
        raise InputError(
            f"these trials of {ambiguous.iloc[0]} differ in data, rounding, constraints or objectives; "
            "choose with --setting or -e"
        )
    return trials


def _is_named(trials: pd.DataFrame, instance: str, source: str) -> pd.Series:
    """Return which trials are on the instance, whose name may be in either case, and with or without its size."""
    names = trials["instance"] + "." + trials["customers"].astype(str)
    matches = (names.str.lower() == instance.lower()) | (trials["instance"].str.lower() == instance.lower())
    if not matches.any():
        choices = names if "." in instance else trials["instance"]
        raise InputError(f"in {source}: {unknown_name_error('instance', instance, choices)} See also --experiment.")
    if names[matches].nunique() > 1:
        raise InputError(f"{instance} is stored at several sizes: {', '.join(names[matches].unique())}")
    return matches
