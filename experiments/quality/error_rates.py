"""Simulate how often the tables' intervals hold the true mean, and how often their test parts equal settings.

    python -m experiments.quality.error_rates

The simulation is seeded, and takes about three minutes. Beside textbook distributions, it draws instances from the
published results, whose mean over all 56 is then the true one.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

import veabc
from experiments.common.publishing import PUBLISHED
from veabc.analysis.comparison.ranking import compare_with_control, rank_settings
from veabc.analysis.comparison.statistics import mean_interval
from veabc.analysis.comparison.verdicts import Verdict

DRAWS = 2000
INSTANCES = (2, 4, 8, 16, 56)


class EqualSettings:
    """Stands in for `Costs`, with settings whose costs are drawn from one normal distribution."""

    def __init__(self, random: np.random.Generator, settings: int, instances: int) -> None:
        self.problems = range(instances)
        self._costs = {str(number): random.normal(size=(instances, 1)) for number in range(settings)}

    def between_settings(self, setting: str, other: str) -> np.ndarray:
        return self._costs[setting] - self._costs[other]

    def in_order(self) -> list[str]:
        return sorted(self._costs, key=lambda setting: self._costs[setting].mean())


def textbook_populations() -> dict[str, np.ndarray]:
    """Return a large sample of each of a symmetric, a skewed and a very skewed distribution."""
    random = np.random.default_rng(0)
    return {name: getattr(random, name)(size=100_000) for name in ("normal", "exponential", "lognormal")}


def published_populations() -> dict[str, np.ndarray]:
    """Return the instances' means of some published measures."""
    paper = veabc.load_results(PUBLISHED / "paper", "paper").trials
    waiting = veabc.load_results(PUBLISHED / "two-objectives", "waiting").trials
    chosen = {
        "paper's ratio at 100 customers": (paper.query("customers == 100"), "hypervolume_ratio"),
        "paper's gap at 100 customers": (paper.query("customers == 100"), "gap"),
        "hybrid's ratio with waiting": (waiting.query("solver == 'hybrid'"), "hypervolume_ratio"),
        "paper's gap at 25 customers": (paper.query("customers == 25"), "gap"),
    }
    return {name: trials.groupby("instance")[measure].mean().to_numpy() for name, (trials, measure) in chosen.items()}


def coverage(population: np.ndarray, instances: int, draws: int = DRAWS) -> float:
    """Return the share of random samples of so many instances whose interval holds the population's mean."""
    samples = np.random.default_rng(instances).choice(population, (draws, instances))
    lows, highs = np.transpose([mean_interval(sample) for sample in samples])
    return float(np.mean((lows <= population.mean()) & (population.mean() <= highs)))


def error_rates(settings: int, instances: int, draws: int = DRAWS) -> dict[str, float]:
    """Return the shares of draws in which equal settings get a verdict that parts them."""
    random = np.random.default_rng(settings)

    def has(verdicts: dict[str, Verdict], wrong: Sequence[Verdict]) -> bool:
        return any(verdict in wrong for verdict in verdicts.values())

    errors = []
    for _ in range(draws):
        costs: Any = EqualSettings(random, settings, instances)
        ranked, controlled = rank_settings(costs, ()).verdicts, compare_with_control(costs, "0").verdicts
        errors.append(
            {
                "one is worse than the leader": has(ranked, [Verdict.WORSE]),
                "one is the best": has(ranked, [Verdict.BEST]),
                "one differs from a control": has(controlled, [Verdict.BETTER, Verdict.WORSE]),
            }
        )
    return pd.DataFrame(errors).mean().to_dict()


if __name__ == "__main__":
    populations = textbook_populations() | published_populations()
    covered = {name: {count: coverage(values, count) for count in INSTANCES} for name, values in populations.items()}
    print("Per cent of intervals that hold the true mean, by the number of instances")
    print((100 * pd.DataFrame(covered).T).round(1).to_string(), flush=True)
    rates = {settings: error_rates(settings, 56) for settings in (2, 4, 8)}
    print("\nPer cent of draws with a wrong verdict on 56 instances, by the number of equal settings")
    print((100 * pd.DataFrame(rates)).round(1).to_string())
