"""Each figure of the paper beside ours, as the tables of results/published/paper/claims.md and the README."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import veabc
from experiments.common.publishing import markdown
from veabc.analysis.measures.gaps import EQUAL_WITHIN_PERCENT
from veabc.analysis.tables.paper_values import PAPER

DRAWS = 1000
SIZES = (25, 50, 100)
# No front here has more vehicles.
FLEETS = np.arange(30)
SECTORS_IN_THE_PAPER = {"C101": (14, 1034.6), "C102": (13, 964.2), "C103": (12, 957.9)}


class Fronts:
    """For each of many runs, the front on every instance. A distance is infinite where a fleet has no point."""

    def __init__(self, distances: np.ndarray, reference: np.ndarray) -> None:
        self.within = np.minimum.accumulate(distances, axis=-1)
        self.is_point = self.within < np.insert(self.within[..., :-1], 0, np.inf, axis=-1)
        self.reference = reference
        # The paper's "best known" is the shortest tour, which is the last point of the reference front.
        shortest = reference.min(axis=-1, keepdims=True)
        self.gaps = 100 * (self.within / shortest - 1)
        self.tour_gaps, self.fewest = self.gaps[..., -1], self.is_point.argmax(axis=-1)


class Study(NamedTuple):
    """`distances` is by instance, seed and fleet; `reference` by instance and fleet."""

    distances: np.ndarray
    reference: np.ndarray
    best_vehicles: np.ndarray
    is_proved: np.ndarray


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    def written(self, digits: int) -> str:
        value, low, high = (f"{number + 0.0:,.{digits}f}" for number in np.round(self, digits))
        return value if low == high else f"{value} ({low} to {high})"

    def verdict(self, claim: float) -> str:
        """The paper's figures are rounded, so each stands for a small range."""
        slack = 0.5 * 10.0 ** -len(str(claim).partition(".")[2])
        return (
            "**fits**" if self.low - slack <= claim <= self.high + slack else "higher" if self.low > claim else "lower"
        )


Measure = Callable[[Fronts], np.ndarray]


class Estimator:
    """The instances are the paper's own, so all that varies is the seeds. Each instance's are drawn separately."""

    def __init__(self, study: Study) -> None:
        instances, seeds, _ = study.distances.shape
        picks = np.random.default_rng(0).integers(seeds, size=(seeds, DRAWS, instances))
        drawn = study.distances[np.arange(instances), picks]
        self._single = [Fronts(each, study.reference) for each in (study.distances.swapaxes(0, 1), drawn[0])]
        self._best = [Fronts(each, study.reference) for each in (study.distances.min(axis=1)[None], drawn.min(axis=0))]

    def estimates(self, measure: Measure) -> tuple[Estimate, Estimate]:
        """For a single run, and for the best of all seeds."""
        runs, drawn = map(measure, self._single)
        single = Estimate(runs.mean(), *np.percentile(drawn, [2.5, 97.5]))
        (best,), drawn = map(measure, self._best)
        # A draw can miss the best seed but never beat it, so only the spread of the draws is of use.
        low, high = np.maximum(best + np.percentile(drawn, [2.5, 97.5]) - drawn.mean(), 0)
        return single, Estimate(best, min(low, best), max(high, best))


def study_of(results: veabc.Results, size: int) -> Study:
    points, known = (frame[frame["customers"] == size] for frame in (results.fronts, results.reference_fronts))
    names, seeds = sorted(set(points["instance"])), sorted(set(points["seed"]))
    distances = np.full((len(names), len(seeds), len(FLEETS)), np.inf)
    places = np.searchsorted(names, points["instance"]), np.searchsorted(seeds, points["seed"]), points["vehicles"]
    distances[places] = points["distance"]
    reference, is_proved = np.full((len(names), len(FLEETS)), np.inf), np.zeros((len(names), len(FLEETS)), dtype=bool)
    known_places = np.searchsorted(names, known["instance"]), known["vehicles"].astype(int)
    reference[known_places], is_proved[known_places] = known["distance"], known["proved"]
    return Study(distances, reference, points.groupby("instance")["best_vehicles"].first().to_numpy(), is_proved)


def text_claims(study: Study) -> Iterator[tuple[str, int, Measure, tuple[float | None, ...]]]:
    """What is measured, its decimals, and the paper's figure at each size."""

    def saving(vehicles: int) -> Measure:
        return lambda fronts: (np.minimum(study.best_vehicles - fronts.fewest, 3) == vehicles).sum(axis=-1)

    def mean_of_points(fronts: Fronts) -> np.ndarray:
        return np.mean(fronts.gaps, axis=(-2, -1), where=fronts.is_point)

    def tours(is_counted: Callable[[np.ndarray], np.ndarray]) -> Measure:
        return lambda fronts: is_counted(fronts.tour_gaps).sum(axis=-1)

    yield "Mean gap of the shortest tour, %", 2, lambda fronts: fronts.tour_gaps.mean(axis=-1), (0.3, 0.9, 1.3)
    yield "Worst such gap, %", 1, lambda fronts: fronts.tour_gaps.max(axis=-1), (2.08, 2.5, 2.4)
    yield "Mean gap of all points, %", 2, mean_of_points, (None, 3.4, 4.7)
    yield "Instances at the best-known distance", 0, tours(lambda gaps: gaps <= EQUAL_WITHIN_PERCENT), (56, 26, 38)
    yield "Instances below it", 0, tours(lambda gaps: gaps < -EQUAL_WITHIN_PERCENT), (0, 0, 0)
    yield "Instances with one vehicle fewer", 0, saving(1), (15, 11, 0)
    yield "With two fewer", 0, saving(2), (2, 2, 0)
    yield "With three or more fewer", 0, saving(3), (0, 1, 0)


