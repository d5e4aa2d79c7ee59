"""The messages between the pool and its driver process. The driver also sends plain lists of TrialResult."""

from typing import NamedTuple

import numpy as np

from veabc.runner.trial import Trial
from veabc.runner.worker.attempt import Conditions


class PoolOptions(NamedTuple):
    """Tells the driver to join the cluster at `address` or, if that is None, to start a private Ray with `workers`."""

    address: str | None
    workers: int
    conditions: Conditions


class SharedMatrices(NamedTuple):
    """Gives the driver an instance's large matrices, once for all its trials. With None, the driver drops them."""

    key: str
    matrices: dict[str, np.ndarray] | None


class Batch(NamedTuple):
    """The trials that one Ray task runs.

    With a `matrices_key` there is only one trial, whose instance lacks the matrices that were sent under that key.
    `deaths` counts the workers that have died in this batch, and `cpus` is the number of CPUs that the task reserves.
    """

    trials: list[Trial]
    matrices_key: str | None = None
    deaths: int = 0
    cpus: int = 1


class JoiningCluster(NamedTuple):
    """Tells the pool that the driver has imported Ray and is now connecting to the cluster.

    The time allowed for connecting starts here, since the import can take a minute on a network file system.
    """


class Capacity(NamedTuple):
    """Tells the pool how many trials can run at once. The first such message also says that Ray is up."""

    workers: int


class Notice(NamedTuple):
    """A warning for the user or, if it is `fatal`, the reason why the run cannot go on."""

    text: str
    fatal: bool
