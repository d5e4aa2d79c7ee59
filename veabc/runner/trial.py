"""A trial, and what makes it the same trial as another."""

import hashlib
import json
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from veabc.problem.instance import Instance, constraints_text
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.objectives.names import Objectives


@dataclass(frozen=True, eq=False)
class Method:
    """A solver with every parameter resolved. `estimate` is its own guess of the seconds that a trial takes.

    `arguments` make `veabc solve` use it. It seeks `objectives`, which are `is_imposed` if its parameters and code do
    not imply them; `objective_code` is a digest of any that are a user's own.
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
        return canonical_text(self.parameters)


class Trial(NamedTuple):
    """`arguments` make `veabc solve` read its instance."""

    trial_id: str
    instance: Instance
    benchmark: str | None
    method: Method
    seed: int
    arguments: tuple[str, ...] = ()

    def foreground_command(self) -> str:
        return shlex.join(["veabc", "solve", *self.arguments, "--seed", str(self.seed), *self.method.arguments])

    def __str__(self) -> str:
        return f"{self.instance.name}.{self.instance.customers} seed {self.seed} ({self.method.solver_name})"

    def identity_columns(self) -> dict[str, Any]:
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
        """The id that it would have with other code."""
        return _trial_id(self.instance, self.method, code_version, self.seed)


def new_trial(
    instance: Instance, benchmark: str | None, method: Method, seed: int, arguments: tuple[str, ...] = ()
) -> Trial:
    return Trial(_trial_id(instance, method, method.code_version, seed), instance, benchmark, method, seed, arguments)


def canonical_text(parameters: Mapping[str, Any]) -> str:
    return json.dumps(_canonical(parameters), sort_keys=True)


def _trial_id(instance: Instance, method: Method, code_version: str, seed: int) -> str:
    """Covers all that can change a result, and no name, path or count of workers. Stored trials rest on this text."""
    identity = f"{instance.digest} {instance.rounding} {method.canonical_parameters} {code_version} {seed}"
    terms = [",".join(method.objectives) * method.is_imposed, method.objective_code, constraints_text(instance)]
    return hashlib.sha256(" ".join([identity, *filter(None, terms)]).encode()).hexdigest()[:24]


def _canonical(value: Any) -> Any:
    """2.0 is 2."""
    if isinstance(value, Mapping):
        return {str(key): _canonical(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_canonical(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
