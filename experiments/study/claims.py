"""The tables of results/published/paper/claims.md and the README, which compare the paper's values with ours.

`python experiments/rebuild.py` makes them, from the results that paper.py has stored.

A Pareto front is held here as an array of distances, indexed by the number of vehicles. Each measure is estimated for
a single run and for the best of ten, with an interval from resampling the seeds.
"""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import veabc
from experiments.common.publishing import markdown
from veabc.analysis.measures.gaps import EQUAL_WITHIN_PERCENT
from veabc.analysis.tables.paper_values import PAPER

RESAMPLES = 1000
SIZES = (25, 50, 100)
# These are the possible numbers of vehicles. No front of this study has a point with more.
FLEETS = np.arange(30)
# The paper reports these vehicles and distances for its sector heuristic.
SECTORS_IN_THE_PAPER = {"C101": (14, 1034.6), "C102": (13, 964.2), "C103": (12, 957.9)}


class RunFronts:
    """The fronts of many runs, where a run has one front for every instance.

    The arrays are indexed by run, instance and fleet size, unless they say otherwise. `distances` is infinite where
    a front has no point with that many vehicles.

    Attributes:
        shortest_within: The shortest distance with at most this many vehicles.
        is_point: Whether the front has a non-dominated point with this many vehicles.
        reference: The distances of the reference fronts, by instance and fleet size.
        gaps: The gap of `shortest_within` to the best-known distance, in per cent.
        shortest_gaps: The gap of the front's shortest distance, by run and instance.
        fewest_vehicles: The smallest fleet on the front, by run and instance.
    """

    def __init__(self, distances: np.ndarray, reference: np.ndarray) -> None:
        self.shortest_within = np.minimum.accumulate(distances, axis=-1)
        with_one_vehicle_fewer = np.insert(self.shortest_within[..., :-1], 0, np.inf, axis=-1)
        self.is_point = self.shortest_within < with_one_vehicle_fewer
        self.reference = reference
        # The paper's "best known" is the shortest distance, which is that of the reference front's last point.
        best_known = reference.min(axis=-1, keepdims=True)
        self.gaps = 100 * (self.shortest_within / best_known - 1)
        self.shortest_gaps = self.gaps[..., -1]
        self.fewest_vehicles = self.is_point.argmax(axis=-1)


class Study(NamedTuple):
    """The stored results and the reference fronts at one number of customers.

    Attributes:
        distances: The fronts that VE-ABC found, by instance, seed and fleet size.
        reference: The reference fronts, by instance and fleet size.
        best_vehicles: The number of vehicles in each instance's best-known solution.
        is_proved: Whether each point of `reference` is proved optimal.
    """

    distances: np.ndarray
    reference: np.ndarray
    best_vehicles: np.ndarray
    is_proved: np.ndarray


class Estimate(NamedTuple):
    """A measured value, with the interval from `low` to `high` around it."""

    value: float
    low: float
    high: float

    def formatted(self, digits: int) -> str:
        """Return the value as text, followed by its interval unless both ends round to the same number."""
        # Adding 0.0 turns -0.0 into 0.0.
        value, low, high = (f"{number + 0.0:,.{digits}f}" for number in np.round(self, digits))
        return value if low == high else f"{value} ({low} to {high})"

    def verdict(self, reported: float) -> str:
        """Return whether the interval holds the value that the paper reports, or else lies higher or lower."""
        # The paper's values are rounded, so each stands for a range of half its last digit on either side.
        decimals = len(str(reported).partition(".")[2])
        slack = 0.5 * 10.0**-decimals
        if self.low - slack <= reported <= self.high + slack:
            return "**fits**"
        return "higher" if self.low > reported else "lower"


# A measure gives one number for each run.
RunMeasure = Callable[[RunFronts], np.ndarray]


class PaperClaim(NamedTuple):
    """A measure that the paper reports. `reported` has its value at each of SIZES, or None where it gives none."""

    label: str
    digits: int
    measure: RunMeasure
    reported: tuple[float | None, ...]


