"""A trial, which is one run of one solver on one instance with one seed, and the id that it is stored under.

Slurm jobs read `Trial` and `Method` from pickles that were written at submission. Moving or renaming either class,
renaming a field of `Method` or reordering those of `Trial` would break the jobs that are waiting in a queue.
"""

import hashlib
import json
import re
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from veabc.problem.instance import Instance, constraints_text
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.objectives.names import Objectives, user_objectives_among
from veabc.solvers.loading import TARGET, SolverConfig, is_solver_config
from veabc.trees import flattened

# The values of these keys of a config are the import paths of classes and functions.
_CODE_KEYS = (TARGET, "algorithm", "objectives", "operators")


@dataclass(frozen=True, eq=False)
class Method:
    """A solution method: a solver, with every parameter resolved for one instance size, and its objectives.

    Attributes:
        solver_name: The name of the solver's config, as tables show it.
        parameters: The config from which the solver is built.
        code_version: The identity of the solver's code.
        estimate: The solver's own estimate of the seconds that a trial takes, if it gives one.
        arguments: The command-line arguments that make `veabc solve` use this method.
        objectives: The objectives to optimise.
        is_imposed: Whether the experiment chose other objectives than the solver's parameters and code imply.
        objective_code: A digest of the code of any user-defined objectives.
    """

    solver_name: str
    parameters: dict[str, Any]
    code_version: str
    estimate: float | None
    arguments: tuple[str, ...] = ()
    objectives: Objectives = DEFAULT_OBJECTIVES
    is_imposed: bool = False
    objective_code: str = ""

    @cached_property
    def canonical_parameters(self) -> str:
        """The parameters as the text that goes into a trial's id."""
        return canonical_text(self.parameters)


# The expected seconds of one trial of each method, or None where that is unknown.
Estimates = Mapping[Method, float | None]


class Trial(NamedTuple):
    """One run of a method on an instance with a seed.

    `benchmark` names the bundled benchmark that the instance is, if any. `arguments` are the command-line arguments
    that make `veabc solve` read the instance.
    """

    trial_id: str
    instance: Instance
    benchmark: str | None
    method: Method
    seed: int
    arguments: tuple[str, ...] = ()

    def foreground_command(self) -> str | None:
        """Return the `veabc solve` command that repeats this trial in the user's own process, for debugging.

        A trial that `veabc rerun` has rebuilt has none, since its config and its instance's file may be gone.
        """
        if not self.arguments:
            return None
        return shlex.join(["veabc", "solve", *self.arguments, "--seed", str(self.seed), *self.method.arguments])

    def __str__(self) -> str:
        return f"{self.instance.name}.{self.instance.customers} seed {self.seed} ({self.method.solver_name})"

    def identity_columns(self) -> dict[str, Any]:
        """Return the stored columns that say which trial a row is about."""
        return {
            "trial_id": self.trial_id,
            "instance": self.instance.name,
            "customers": self.instance.customers,
            "solver": self.method.solver_name,
            "seed": self.seed,
            "rounding": self.instance.rounding,
            "benchmark": self.benchmark,
            "instance_digest": self.instance.digest,
            "objectives": ",".join(self.method.objectives),
            "objective_code": self.method.objective_code,
            "rules": constraints_text(self.instance),
        }

    def id_under(self, code_version: str) -> str:
        """Return the id that this trial would have with another version of the solver's code."""
        return _trial_id(self.instance, self.method, code_version, self.seed)


def new_trial(
    instance: Instance, benchmark: str | None, method: Method, seed: int, arguments: tuple[str, ...] = ()
) -> Trial:
    """Return a trial whose id is computed from its instance, method and seed."""
    return Trial(_trial_id(instance, method, method.code_version, seed), instance, benchmark, method, seed, arguments)


def user_functions(parameters: Mapping[str, Any], objectives: Objectives) -> list[str]:
    """Return the import paths of the user's own objectives and operators, including those of an inner solver."""
    lists = [value for key, value in flattened(parameters).items() if key.rpartition(".")[2] == "operators"]
    operators = [str(name) for names in lists if isinstance(names, list | tuple) for name in names]
    return [*user_objectives_among(objectives), *(name for name in operators if "." in name)]


def code_names(tree: Any, key: str = "") -> Iterator[str]:
    """Yield each MODULE.NAME that a config names as a solver, an algorithm, an objective or an operator."""
    if isinstance(tree, Mapping):
        for inner_key, value in tree.items():
            yield from code_names(value, str(inner_key).rpartition(".")[2])
    elif isinstance(tree, list | tuple):
        for value in tree:
            yield from code_names(value, key)
    elif key in _CODE_KEYS and isinstance(tree, str):
        yield from re.findall(r"(?:[^\W\d]\w*\.)+[^\W\d]\w*", tree)


def solver_configs(parameters: SolverConfig) -> Iterator[SolverConfig]:
    """Yield a solver's config, and then those of its inner solvers at any depth."""
    yield parameters
    for inner in filter(is_solver_config, parameters.values()):
        yield from solver_configs(inner)


def canonical_text(parameters: Mapping[str, Any]) -> str:
    """Return parameters as JSON that depends neither on the order of keys nor on writing 2.0 for 2."""
    return json.dumps(_canonical(parameters), sort_keys=True)


def _trial_id(instance: Instance, method: Method, code_version: str, seed: int) -> str:
    """Return a hash of everything that can change a result, which excludes names, paths and the number of workers.

    Stored trials are found by this id, so the text that is hashed must never change.
    """
    parts = [f"{instance.digest} {instance.rounding} {method.canonical_parameters} {code_version} {seed}"]
    if method.is_imposed:
        parts.append(",".join(method.objectives))
    if method.objective_code:
        parts.append(method.objective_code)
    if constraints := constraints_text(instance):
        parts.append(constraints)
    return hashlib.sha256(" ".join(parts).encode()).hexdigest()[:24]


def _canonical(value: Any) -> Any:
    """Return the value with its keys as text, its tuples as lists and its whole floats as integers."""
    if isinstance(value, Mapping):
        return {str(key): _canonical(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_canonical(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
