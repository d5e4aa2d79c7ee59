"""Set up one of pymoo's algorithms, or say why it cannot work on routes."""

import copy
import inspect
import math
from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga3 import HyperplaneNormalization
from pymoo.algorithms.moo.sms import LeastHypervolumeContributionSurvival
from pymoo.algorithms.moo.spea2 import SPEA2Survival
from pymoo.core.algorithm import Algorithm
from pymoo.core.mating import Mating
from pymoo.core.population import Population
from pymoo.core.problem import Problem as PymooProblem
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding

from veabc.errors import InputError, unknown_name_error
from veabc.solvers.parameters import require_count

EXAMPLE = "pymoo.algorithms.moo.sms.SMSEMOA"
# A user cannot give these options, since veabc sets them or replaces what they would set.
RESERVED_OPTIONS = {
    "pop_size": "Set solver.population.",
    "seed": "Set seeds.",
    **dict.fromkeys(
        ["selection", "survival", "decomposition", "callback", "archive", "display", "output", "save_history"],
        "Set it in a subclass of your own, and name that as solver.algorithm.",
    ),
    "termination": "Set solver.time_limit, solver.iterations or solver.evaluations.",
    **dict.fromkeys(
        ["sampling", "crossover", "mutation", "mating", "repair", "eliminate_duplicates", "evaluator"],
        "The operators are those of veabc.search, with solver.crossover_rate and solver.mutation_rate.",
    ),
}


def checked_class(path: object, options: Mapping[str, Any]) -> type:
    """Import the class that `path` names. Raises InputError unless it suits routes, and takes these options."""
    module_name, _, name = str(path).rpartition(".")
    if not isinstance(path, str) or not module_name:
        raise InputError(f"solver.algorithm must be the path of a class, such as {EXAMPLE}, not {path!r}")
    try:
        module = import_module(module_name)
    except Exception as error:
        raise InputError(f"cannot import solver.algorithm={path}: {type(error).__name__}: {error}") from error
    classes = {key: cls for key, cls in inspect.getmembers(module, inspect.isclass) if issubclass(cls, Algorithm)}
    if name not in classes:
        raise unknown_name_error(f"algorithm in {module_name}", name, classes)
    cls = classes[name]
    if reason := _reason_to_refuse(cls):
        raise InputError(f"solver.algorithm={path} cannot be used: {reason}. One that can is {EXAMPLE}.")
    accepted = _option_names(cls)
    for option in options:
        if option in RESERVED_OPTIONS:
            raise InputError(f"solver.options.{option} cannot be given. {RESERVED_OPTIONS[option]}")
        # pymoo itself would ignore a misspelt option.
        if option not in accepted:
            raise unknown_name_error(f"option of {name}", option, sorted(accepted - set(RESERVED_OPTIONS)))
    for option, parameter in inspect.signature(cls).parameters.items():
        is_required = parameter.default is parameter.empty and parameter.kind is parameter.POSITIONAL_OR_KEYWORD
        if is_required and option not in {*options, "ref_dirs", "pop_size"}:
            raise InputError(f"{name} needs its option {option}. Give it as +solver.options.{option}=VALUE")
    return cls


def new_algorithm(path: str, options: Mapping[str, Any], population: int, objectives: int) -> Any:
    """Return the algorithm, which shares nothing with any other. Its operators are still pymoo's."""
    cls = checked_class(path, options)
    if objectives == 1 and any(base.__name__ == "CTAEA" for base in cls.__mro__):
        raise InputError("pymoo's C-TAEA needs at least two objectives")
    accepted = _option_names(cls)
    keywords: dict[str, Any] = {}
    # R-NSGA-III derives its population from its options, and the others with directions have a member for each.
    if "ref_dirs" not in accepted:
        keywords["pop_size"] = population
    elif "pop_per_ref_point" not in accepted:
        keywords["ref_dirs"] = reference_directions(population, objectives)
    try:
        keywords |= {
            key: np.array(value, float) if isinstance(value, list) else value for key, value in options.items()
        }
        for key in {"ref_dirs", "ref_points"} & set(keywords):
            if np.ndim(keywords[key]) != 2 or keywords[key].shape[1] != objectives:
                raise ValueError(f"{key} must be a list of points, each with a value for all {objectives} objectives")
        for key in {"n_offsprings", "n_neighbors"} & set(options):
            require_count(f"options.{key}", options[key], 1 if key == "n_offsprings" else 2)
        # The default arguments of pymoo's constructors are shared objects, and some remember the last run.
        algorithm = copy.deepcopy(cls(**keywords))
        copy.deepcopy(algorithm).setup(PymooProblem(n_var=1, n_obj=objectives), termination=("n_gen", 1))
    except Exception as error:
        raise InputError(f"pymoo cannot set up {cls.__name__} with solver.options={dict(options)}: {error}") from error
    if not isinstance(algorithm.mating, Mating):
        raise InputError(f"{cls.__name__} makes its offspring in a way of its own, not by crossover and mutation")
    _adapt(algorithm, objectives)
    return algorithm


