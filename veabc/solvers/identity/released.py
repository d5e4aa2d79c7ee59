"""The identities under which the bundled solvers were released.

`python -m experiments.pins` writes released.json, after it has checked that today's source still gives the pinned
results. Do not edit that file by hand.
"""

import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

from veabc.solvers.loading import BUNDLED, solver_class

RELEASED_FILE = Path(__file__).with_name("released.json")
# `veabc.search` is recorded under this name, beside the solvers.
SEARCH_PARTS = "search"


class Release(NamedTuple):
    """The record of one bundled solver.

    `identity` is the digest that its stored trials rest on, and `source` is the digest of the latest source that is
    known to give the same results. `parameters` are those that the solver had when it got this identity.
    """

    identity: str
    source: str
    parameters: list[str]


def release_of(cls: type) -> Release | None:
    """Return the record of a bundled solver's class, or None for any other class."""
    for name, target in BUNDLED.items():
        # Comparing the names first avoids importing the other bundled solvers.
        if target.endswith(f".{cls.__name__}") and solver_class(target) is cls:
            return _releases().get(name)
    return None


def release_of_search_parts() -> Release | None:
    """Return the record of `veabc.search`."""
    return _releases().get(SEARCH_PARTS)


@cache
def _releases() -> dict[str, Release]:
    return {name: Release(**record) for name, record in json.loads(RELEASED_FILE.read_text()).items()}
