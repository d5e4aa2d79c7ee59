"""Compile the parts before a trial's clock starts."""

from veabc.problem.problem import Problem
from veabc.search.evaluator import Evaluator
from veabc.search.operators import compile_operators


def prepare(problem: Problem) -> None:
    """Compile the parts and the problem's objectives, or load them from the cache.

    veabc calls this before it times a solver whose source uses `veabc.search`. Call it yourself only if veabc cannot
    read that source, as in a notebook, or if you do your own timing.

    Args:
        problem: The problem that is about to be solved.

    Example:
        >>> veabc.search.prepare(veabc.read_instance("R101.3").problem())
    """
    Evaluator(problem)
    compile_operators()
