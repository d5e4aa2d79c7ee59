"""The public class of the operators, which checks their arguments and calls their kernels."""

import math
import reprlib
from collections.abc import Callable, Sequence
from functools import cache
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

import numpy as np

from veabc.errors import InputError
from veabc.problem.problem import Problem
from veabc.search.evaluator import require_problem
from veabc.search.kernels.scaled import smallest_problem
from veabc.search.vectors import AnySolution, as_routes, as_vector, unchecked_vector

if TYPE_CHECKING:
    from veabc.search.operators.draft import Draft

# The search for a smaller fleet returns to Python after this many steps, which take about a millisecond.
STEPS_AT_A_TIME = 100
_NOBODY = np.zeros(0, dtype=np.int64)


class Operators:
    """The usual operators of vehicle routing, compiled, for one problem.

    An operator takes feasible solutions, leaves them as they are, and returns a new feasible one. That is a vector if
    its first argument was a vector, and otherwise a list of routes. If it finds no feasible change, it returns a copy.
    Where an operator chooses between places for a customer, it goes by distance, whatever the problem's objectives.

    A solution may be above `max_vehicles`, but no operator takes it above that cap, or further above it.

    Args:
        problem: The problem that a solver's `solve` is given.

    Example:
        >>> import numpy as np
        >>> problem, rng = veabc.read_instance("R101.25").problem(), np.random.default_rng(1)
        >>> operators = veabc.search.Operators(problem)
        >>> routes = operators.ruin_and_recreate(operators.construct(rng), rng)
        >>> veabc.search.Evaluator(problem).violation(routes)
        0.0
    """

    def __init__(self, problem: Problem) -> None:
        require_problem(problem)
        compile_operators()
        from veabc.search.kernels.problem_arrays import PinnedProblem
        from veabc.search.operators import draft, moves, rebuilding, splitting

        self._drafts, self._moves, self._rebuilding, self._splitting = draft, moves, rebuilding, splitting
        self._problem = problem
        self._pinned = PinnedProblem(problem)
        self._customers = problem.customers
        self._most_routes = min(problem.max_vehicles or problem.customers, problem.customers)
        self._fewest_routes = max(1, math.ceil(problem.demand.sum() / problem.capacity - 1e-6))
        # Each customer's row lists the customer itself, and then all the others from the nearest to the farthest.
        round_trips = np.add(problem.distance, problem.distance.T, dtype=float)
        np.fill_diagonal(round_trips, -np.inf)
        self._neighbours = np.ascontiguousarray(np.argsort(round_trips[:, 1:], kind="stable") + 1, dtype=np.int32)

    def __reduce__(self) -> tuple[type, tuple[Problem]]:
        # The pinned problem holds addresses, so a copy must make its own.
        return type(self), (self._problem,)

    def construct(
        self,
        rng: np.random.Generator,
        *,
        vector: bool = False,
        max_duration: float | None = None,
        steps: int = 20_000,
        should_stop: Callable[[], bool] | None = None,
    ) -> Any:
        """Build a solution by inserting the customers in random order, each where it adds the least distance.

        A route is opened for a customer that fits nowhere. If that makes more routes than `max_vehicles`, they are
        removed one by one as in `remove_route`. The result is above the cap only if that search fails.

        Args:
            rng: The source of the random choices.
            vector: Whether to return a vector.
            max_duration: No customer joins a route that would then take longer than this, unless the cap requires it.
            steps: The most steps of ruin and recreate that are spent on meeting `max_vehicles`.
            should_stop: A function that ends those steps early by returning True, as when time is up.

        Returns:
            A feasible solution.

        Example:
            >>> import numpy as np
            >>> operators = veabc.search.Operators(veabc.read_instance("R101.3").problem())
            >>> operators.construct(np.random.default_rng(1))
            [[2, 3, 1]]
        """
        draft = self._new_draft(rng, max_duration, self._customers)
        self._rebuild(draft, np.arange(1, self._customers + 1))
        built = self._with_fewer_routes(draft, self._most_routes, rng, steps, should_stop)
        return built if vector else as_routes(built)

    def split(self, giant_tour: Sequence[int] | np.ndarray, rng: np.random.Generator, *, vector: bool = False) -> Any:
        """Cut an order of all the customers into feasible routes of the least total distance (Prins 2004).

        The split has at most `max_vehicles` routes if this order allows it, and otherwise as few as it allows.

        Args:
            giant_tour: Every customer once, without the depot.
            rng: It is not used, since the best split leaves nothing to chance.
            vector: Whether to return a vector.

        Returns:
            A feasible solution that serves the customers in this order.

        Example:
            >>> import numpy as np
            >>> operators = veabc.search.Operators(veabc.read_instance("R101.3").problem())
            >>> operators.split([3, 1, 2], np.random.default_rng(1))
            [[3, 1], [2]]
        """
        _require_generator(rng)
        tour_as_route: Any = [giant_tour]
        try:
            tour = as_vector(tour_as_route, self._customers)
        except InputError as error:
            raise InputError(
                f"a giant tour must list the customers 1 to {self._customers} as whole numbers, without the depot, "
                f"not {reprlib.repr(giant_tour)}"
            ) from error
        self._require_each_once(tour)
        parts = self._splitting.split_tour(self._pinned.address, tour, self._most_routes)
        return parts if vector else as_routes(parts)

    def best_cost_route_crossover(
        self, a: AnySolution, b: AnySolution, rng: np.random.Generator, *, max_duration: float | None = None
    ) -> Any:
        """Take the customers of a random route of `b` out of `a`, and insert each where it adds the least distance.

        This is the crossover of Ombuki, Ross and Hanshar (2006). Exchange the parents for their second child.

        Args:
            a: The parent that the child is made from.
            b: The parent that gives the route.
            rng: The source of the random choices.
            max_duration: Routes that take longer than this lose customers too, and none joins such a route.

        Returns:
            The child.

        Example:
            >>> import numpy as np
            >>> operators = veabc.search.Operators(veabc.read_instance("R101.3").problem())
            >>> operators.best_cost_route_crossover([[1], [2], [3]], [[2], [3, 1]], np.random.default_rng(1))
            [[1], [2, 3]]
        """
        draft, donor = self._loaded(a, rng, max_duration), self._loaded(b, rng)
        return self._result(a, draft, self._rebuild(draft, _random_route(donor, rng)))

    def order_crossover(self, a: AnySolution, b: AnySolution, rng: np.random.Generator) -> Any:
        """Keep a random slice of `a`'s giant tour, fill the rest in `b`'s order, and split the result (Davis 1985).

        If the split has too many routes for `max_vehicles`, a short search removes some as in `remove_route`.

        Args:
            a: The parent that gives the slice.
            b: The parent that gives the order of the other customers.
            rng: The source of the random choices.

        Returns:
            The child.

        Example:
            >>> import numpy as np
            >>> operators = veabc.search.Operators(veabc.read_instance("R101.3").problem())
            >>> operators.order_crossover([[2], [3], [1]], [[2], [3, 1]], np.random.default_rng(1))
            [[2, 3, 1]]
        """
        draft = self._loaded(a, rng)
        own, other = (stops[stops > 0] for stops in (draft.vector(), self._loaded(b, rng).vector()))
        first, last = sorted(rng.integers(self._customers, size=2).tolist())
        is_kept = np.zeros(self._customers + 1, dtype=bool)
        is_kept[own[first : last + 1]] = True
        other = np.roll(other, -last - 1)
        tour = np.roll(np.append(own[first : last + 1], other[~is_kept[other]]), first)
        most_routes = draft.state["most_routes"].item()
        child = self._splitting.split_tour(self._pinned.address, tour, most_routes)
        if _route_count(child) > most_routes:
            child = self._with_fewer_routes(self._loaded(child, rng), most_routes, rng, STEPS_AT_A_TIME)
        return _in_form_of(a, child if _route_count(child) <= most_routes else draft.vector())

    def relocate(self, routes: AnySolution, rng: np.random.Generator) -> Any:
        """Move a random customer to another place, in its own route or in another, usually next to a near customer.

        Args:
            routes: A feasible solution.
            rng: The source of the random choices.

        Returns:
            The changed solution, which may be better or worse.

        Example:
            >>> import numpy as np
            >>> operators = veabc.search.Operators(veabc.read_instance("R101.3").problem())
            >>> len(operators.relocate([[1], [2], [3]], np.random.default_rng(1)))
            2
        """
        return self._move(self._moves.RELOCATE, routes, rng)

    def swap(self, routes: AnySolution, rng: np.random.Generator) -> Any:
        """Exchange two random customers, in one route or in two, which are usually near each other.

        Args:
            routes: A feasible solution.
            rng: The source of the random choices.

        Returns:
            The changed solution, which may be better or worse.

        Example:
            >>> import numpy as np
            >>> operators = veabc.search.Operators(veabc.read_instance("R101.3").problem())
            >>> operators.swap([[2], [3, 1]], np.random.default_rng(1))
            [[3], [2, 1]]
        """
        return self._move(self._moves.SWAP, routes, rng)

    def two_opt(self, routes: AnySolution, rng: np.random.Generator) -> Any:
        """Reverse a random part of a route, which may be all of it.

        Args:
            routes: A feasible solution.
            rng: The source of the random choices.

        Returns:
            The changed solution, which may be better or worse.

        Example:
            >>> import numpy as np
            >>> operators = veabc.search.Operators(veabc.read_instance("R204.2").problem())
            >>> operators.two_opt([[1, 2]], np.random.default_rng(1))
            [[2, 1]]
        """
        return self._move(self._moves.TWO_OPT, routes, rng)

    def two_opt_star(self, routes: AnySolution, rng: np.random.Generator) -> Any:
        """Exchange the tails of two random routes, which may join them into one (Potvin and Rousseau 1995).

        Args:
            routes: A feasible solution.
            rng: The source of the random choices.

        Returns:
            The changed solution, which may be better or worse.

        Example:
            >>> import numpy as np
            >>> operators = veabc.search.Operators(veabc.read_instance("R101.3").problem())
            >>> operators.two_opt_star([[2], [3, 1]], np.random.default_rng(1))
            [[2, 3, 1]]
        """
        return self._move(self._moves.TWO_OPT_STAR, routes, rng)

    def cut_route(self, routes: AnySolution, rng: np.random.Generator) -> Any:
        """Cut a route in two after a random customer, if `max_vehicles` allows another route.

        Objectives such as makespan need this, since the other moves never open a route.

        Args:
            routes: A feasible solution.
            rng: The source of the random choices.

        Returns:
            The solution with one more route.

        Example:
            >>> import numpy as np
            >>> operators = veabc.search.Operators(veabc.read_instance("R101.3").problem())
            >>> operators.cut_route([[2], [3, 1]], np.random.default_rng(1))
            [[2], [3], [1]]
        """
        return self._move(self._moves.CUT, routes, rng)

    def remove_route(
        self,
        routes: AnySolution,
        rng: np.random.Generator,
        *,
        steps: int = 100,
        should_stop: Callable[[], bool] | None = None,
    ) -> Any:
        """Remove the smaller of two random routes, and insert its customers into the others.

        While some fit nowhere, steps of ruin and recreate try to make room (Christiaens and Vanden Berghe 2020).

        Args:
            routes: A feasible solution.
            rng: The source of the random choices.
            steps: The most such steps.
            should_stop: A function that ends them early by returning True, as when time is up.

        Returns:
            A solution with fewer routes, or a copy if some customer found no place.

        Example:
            >>> import numpy as np
            >>> operators = veabc.search.Operators(veabc.read_instance("R101.3").problem())
            >>> len(operators.remove_route([[1], [2], [3]], np.random.default_rng(1)))
            2
        """
        draft = self._loaded(routes, rng)
        target = draft.state["routes"].item() - 1
        return _in_form_of(routes, self._with_fewer_routes(draft, target, rng, steps, should_stop))

    def ruin_and_recreate(
        self, routes: AnySolution, rng: np.random.Generator, *, removed: int = 10, max_duration: float | None = None
    ) -> Any:
        """Remove strings of customers around a random one, and insert each where it adds the least distance.

        Args:
            routes: A feasible solution.
            rng: The source of the random choices.
            removed: How many customers to remove.
            max_duration: Routes that take longer than this lose customers too, and none joins such a route.

        Returns:
            The changed solution, which may be better or worse, and is often the same once it is good.

        Example:
            >>> import numpy as np
            >>> operators = veabc.search.Operators(veabc.read_instance("R101.3").problem())
            >>> operators.ruin_and_recreate([[1], [2], [3]], np.random.default_rng(1))
            [[2, 3, 1]]
        """
        _require_count("removed", removed, 1)
        draft = self._loaded(routes, rng, max_duration)
        return self._result(routes, draft, self._rebuild(draft, in_strings=min(int(removed), self._customers)))

    def local_search(self, routes: AnySolution, rng: np.random.Generator, *, max_duration: float | None = None) -> Any:
        """Make relocate, swap, 2-opt and 2-opt* moves for as long as one of them saves distance.

        Each customer is paired with its 20 nearest. This costs as much as some dozens of the other operators' calls.

        Args:
            routes: A feasible solution.
            rng: The source of the random order in which the customers are tried.
            max_duration: No move may leave one of its routes taking longer than this.

        Returns:
            A local optimum, whose distance is no greater.

        Example:
            >>> import numpy as np
            >>> operators = veabc.search.Operators(veabc.read_instance("R101.3").problem())
            >>> operators.local_search([[1], [2], [3]], np.random.default_rng(1))
            [[2, 3, 1]]
        """
        draft = self._loaded(routes, rng, max_duration)
        while self._moves.improve(*draft, self._neighbours):
            pass
        return _in_form_of(routes, draft.vector())

    def _move(self, kind: int, routes: AnySolution, rng: np.random.Generator) -> Any:
        draft = self._loaded(routes, rng)
        self._moves.move_at_random(*draft, self._neighbours, kind)
        return _in_form_of(routes, draft.vector())

    def _rebuild(self, draft: "Draft", customers: np.ndarray = _NOBODY, in_strings: int = 0, steps: int = 0) -> bool:
        return self._rebuilding.rebuild(*draft, self._neighbours, customers, in_strings, steps)

    def _with_fewer_routes(
        self,
        draft: "Draft",
        target: int,
        rng: np.random.Generator,
        steps: int,
        should_stop: Callable[[], bool] | None = None,
    ) -> np.ndarray:
        """Remove routes until `target` are left or the steps are used up, and return the last complete solution."""
        _require_count("steps", steps, 0)
        if should_stop is not None and not callable(should_stop):
            raise InputError(f"should_stop must be a function without arguments, not {should_stop!r}")
        draft.state["max_duration"] = math.inf
        complete = draft.vector()
        while (routes := _route_count(complete)) > max(target, self._fewest_routes):
            draft.state["most_routes"] = routes - 1
            is_complete = self._rebuild(draft, min(_random_route(draft, rng), _random_route(draft, rng), key=len))
            while not is_complete:
                if steps <= 0 or (should_stop and should_stop()):
                    return complete
                is_complete = self._rebuild(draft, steps=min(int(steps), STEPS_AT_A_TIME))
                steps = int(steps) - STEPS_AT_A_TIME
            complete = draft.vector()
        return complete

    def _result(self, given: AnySolution, draft: "Draft", is_complete: bool) -> Any:
        return _in_form_of(given, draft.vector() if is_complete else _without_empty_routes(unchecked_vector(given)))

    def _new_draft(self, rng: np.random.Generator, max_duration: float | None, most_routes: int) -> "Draft":
        _require_generator(rng)
        if max_duration is None:
            max_duration = math.inf
        elif isinstance(max_duration, bool) or not isinstance(max_duration, (float, Real)) or not max_duration >= 0:
            raise InputError(f"max_duration must be a number of at least 0, not {max_duration!r}")
        seed = int(rng.random() * 2**53)
        return self._drafts.new_draft(self._pinned.address, self._customers, most_routes, max_duration, seed)

    def _loaded(self, solution: AnySolution, rng: np.random.Generator, max_duration: float | None = None) -> "Draft":
        draft = self._new_draft(rng, max_duration, self._most_routes)
        vector = unchecked_vector(solution)
        if not self._drafts.load(draft.state, draft.stops, draft.lists, vector):
            self._require_each_once(as_vector(vector, self._customers))
            route = as_routes(draft.lists[self._drafts.VECTOR])[-1]
            raise InputError(
                f"an operator takes feasible solutions only, but the route {reprlib.repr(route)} breaks a time window, "
                "the capacity or max_duration, or drives a forbidden arc"
            )
        return draft

    def _require_each_once(self, vector: np.ndarray) -> None:
        for customer, visits in enumerate(np.bincount(vector, minlength=self._customers + 1).tolist()):
            if customer and visits != 1:
                fault = f"is there {visits} times" if visits else "is missing"
                raise InputError(f"an operator needs every customer once, but customer {customer} {fault}")


