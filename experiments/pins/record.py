"""Compare today's results with the pinned ones, and write the pins and the released identities."""

import inspect
import json
from pathlib import Path
from typing import Any

from experiments.pins.cases import CASES, fingerprint
from veabc.solvers.identity.code_version import search_parts_digest, source_digest
from veabc.solvers.identity.released import RELEASED_FILE, SEARCH_PARTS
from veabc.solvers.loading import BUNDLED, solver_class

PINS_FILE = Path(__file__).with_name("fingerprints.json")
# The project promises that a seed and an iteration budget give this solver the same routes in every release.
RESULTS_NEVER_CHANGE = "paper"


def pinned_fingerprints(solver: str) -> dict[str, str]:
    """Return the pinned fingerprints of a bundled solver, by the name of the case."""
    return _read(PINS_FILE).get(solver, {})


def check_pins(solver: str) -> tuple[dict[str, str], list[str]]:
    """Run all cases of a solver. Return their fingerprints, and the names of the pinned cases that no longer hold.

    A pinned case that has been removed counts as broken. A case that has been added has nothing to break yet.
    """
    fingerprints = {name: fingerprint(solver, case) for name, case in CASES[solver].items()}
    broken = [name for name, pinned in pinned_fingerprints(solver).items() if fingerprints.get(name) != pinned]
    return fingerprints, broken


def record_solver(solver: str, fingerprints: dict[str, str], *, new_identity: bool = False) -> None:
    """Pin these fingerprints, and record today's source as that of the released solver."""
    released = _read(RELEASED_FILE)
    if solver == SEARCH_PARTS:
        source, parameters = search_parts_digest(), []
    else:
        cls = solver_class(BUNDLED[solver])
        source, parameters = source_digest(cls), list(inspect.signature(cls).parameters)
    # The first list of parameters stays, so that a plan can recognise the trials of earlier identities.
    released.setdefault(solver, {"identity": source, "parameters": parameters})
    if new_identity:
        released[solver]["identity"] = source
    released[solver]["source"] = source
    _write(RELEASED_FILE, released)
    _write(PINS_FILE, _read(PINS_FILE) | {solver: fingerprints})


def _read(path: Path) -> dict[str, Any]:
    return json.loads(path.read_text())


def _write(path: Path, content: dict[str, Any]) -> None:
    path.write_text(json.dumps(content, indent=2) + "\n")
