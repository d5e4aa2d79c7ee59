"""Multi-objective vehicle routing with time windows.

`solve` finds the Pareto front of one instance, `run` runs an experiment, and `load_results` opens its results. The
names in `__all__` are the whole public API.
"""

from typing import TYPE_CHECKING

__all__ = [
    "CheckError",
    "InputError",
    "InputWarning",
    "Instance",
    "Problem",
    "Progress",
    "Proof",
    "Results",
    "RunError",
    "Solution",
    "Solved",
    "Solver",
    "load_results",
    "read_instance",
    "route_objective",
    "run",
    "search",
    "solve",
]

if TYPE_CHECKING:
    from veabc import search
    from veabc.api.results import Results, load_results
    from veabc.api.run import run
    from veabc.api.solve import solve
    from veabc.api.solved import Solved
    from veabc.errors import CheckError, InputError, InputWarning, RunError
    from veabc.problem.instance import Instance
    from veabc.problem.objectives.per_route import route_objective
    from veabc.problem.problem import Problem
    from veabc.problem.proof import Proof
    from veabc.problem.readers.reading import read_instance
    from veabc.problem.solution import Solution
    from veabc.solvers.protocol import Progress, Solver
else:
    # At run time each name is imported on first use, so that `import veabc` does not load Ray, numba or pandas. Type
    # checkers must not see `__getattr__`, or they would accept any name.
    _NAMES_BY_MODULE = {
        "veabc.api.results": ("Results", "load_results"),
        "veabc.api.run": ("run",),
        "veabc.api.solve": ("solve",),
        "veabc.api.solved": ("Solved",),
        "veabc.errors": ("CheckError", "InputError", "InputWarning", "RunError"),
        "veabc.problem.instance": ("Instance",),
        "veabc.problem.objectives.per_route": ("route_objective",),
        "veabc.problem.problem": ("Problem",),
        "veabc.problem.proof": ("Proof",),
        "veabc.problem.readers.reading": ("read_instance",),
        "veabc.problem.solution": ("Solution",),
        "veabc.solvers.protocol": ("Progress", "Solver"),
    }

    def __getattr__(name: str) -> object:
        from importlib import import_module

        if name == "search":
            return import_module("veabc.search")
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'veabc' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