@cache
def compile_operators() -> None:
    """Compile all the operators' kernels, or load them from the cache."""
    from veabc.search.kernels.compiled import compiling
    from veabc.search.kernels.problem_arrays import PinnedProblem
    from veabc.search.operators import draft, moves, rebuilding, splitting

    pinned = PinnedProblem(smallest_problem())
    tour, neighbours = np.array([1, 2]), np.ones((3, 2), np.int32)
    work = draft.new_draft(pinned.address, 2, 2, math.inf, 0)
    with compiling("operators", "of veabc.search"):
        draft.load(work.state, work.stops, work.lists, tour)
        work.vector()
        moves.move_at_random(*work, neighbours, moves.RELOCATE)
        moves.improve(*work, neighbours)
        rebuilding.rebuild(*work, neighbours, tour[:1], 0, 0)
        splitting.split_tour(pinned.address, tour, 1)


def _random_route(draft: "Draft", rng: np.random.Generator) -> np.ndarray:
    """Return a copy of one of the routes of a draft that has no empty ones."""
    stops = draft.stops_in_order()
    depots = (stops == 0).nonzero()[0]
    index = int(rng.random() * (len(depots) - 1))
    return stops[depots[index] + 1 : depots[index + 1]].copy()


def _without_empty_routes(vector: np.ndarray) -> np.ndarray:
    is_kept = vector > 0
    is_kept[1:] |= vector[:-1] > 0
    kept = vector[is_kept]
    return kept if kept[-1] else kept[:-1]


def _route_count(vector: np.ndarray) -> int:
    """Return the number of routes in a vector that has no empty ones."""
    return 1 + len(vector) - int(np.count_nonzero(vector))


def _in_form_of(given: AnySolution, vector: np.ndarray) -> Any:
    is_vector = isinstance(given, np.ndarray) and given.ndim == 1 and given.dtype != object
    return vector if is_vector else as_routes(vector)


def _require_generator(rng: object) -> None:
    if not isinstance(rng, np.random.Generator):
        raise InputError(f"rng must be a numpy Generator, as from numpy.random.default_rng(seed), not {rng!r}")


def _require_count(name: str, value: Any, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, (int, Integral)) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
