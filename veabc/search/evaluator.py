"""Compute a solution's objective values and its violation in a few microseconds."""

from collections.abc import Iterable

import numpy as np

from veabc.errors import InputError
from veabc.problem.problem import Problem
from veabc.search.vectors import AnySolution, as_whole_numbers, require_known_customers, unchecked_vector


class Evaluator:
    """Computes the objectives of a problem, whether they are built in or a user's own. Call it with a solution.

    The result is an array in the order of `problem.objectives`. A solution that is infeasible or incomplete has values
    too, so test `violation` unless your operators keep solutions feasible. Each thread needs an evaluator of its own.

    Args:
        problem: The problem that a solver's `solve` is given.

    Attributes:
        calls: The number of solutions evaluated so far. `violation` does not add to it.

    Example:
        >>> problem = veabc.read_instance("R101.3").problem(("distance", "makespan"))
        >>> evaluate = veabc.search.Evaluator(problem)
        >>> evaluate([[2], [3, 1]]).tolist(), evaluate.calls
        ([88.0, 82.5], 1)
    """

    def __init__(self, problem: Problem) -> None:
        require_problem(problem)
        from veabc.search.user_code import evaluation
        from veabc.search.user_code.objectives import ObjectiveTable

        evaluation.compile_kernels()
        self.calls = 0
        self._problem = problem
        self._kernels = evaluation
        self._table = ObjectiveTable(problem, problem.objectives)
        self._scratch = np.zeros(2 * len(problem.demand), dtype=np.int64)
        # A kernel is entered several times faster with separate arrays than with a named tuple of them.
        self._arguments = (*self._table.functions, self._scratch)

    def __call__(self, solution: AnySolution) -> np.ndarray:
        """Return the solution's values."""
        vector = unchecked_vector(solution)
        values = np.empty(len(self._table.names))
        if not self._kernels.evaluate_one(*self._arguments, vector, values):
            self._explain_failure(vector)
        self.calls += 1
        return values

    def __reduce__(self) -> tuple[type, tuple[Problem], dict[str, int]]:
        # The table holds addresses, so a copy must make its own.
        return type(self), (self._problem,), {"calls": self.calls}

    def batch(self, solutions: Iterable[AnySolution] | np.ndarray) -> np.ndarray:
        """Evaluate several solutions.

        Args:
            solutions: A list of solutions or, which is fastest, a matrix with a vector in each row. Zeros fill up the
                shorter rows.

        Returns:
            A matrix with a row for each solution and a column for each objective.

        Example:
            >>> evaluate = veabc.search.Evaluator(veabc.read_instance("R101.3").problem())
            >>> evaluate.batch([[[2], [3, 1]], [[1], [2], [3]]]).tolist()
            [[2.0, 88.0], [3.0, 111.0]]
        """
        if not isinstance(solutions, Iterable):
            raise InputError(f"batch takes a list of solutions, not {solutions!r}")
        if not (isinstance(solutions, np.ndarray) and solutions.ndim == 2 and solutions.dtype != object):
            return np.array([self(solution) for solution in solutions]).reshape(-1, len(self._table.names))
        vectors = as_whole_numbers(solutions)
        values = np.empty((len(vectors), len(self._table.names)))
        done = self._kernels.evaluate_rows(*self._arguments, vectors, values)
        self.calls += done
        if done < len(vectors):
            self._explain_failure(vectors[done])
        return values

    def violation(self, solution: AnySolution) -> float:
        """Measure how far a solution is from feasible.

        Args:
            solution: A list of routes, or a vector.

        Returns:
            0 if the solution is feasible. Otherwise the sum, each in its own unit, of the time by which stops are
            reached too late, the load above the capacity, the time above `max_duration`, the vehicles above
            `max_vehicles`, and the visits that are missing or repeated.

        Example:
            >>> evaluate = veabc.search.Evaluator(veabc.read_instance("R101.3").problem())
            >>> evaluate.violation([[2], [3, 1]]), evaluate.violation([[2], [3]])
            (0.0, 1.0)
        """
        vector = unchecked_vector(solution)
        violation = self._kernels.violation_of(self._table.pinned.address, self._scratch, vector)
        if violation < 0:
            self._explain_failure(vector)
        return violation

    def _explain_failure(self, vector: np.ndarray) -> None:
        self._table.raise_if_failed()
        customers = self._problem.customers
        require_known_customers(vector, customers)
        raise InputError(f"the solution makes {np.count_nonzero(vector)} visits, but there are {customers} customers")


def require_problem(problem: object) -> None:
    """Raise InputError unless this is a `Problem`."""
    if not isinstance(problem, Problem):
        hint = " Call its method problem()." if hasattr(problem, "problem") else ""
        raise InputError(f"this takes a veabc.Problem, not an object of the class {type(problem).__name__}.{hint}")
