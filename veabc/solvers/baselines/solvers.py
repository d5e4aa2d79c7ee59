"""The parameters of the baselines. Their files in conf/solver/ explain each."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib import import_module, metadata
from importlib.util import find_spec
from typing import Any

from veabc.errors import InputError
from veabc.problem.problem import Problem
from veabc.search.preparation import prepare
from veabc.solvers.baselines.breeding import CROSSOVERS, Rates
from veabc.solvers.parameters import require_choice, require_count
from veabc.solvers.protocol import Finding
from veabc.solvers.timed import TimedSolver
from veabc.sources import digest_of_bytes

LARGEST_POPULATION = 10_000
# An offspring takes about this long, and this much longer for each customer.
SECONDS_PER_OFFSPRING, SECONDS_PER_CUSTOMER = 1e-4, 5e-7


@dataclass(frozen=True)
class Baseline(TimedSolver):
    """What all the baselines share. A subclass names one of pymoo's algorithms."""

    evaluations: int | None = None
    population: int = 40
    crossover: str = CROSSOVERS[0]
    crossover_rate: float = 0.6
    mutation_rate: float = 0.8
    local_search_rate: float = 0.02

    def __post_init__(self) -> None:
        if not find_spec("pymoo"):
            raise InputError(
                "the baselines need pymoo, which is optional, as the extra veabc[pymoo]. "
                "Run: pip install 'pymoo>=0.6.2,<0.7'"
            )
        super().__post_init__()
        if self.evaluations is not None:
            require_count("evaluations", self.evaluations, 1)
        require_count("population", self.population, 2, LARGEST_POPULATION)
        require_choice("crossover", self.crossover, CROSSOVERS)
        for name in ("crossover_rate", "mutation_rate", "local_search_rate"):
            _require_rate(name, getattr(self, name))

    @property
    def version(self) -> str:
        """The installed version of pymoo. Stored trials run again if it changes."""
        return metadata.version("pymoo")

    @property
    def seconds(self) -> float | None:
        """The time limit that is in force, or None if only the iterations or the evaluations are limited."""
        return self.time_limit if self.evaluations else super().seconds

    def estimate_seconds(self, customers: int) -> float:
        """Return a rough duration of one trial."""
        offspring = filter(None, [self.evaluations, self.iterations and self.iterations * self.population])
        each = SECONDS_PER_OFFSPRING + SECONDS_PER_CUSTOMER * customers
        return min(filter(None, [self.seconds, *(count * each for count in offspring)]))

    def prepare_for(self, problem: Problem) -> None:
        """Compile the operators and the objectives, and import pymoo, so that no trial is charged for that."""
        from veabc.solvers.baselines.algorithms import compile_survival

        prepare(problem)
        import_module("veabc.solvers.baselines.evolution")
        compile_survival(self._new_algorithm(problem), len(problem.objectives))

    def solve(self, problem: Problem, seed: int) -> Iterator[Finding]:
        """Run the algorithm. After each generation, yield its progress and the new non-dominated solutions."""
        from veabc.solvers.baselines.evolution import Evolution

        rates = Rates(self.crossover, self.crossover_rate, self.mutation_rate, self.local_search_rate)
        evolution = Evolution(problem, rates, seed, self.seconds, self.iterations, self.evaluations)
        return evolution.run(self._new_algorithm(problem))

    def _new_algorithm(self, problem: Problem) -> Any:
        from veabc.solvers.baselines.algorithms import new_algorithm

        return new_algorithm(*self._class_and_options(), self.population, len(problem.objectives))

    def _class_and_options(self) -> tuple[str, Mapping[str, Any]]:
        """Return the path of pymoo's class, and the options of its constructor."""
        raise NotImplementedError


@dataclass(frozen=True)
class Nsga2Solver(Baseline):
    """`solver=nsga2`, which is NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002)."""

    def _class_and_options(self) -> tuple[str, Mapping[str, Any]]:
        return "pymoo.algorithms.moo.nsga2.NSGA2", {}


@dataclass(frozen=True)
class Nsga3Solver(Baseline):
    """`solver=nsga3`, which is NSGA-III (Deb and Jain 2014)."""

    def _class_and_options(self) -> tuple[str, Mapping[str, Any]]:
        return "pymoo.algorithms.moo.nsga3.NSGA3", {}


@dataclass(frozen=True)
class Spea2Solver(Baseline):
    """`solver=spea2`, which is SPEA2 (Zitzler, Laumanns and Thiele 2001)."""

    def _class_and_options(self) -> tuple[str, Mapping[str, Any]]:
        return "pymoo.algorithms.moo.spea2.SPEA2", {}


@dataclass(frozen=True)
class MoeadSolver(Baseline):
    """`solver=moead`, which is MOEA/D (Zhang and Li 2007)."""

    # Neighbours are often near copies of one another, so crossing them gains less.
    crossover_rate: float = 0.4
    neighbours: int = 5
    neighbour_mating_rate: float = 0.9

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("neighbours", self.neighbours, 2)
        _require_rate("neighbour_mating_rate", self.neighbour_mating_rate)

    def _class_and_options(self) -> tuple[str, Mapping[str, Any]]:
        options = {"n_neighbors": self.neighbours, "prob_neighbor_mating": self.neighbour_mating_rate}
        return "pymoo.algorithms.moo.moead.MOEAD", options


@dataclass(frozen=True)
class PymooSolver(Baseline):
    """`solver=pymoo`, which is any of pymoo's multi-objective genetic algorithms, or a user's subclass of one."""

    algorithm: str = "pymoo.algorithms.moo.nsga2.NSGA2"
    options: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.options, Mapping | None):
            raise InputError(f"solver.options must give names and values, as in {{eps: 0.1}}, not {self.options!r}")
        from veabc.solvers.baselines.algorithms import checked_class

        checked_class(*self._class_and_options())

    @property
    def version(self) -> str:
        """The installed version of pymoo and, for a user's own class, a digest of its source."""
        module = self.algorithm.rpartition(".")[0]
        return super().version if module.startswith("pymoo.") else f"{super().version} {digest_of_bytes(module)}"

    def resolve(self, customers: int) -> dict[str, Any]:
        """Return the limits that are in force, and the options in one form, however they were left out."""
        return {**super().resolve(customers), "options": dict(self.options or {})}

    def refuse_objectives_or_constraints(self, problem: Problem) -> None:
        """Raise InputError if the class cannot be set up with these options for this many objectives."""
        self._new_algorithm(problem)

    def _class_and_options(self) -> tuple[str, Mapping[str, Any]]:
        return self.algorithm, self.options or {}


def _require_rate(name: str, value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= 1:
        raise InputError(f"solver.{name} must be a number from 0 to 1, not {value!r}")
