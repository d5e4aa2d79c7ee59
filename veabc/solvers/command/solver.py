"""The parameters of `solver=command`, and what its program is told."""

import glob
import math
from collections.abc import Sequence
from pathlib import Path

from veabc.errors import InputError, unknown
from veabc.problem.instance import CONSTRAINTS
from veabc.problem.problem import Problem
from veabc.problem.rounding import ROUNDINGS
from veabc.solvers.command.instance_files import (
    FILE_NAMES,
    USUAL_ROUNDING,
    has_own_times,
    roundings_of,
    write_matrix,
    write_solomon,
    write_vrplib,
)
from veabc.solvers.command.run import OUTPUT_NAME, Run
from veabc.solvers.command.template import Template, digest_of_contents, files_named_in, program_path
from veabc.solvers.parameters import ABLE_SOLVERS, require_choice, require_positive
from veabc.solvers.timed import DEFAULT_SECONDS

PLACEHOLDERS = ("instance", "time_limit", "seed", "output", "rounding", "distance", "travel_time", "scratch")
# Commands were free to have parameters of these names before veabc had values for them, so such a parameter wins.
ABOUT_THE_PROBLEM = ("objectives", *CONSTRAINTS)
# A program that uses all its time needs a moment to print. This is less than tables flag as an overrun.
SLACK_SHARE, SLACK_SECONDS = 0.02, 0.04


class CommandSolver:
    """See conf/solver/command.yaml for each parameter. Any other is the program's own, and fills its placeholder."""

    def __init__(
        self,
        command: str | None = None,
        time_limit: float | None = None,
        format: str = "solomon",
        rounding: str | None = None,
        grace: float = 0.0,
        files: Sequence[str] = (),
        **own: object,
    ) -> None:
        self.time_limit = DEFAULT_SECONDS if time_limit is None else time_limit
        require_positive("time_limit", self.time_limit)
        require_choice("format", format, list(FILE_NAMES))
        self._format, self._rounding = format, USUAL_ROUNDING[format] if rounding is None else rounding
        require_choice("rounding", self._rounding, ROUNDINGS)
        if grace != 0:
            require_positive("grace", grace)
        self._template, self._grace, self._own = Template(command), grace, own
        self._patterns = [str(pattern) for pattern in (files if isinstance(files, list | tuple) else [files])]
        self._refuse_unmatched_names()
        program_path(self._template.filled(own)[0])

    @property
    def version(self) -> str:
        program, *arguments = self._template.filled(self._own)
        paths = [program_path(program), *files_named_in(arguments)]
        for pattern in self._patterns:
            if not (matches := sorted(glob.glob(pattern, recursive=True))):
                raise InputError(f"solver.files: nothing matches {pattern}")
            paths += matches
        return digest_of_contents(paths)

    def resolve(self, customers: int) -> dict[str, float]:
        return {"time_limit": self.time_limit}

    def refuse_if_unsuited(self, problem: Problem) -> None:
        self._rounding_told(problem)

    def refuse_objectives_or_constraints(self, problem: Problem) -> None:
        used = self._template.placeholders
        if problem.max_duration is not None and self._format != "vrplib" and "max_duration" not in used:
            raise InputError(
                "Solomon's format cannot say max_duration. Put {max_duration} in solver.command, or write "
                f"solver.format=vrplib, which states VEHICLES_MAX_DURATION. Or: {ABLE_SOLVERS}"
            )

    def solve(self, problem: Problem, seed: int) -> Run:
        def words(folder: Path) -> list[str]:
            told = self._write_files(problem, folder) | {"time_limit": self.time_limit, "seed": seed}
            posed = {name: getattr(problem, name) for name in ABOUT_THE_PROBLEM}
            posed["max_duration"] = math.inf if problem.max_duration is None else problem.max_duration
            return self._template.filled(posed | self._own | told)

        return Run(problem, words, self.time_limit + max(self._grace, SLACK_SECONDS, SLACK_SHARE * self.time_limit))

    def _refuse_unmatched_names(self) -> None:
        used = self._template.placeholders
        for name in sorted(used.difference(PLACEHOLDERS, ABOUT_THE_PROBLEM, self._own)):
            error = unknown("placeholder in solver.command", name, [*PLACEHOLDERS, *ABOUT_THE_PROBLEM, *self._own])
            raise InputError(f"{error}\nSet solver.{name}, or write {{{{{name}}}}} for the braces themselves.")
        for name in self._own:
            if name in PLACEHOLDERS:
                raise InputError(f"solver.{name} cannot be set, since veabc fills in {{{name}}}")
            if name not in used:
                raise InputError(f"solver.{name} would have no effect, since solver.command has no {{{name}}}")
        if "instance" not in used:
            raise InputError("solver.command needs {instance}, which stands for the file that the program is to solve")

    def _rounding_told(self, problem: Problem) -> str | None:
        """The rounding under which the program gets the distances from the coordinates. None if it gets a matrix."""
        used, possible = self._template.placeholders, roundings_of(problem)
        if has_own_times(problem) and "travel_time" not in used:
            raise InputError(
                "the instance's travel times differ from its distances. Put {travel_time} in solver.command."
            )
        if self._rounding in possible:
            return self._rounding
        if possible and "rounding" in used:
            return possible[0]
        if self._format == "vrplib" or "distance" in used:
            return None
        matrix = "write solver.format=vrplib or put {distance} in solver.command, to pass a matrix"
        if not possible:
            raise InputError(f"Solomon's format cannot carry the instance's distances: {matrix}.")
        raise InputError(
            f"the instance's rounding is {possible[0]}, which Solomon's format cannot say, and the program is "
            f"taken to use {self._rounding}. Write solver.rounding={possible[0]} if it uses that; or put "
            f"{{rounding}} in solver.command; or run with rounding={self._rounding}; or {matrix}."
        )

    def _write_files(self, problem: Problem, folder: Path) -> dict[str, object]:
        """Returns the values of the placeholders."""
        rounding, instance = self._rounding_told(problem), folder / FILE_NAMES[self._format]
        if self._format == "solomon":
            write_solomon(instance, problem)
        else:
            write_vrplib(instance, problem, with_matrix=rounding is None)
        matrices = {name: folder / f"{name}.txt" for name in self._template.placeholders & {"distance", "travel_time"}}
        for name, path in matrices.items():
            write_matrix(path, getattr(problem, name))
        (scratch := folder / "scratch").mkdir()
        # A matrix is rounded already.
        told = {
            "instance": instance,
            "output": folder / OUTPUT_NAME,
            "scratch": scratch,
            "rounding": rounding or "exact",
        }
        return {**told, **matrices}