def cell_claims(study: Study) -> Iterator[tuple[str, int, Measure, tuple[float | None, ...]]]:
    def cell(sign: int, is_longer: bool) -> Measure:
        in_row = np.sign(FLEETS - study.best_vehicles[:, None]) == sign
        return lambda own: (own.is_point & in_row & ((own.gaps > EQUAL_WITHIN_PERCENT) == is_longer)).sum(axis=(-2, -1))

    for row, fleet in enumerate(("> Best_v, more", "= Best_v, as many", "< Best_v, fewer")):
        for column, tour in enumerate(("> Best_t, longer", "= Best_t, equal")):
            figures = tuple(PAPER[str(size)].cells[row][column] for size in SIZES)
            yield f"Opt_v {fleet} vehicles; Opt_t {tour} tour", 0, cell(1 - row, is_longer=column == 0), figures


def claim_tables(folder: Path) -> dict[str, str]:
    results = veabc.load_results(folder, "paper")
    studies = {size: study_of(results, size) for size in SIZES}
    estimators = {size: Estimator(study) for size, study in studies.items()}
    tables = {"fronts": _front_table(studies, estimators), "sectors": _sector_table(folder)}
    tables["short"] = _short_table(studies, estimators)
    for name, claims in (("text", text_claims), ("cells", cell_claims)):
        rows = []
        for by_size in zip(*(claims(study) for study in studies.values()), strict=True):
            label = by_size[0][0]
            for index, (size, (_, digits, measure, figures)) in enumerate(zip(SIZES, by_size, strict=True)):
                if (figure := figures[index]) is not None:
                    both = estimators[size].estimates(measure)
                    judged = [cell for own in both for cell in (own.written(digits), own.verdict(figure))]
                    rows.append([label, size, figure, *judged])
                    label = ""
        tables[name] = markdown(
            ["Figure", "Customers", "Paper", "A single run", "Verdict", "Best of ten", "Verdict"], rows
        )
    return tables


def _short_table(studies: dict[int, Study], estimators: dict[int, Estimator]) -> str:
    rows = []
    for index, (size, study) in enumerate(studies.items()):
        pairs = [
            (f"{estimators[size].estimates(measure)[0].value:.0f}", figures[index])
            for _, _, measure, figures in cell_claims(study)
        ]
        for row, fleet in enumerate(("> Best_v, more", "= Best_v, equal", "< Best_v, fewer")):
            rows.append(["" if row else size, f"Opt_v {fleet}", *pairs[2 * row], *pairs[2 * row + 1]])
    tours = [
        f"Opt_t {tour}: {whose}" for tour in ("> Best_t, longer", "= Best_t, equal") for whose in ("veabc", "paper")
    ]
    return markdown(["Customers", "Vehicles", *tours], rows)


def _front_table(studies: dict[int, Study], estimators: dict[int, Estimator]) -> str:
    columns = []
    for size, study in studies.items():
        is_point = np.isfinite(study.reference)
        fewest = is_point.argmax(axis=-1)
        has_smaller = fewest < study.best_vehicles
        measures = [_fleets_within(study.best_vehicles - 1), _fleets_within(fewest)]
        measures += [_share_reached(is_point), _share_reached(study.is_proved)]
        found = [own.written(0) for measure in measures for own in estimators[size].estimates(measure)]
        columns.append([has_smaller.sum(), *found[:4], is_point.sum(), *found[4:6], study.is_proved.sum(), *found[6:]])
    labels = [
        "**Instances where a smaller fleet than the shortest tour's exists**",
        *_both("VE-ABC finds one"),
        *_both("Instances where VE-ABC has the smallest fleet known"),
        "**Points on the reference fronts**",
        *_both("Share that VE-ABC reaches, %"),
        "**Those of them that are proved**",
        *_both("Share that VE-ABC reaches, %"),
    ]
    return markdown(["", *(f"{size} customers" for size in SIZES)], list(zip(labels, *columns, strict=True)))


def _both(label: str) -> list[str]:
    return [f"{label}: a single run", f"{label}: best of ten"]


def _fleets_within(fleets: np.ndarray) -> Measure:
    return lambda own: (own.fewest <= fleets).sum(axis=-1)


def _share_reached(counted: np.ndarray) -> Measure:
    allowed = 1 + EQUAL_WITHIN_PERCENT / 100
    return lambda own: 100 * (counted & (own.within <= allowed * own.reference)).sum(axis=(-2, -1)) / counted.sum()


def _sector_table(folder: Path) -> str:
    trials, rows = veabc.load_results(folder, "sectors").trials, []
    for name, claims in SECTORS_IN_THE_PAPER.items():
        for measure, claim, digits in zip(("vehicles", "distance"), claims, (0, 1), strict=True):
            values = trials.loc[trials["instance"] == name, measure]
            single = Estimate(values.mean(), values.min(), values.max())
            rows.append([name, measure, claim, single.written(digits), single.verdict(claim), values.min().round(1)])
    return markdown(["Instance", "Figure", "Paper", "A single run", "Verdict", "Best of ten"], rows)
