"""Splits the instances, and the budget of trials, between the search and the final test of its winner."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from veabc.errors import InputError
from veabc.runner.planning.plan import PlannedInstance
from veabc.runner.tuning.config import TuneConfig

# The defaults and the winner both run on the held-out instances. Together they get at most this share of the trials.
MAX_TEST_SHARE = 0.4
# The search must have room to run the defaults, and this many candidates, on all the training pairs.
MIN_FULLY_RUN_CANDIDATES = 8

# An instance and a seed. Throughout the tuning this is called a pair.
Pair = tuple[PlannedInstance, int]


class TrainTestSplit(NamedTuple):
    """The pairs for the search, those for the test of its winner, and the number of trials that the search may use."""

    training: list[Pair]
    held_out: list[Pair]
    search_trials: int


def held_out_names(instances: Sequence[PlannedInstance], tune: TuneConfig) -> set[str]:
    """Return the names of the instances to hold out. All sizes of an instance share a name, and so stay together.

    They are evenly spaced through the sorted names, so that each family of instances has its share.
    """
    names = sorted({planned.instance.name for planned in instances})
    if len(names) < 2:
        raise InputError("tuning needs at least two instances, since some are held out to test the winner")
    count = min(max(1, round(tune.held_out * len(names))), len(names) - 1)
    offset = np.random.default_rng(tune.seed).random()
    held_out = {names[int((index + offset) * len(names) / count)] for index in range(count)}
    # A copy of a held-out instance under another name is held out too, or the search would see its data.
    digests = {planned.instance.digest for planned in instances if planned.instance.name in held_out}
    return held_out | {planned.instance.name for planned in instances if planned.instance.digest in digests}


def split_pairs(
    instances: Sequence[PlannedInstance], held_out: set[str], seeds: Sequence[int], trials: int, tune_seed: int
) -> TrainTestSplit:
    """Choose the training and test pairs for a budget of `trials`, given the names of the held-out instances.

    If the budget is too small for all pairs, fewer seeds are used, and then fewer instances.
    """
    if trials < 5:
        raise InputError("tune.trials is too small for a search and a test of its winner. Hundreds are usual.")
    for_training = [planned for planned in instances if planned.instance.name not in held_out]
    for_test = [planned for planned in instances if planned.instance.name in held_out]
    if not for_training or not for_test:
        raise InputError(
            f"too few different instances of {instances[0].instance.customers} customers to hold some out. "
            "Add instances, or fix the parameters that depend on the size."
        )
    random = np.random.default_rng(tune_seed)
    test_pairs = _draw_pairs(for_test, seeds, int(MAX_TEST_SHARE * trials / 2), random)
    search_trials = trials - 2 * len(test_pairs)
    max_training_pairs = max(1, search_trials // (1 + MIN_FULLY_RUN_CANDIDATES))
    return TrainTestSplit(_draw_pairs(for_training, seeds, max_training_pairs, random), test_pairs, search_trials)


def _draw_pairs(
    instances: Sequence[PlannedInstance], seeds: Sequence[int], max_pairs: int, random: np.random.Generator
) -> list[Pair]:
    """Return every instance, in random order, with the first seed, then with the second, and so on to `max_pairs`."""
    shuffled = [instances[index] for index in random.permutation(len(instances))]
    return [(planned, seed) for seed, planned in product(seeds[:max_pairs], shuffled)][:max_pairs]