class Estimator:
    """Estimates of any measure on one study, with 95% intervals from resampling.

    The instances are the paper's own, so only the seeds are resampled. They are drawn separately for each instance.
    """

    def __init__(self, study: Study) -> None:
        instances, seeds, _ = study.distances.shape
        picks = np.random.default_rng(0).integers(seeds, size=(seeds, RESAMPLES, instances))
        resampled = study.distances[np.arange(instances), picks]
        self._runs = RunFronts(study.distances.swapaxes(0, 1), study.reference)
        self._resampled_runs = RunFronts(resampled[0], study.reference)
        self._best = RunFronts(study.distances.min(axis=1)[None], study.reference)
        self._resampled_best = RunFronts(resampled.min(axis=0), study.reference)

    def single_run(self, measure: RunMeasure) -> Estimate:
        """Estimate the measure for a single run, as its mean over the seeds."""
        low, high = np.percentile(measure(self._resampled_runs), [2.5, 97.5])
        return Estimate(measure(self._runs).mean(), low, high)

    def best_of_all_seeds(self, measure: RunMeasure) -> Estimate:
        """Estimate the measure for the joint front of all seeds."""
        (best,) = measure(self._best)
        resampled = measure(self._resampled_best)
        # A resample can miss the best seed but never beat it. So only the spread is used, centred on the value.
        low, high = np.maximum(best + np.percentile(resampled, [2.5, 97.5]) - resampled.mean(), 0)
        return Estimate(best, min(low, best), max(high, best))


def claim_tables(folder: Path) -> dict[str, str]:
    """Return the Markdown tables for the results in this folder, by the names that mark their places in the pages."""
    results = veabc.load_results(folder, "paper")
    studies = {size: study_of(results, size) for size in SIZES}
    estimators = {size: Estimator(study) for size, study in studies.items()}
    return {
        "fronts": _reference_front_table(studies, estimators),
        "sectors": _sector_table(folder),
        "short": _readme_table(studies, estimators),
        "text": _verdict_table(claims_in_text, studies, estimators),
        "cells": _verdict_table(claims_in_table_1, studies, estimators),
    }


def study_of(results: veabc.Results, size: int) -> Study:
    """Arrange the fronts and the reference fronts of the instances with `size` customers as arrays."""
    points = results.fronts[results.fronts["customers"] == size]
    names = sorted(set(points["instance"]))
    seeds = sorted(set(points["seed"]))
    distances = np.full((len(names), len(seeds), len(FLEETS)), np.inf)
    indices = np.searchsorted(names, points["instance"]), np.searchsorted(seeds, points["seed"]), points["vehicles"]
    distances[indices] = points["distance"]

    known = results.reference_fronts[results.reference_fronts["customers"] == size]
    known_indices = np.searchsorted(names, known["instance"]), known["vehicles"].astype(int)
    reference = np.full((len(names), len(FLEETS)), np.inf)
    reference[known_indices] = known["distance"]
    is_proved = np.zeros(reference.shape, dtype=bool)
    is_proved[known_indices] = known["proved"]
    return Study(distances, reference, points.groupby("instance")["best_vehicles"].first().to_numpy(), is_proved)


