"""Extends a sweep that leaves out each of the paper's operators in turn to the operators of the user's own."""

from typing import Any

from veabc.runner.planning.config import RunConfig
from veabc.solvers.paper.names import OPERATORS, parse_own_operators, short_name


def sweep_cases(config: RunConfig) -> dict[str, Any]:
    """Return the cases of the sweep, with "without NAME" for each of `solver.operators` if it has that for the nine."""
    cases = config.sweep.cases
    if not all(f"without {name}" in cases for name in OPERATORS):
        return cases
    names = map(short_name, parse_own_operators(config.solver({}).get("operators")))
    return cases | {f"without {name}": {"without": name} for name in names if f"without {name}" not in cases}