def compile_survival(algorithm: Any, objectives: int) -> None:
    """Have AGE-MOEA compile its functions, which it would otherwise do in the middle of a trial."""
    if type(algorithm.survival).__name__.startswith("AGEMOEA"):
        front = Population.new(F=np.sqrt(reference_directions(4 * objectives + 9, objectives)))
        with np.errstate(all="ignore"):
            algorithm.survival.do(PymooProblem(n_obj=objectives), front, n_survive=2)


def _adapt(algorithm: Any, objectives: int) -> None:
    """Replace the parts that cannot cope with objectives of unlike units, or with a front of very few points."""
    if isinstance(algorithm, MOEAD) and algorithm.decomposition is None:
        from veabc.solvers.baselines.decomposition import NormalisedTchebycheff

        algorithm.decomposition = NormalisedTchebycheff(algorithm)
    if type(algorithm) is MOEAD:
        algorithm.selection = _NeighbourSelection(algorithm.selection.prob.value)
    if isinstance(algorithm.survival, SPEA2Survival):
        algorithm.survival.norm = _NormalisationOfConstants(objectives)
    # A single objective has no hypervolume contributions.
    if isinstance(algorithm.survival, LeastHypervolumeContributionSurvival) and objectives == 1:
        algorithm.survival = RankAndCrowding()
    # This class is known by its name, since importing it would load numba.
    if type(algorithm.survival).__name__ == "AGEMOEA2Survival":
        algorithm.survival.do = partial(_survivors_or_else_by_crowding, algorithm.survival.do)


def _survivors_or_else_by_crowding(survive: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    """Run AGE-MOEA-II's survival. Where a front has too few points for it to fit a curve, run NSGA-II's instead."""
    try:
        return survive(*arguments, **keywords)
    except ZeroDivisionError:
        return RankAndCrowding().do(*arguments, **keywords)


def reference_directions(count: int, objectives: int) -> np.ndarray:
    """Return exactly `count` vectors of weights that are spread evenly, the single objectives first.

    They are points of the coarsest lattice of Das and Dennis (1998) that has enough. Each is the farthest from those
    before it.
    """
    if objectives == 1:
        return np.ones((count, 1))
    steps = 1
    while math.comb(steps + objectives - 1, steps) < count:
        steps += 1
    bars = np.array(list(combinations_with_replacement(range(steps + 1), objectives - 1)))
    lattice = np.diff(bars, prepend=0, append=steps)
    chosen = np.flatnonzero(lattice.max(axis=1) == steps).tolist()
    gaps = np.full(len(lattice), np.inf)
    for index in range(count):
        if index == len(chosen):
            chosen.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, np.square(lattice - lattice[chosen[index]]).sum(axis=1))
    return lattice[chosen[:count]] / steps


def _option_names(cls: type) -> set[str]:
    """Return the keywords of the constructors of a class and its bases."""
    constructors = [vars(base)["__init__"] for base in cls.__mro__[:-1] if "__init__" in vars(base)]
    parameters = [each for function in constructors for each in inspect.signature(function).parameters.values()]
    return {each.name for each in parameters if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)} - {"self"}


def _reason_to_refuse(cls: type) -> str | None:
    bases = {base.__name__ for base in cls.__mro__}
    if cls.__module__.startswith("pymoo.algorithms.soo"):
        return "it is made for a single objective"
    if "NSDE" in bases or not issubclass(cls, GeneticAlgorithm):
        return "it does arithmetic on vectors of real numbers, and has no place for a crossover of routes"
    if "PINSGA2" in bases:
        return "it stops to ask a person for preferences"
    if cls is GeneticAlgorithm:
        return "it is only a base class"
    return None


class _NeighbourSelection:
    """MOEA/D's choice of two parents. It has the same odds as pymoo's own, and takes less time."""

    def __init__(self, neighbour_mating_rate: float) -> None:
        self._neighbour_mating_rate = neighbour_mating_rate

    def do(self, _: Any, population: Any, *counts: int, neighbors: Any, random_state: Any) -> list[tuple[Any, Any]]:
        """Return one pair of different members, from the neighbourhood or else from the whole population."""
        scope, first, second = random_state.random(3).tolist()
        pool = neighbors[0] if scope < self._neighbour_mating_rate else range(len(population))
        index = int(first * len(pool))
        other = (index + 1 + int(second * (len(pool) - 1))) % len(pool)
        return [(population[pool[index]], population[pool[other]])]


class _NormalisationOfConstants(HyperplaneNormalization):
    """SPEA2's normalisation, which would divide by zero if all solutions had the same vehicles, or no lateness."""

    def update(self, F: np.ndarray, nds: Any = None) -> None:
        """Estimate the ideal and nadir points, and keep them apart."""
        super().update(F, nds)
        self.nadir_point: np.ndarray = np.where(
            self.nadir_point > self.ideal_point, self.nadir_point, self.ideal_point + 1
        )