def claims_in_text(study: Study) -> Iterator[PaperClaim]:
    """Yield the measures that the paper reports in its text."""

    def mean_gap(fronts: RunFronts) -> np.ndarray:
        return fronts.shortest_gaps.mean(axis=-1)

    def worst_gap(fronts: RunFronts) -> np.ndarray:
        return fronts.shortest_gaps.max(axis=-1)

    def mean_gap_of_all_points(fronts: RunFronts) -> np.ndarray:
        return np.mean(fronts.gaps, axis=(-2, -1), where=fronts.is_point)

    def count_at_best_known(fronts: RunFronts) -> np.ndarray:
        return (fronts.shortest_gaps <= EQUAL_WITHIN_PERCENT).sum(axis=-1)

    def count_below_best_known(fronts: RunFronts) -> np.ndarray:
        return (fronts.shortest_gaps < -EQUAL_WITHIN_PERCENT).sum(axis=-1)

    def count_saving(vehicles: int) -> RunMeasure:
        # Savings of more than three vehicles count as three.
        return lambda fronts: (np.minimum(study.best_vehicles - fronts.fewest_vehicles, 3) == vehicles).sum(axis=-1)

    yield PaperClaim("Mean gap of the shortest distance, %", 2, mean_gap, (0.3, 0.9, 1.3))
    yield PaperClaim("Worst such gap, %", 1, worst_gap, (2.08, 2.5, 2.4))
    yield PaperClaim("Mean gap of all points, %", 2, mean_gap_of_all_points, (None, 3.4, 4.7))
    yield PaperClaim("Instances at the best-known distance", 0, count_at_best_known, (56, 26, 38))
    yield PaperClaim("Instances below it", 0, count_below_best_known, (0, 0, 0))
    yield PaperClaim("Instances with one vehicle fewer", 0, count_saving(1), (15, 11, 0))
    yield PaperClaim("With two fewer", 0, count_saving(2), (2, 2, 0))
    yield PaperClaim("With three or more fewer", 0, count_saving(3), (0, 1, 0))


def claims_in_table_1(study: Study) -> Iterator[PaperClaim]:
    """Yield the six cells of the paper's Table 1, row by row. Its word for the total distance is "tour".

    A cell counts the points that have more, as many or fewer vehicles than the best-known solution, and a longer or
    an equal distance.
    """

    def count_points(fleet_sign: int, is_longer: bool) -> RunMeasure:
        in_row = np.sign(FLEETS - study.best_vehicles[:, None]) == fleet_sign

        def measure(fronts: RunFronts) -> np.ndarray:
            in_column = (fronts.gaps > EQUAL_WITHIN_PERCENT) == is_longer
            return (fronts.is_point & in_row & in_column).sum(axis=(-2, -1))

        return measure

    rows = [("> Best_v, more", 1), ("= Best_v, as many", 0), ("< Best_v, fewer", -1)]
    columns = [("> Best_t, longer", True), ("= Best_t, equal", False)]
    for row, (fleet, fleet_sign) in enumerate(rows):
        for column, (tour, is_longer) in enumerate(columns):
            label = f"Opt_v {fleet} vehicles; Opt_t {tour} tour"
            reported = tuple(PAPER[str(size)].cells[row][column] for size in SIZES)
            yield PaperClaim(label, 0, count_points(fleet_sign, is_longer), reported)


def _verdict_table(
    claims_of: Callable[[Study], Iterator[PaperClaim]], studies: dict[int, Study], estimators: dict[int, Estimator]
) -> str:
    """Return a table with a row for each claim and size, in which both of our estimates get a verdict."""
    rows = []
    for claim_at_each_size in zip(*(claims_of(study) for study in studies.values()), strict=True):
        label = claim_at_each_size[0].label
        for index, (size, claim) in enumerate(zip(SIZES, claim_at_each_size, strict=True)):
            reported = claim.reported[index]
            if reported is None:
                continue
            row = [label, size, reported]
            estimator = estimators[size]
            for estimate in (estimator.single_run(claim.measure), estimator.best_of_all_seeds(claim.measure)):
                row += [estimate.formatted(claim.digits), estimate.verdict(reported)]
            rows.append(row)
            # Only a claim's first row shows its label.
            label = ""
    return markdown(["Measure", "Customers", "Paper", "A single run", "Verdict", "Best of ten", "Verdict"], rows)


def _readme_table(studies: dict[int, Study], estimators: dict[int, Estimator]) -> str:
    """Return the paper's Table 1 in its own layout, with our mean for a single run beside each of its cells."""
    rows = []
    for index, (size, study) in enumerate(studies.items()):
        cells = [
            (f"{estimators[size].single_run(claim.measure).value:.0f}", claim.reported[index])
            for claim in claims_in_table_1(study)
        ]
        for row, fleet in enumerate(("more (Opt_v > Best_v)", "as many (Opt_v = Best_v)", "fewer (Opt_v < Best_v)")):
            longer, equal = cells[2 * row], cells[2 * row + 1]
            rows.append([size if row == 0 else "", fleet, *longer, *equal])
    distances = ("Longer (Opt_t > Best_t)", "As long (Opt_t = Best_t)")
    headings = [heading for distance in distances for heading in (f"{distance}: veabc", "the paper")]
    return markdown(["Customers", "Vehicles", *headings], rows)


def _reference_front_table(studies: dict[int, Study], estimators: dict[int, Estimator]) -> str:
    """Return the table of how much of the reference fronts VE-ABC finds, with a column for each size."""
    columns = [_reference_front_cells(study, estimators[size]) for size, study in studies.items()]
    rows = [[cells[0][0], *(value for _, value in cells)] for cells in zip(*columns, strict=True)]
    return markdown(["", *(f"{size} customers" for size in SIZES)], rows)


def _reference_front_cells(study: Study, estimator: Estimator) -> list[tuple[str, object]]:
    """Return one column of that table, as the label and the value of each row."""

    def estimates(label: str, measure: RunMeasure) -> list[tuple[str, object]]:
        return [
            (f"{label}: a single run", estimator.single_run(measure).formatted(0)),
            (f"{label}: best of ten", estimator.best_of_all_seeds(measure).formatted(0)),
        ]

    is_point = np.isfinite(study.reference)
    fewest_known = is_point.argmax(axis=-1)
    has_smaller_fleet = fewest_known < study.best_vehicles
    return [
        ("**Instances where a smaller fleet than the shortest solution's exists**", has_smaller_fleet.sum()),
        *estimates("VE-ABC finds one", _count_within_fleet(study.best_vehicles - 1)),
        *estimates("Instances where VE-ABC has the smallest fleet known", _count_within_fleet(fewest_known)),
        ("**Points on the reference fronts**", is_point.sum()),
        *estimates("Share that VE-ABC reaches, %", _share_reached(is_point)),
        ("**Those of them that are proved**", study.is_proved.sum()),
        *estimates("Share that VE-ABC reaches, %", _share_reached(study.is_proved)),
    ]


def _count_within_fleet(fleets: np.ndarray) -> RunMeasure:
    """Return a measure that counts the instances on which a run needs at most that instance's entry of `fleets`."""
    return lambda fronts: (fronts.fewest_vehicles <= fleets).sum(axis=-1)


def _share_reached(is_counted: np.ndarray) -> RunMeasure:
    """Return a measure of the percentage of these reference points that a run equals with no more vehicles."""
    tolerance = 1 + EQUAL_WITHIN_PERCENT / 100

    def measure(fronts: RunFronts) -> np.ndarray:
        is_reached = fronts.shortest_within <= tolerance * fronts.reference
        return 100 * (is_counted & is_reached).sum(axis=(-2, -1)) / is_counted.sum()

    return measure


def _sector_table(folder: Path) -> str:
    """Return the table of the sector heuristic. Its intervals are the ranges over the seeds."""
    trials = veabc.load_results(folder, "sectors").trials
    rows = []
    for name, (vehicles, distance) in SECTORS_IN_THE_PAPER.items():
        for objective, reported, digits in (("vehicles", vehicles, 0), ("distance", distance, 1)):
            values = trials.loc[trials["instance"] == name, objective]
            single = Estimate(values.mean(), values.min(), values.max())
            best = values.min().round(1)
            rows.append([name, objective, reported, single.formatted(digits), single.verdict(reported), best])
    return markdown(["Instance", "Objective", "Paper", "A single run", "Verdict", "Best of ten"], rows)
