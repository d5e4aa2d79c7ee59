"""The class behind `solver=command`, which checks its parameters and decides what its program is given."""

import glob
import math
import warnings
from collections.abc import Sequence
from pathlib import Path

from veabc.errors import InputError, InputWarning, unknown_name_error
from veabc.problem.instance import CONSTRAINTS
from veabc.problem.problem import LATEST, Problem
from veabc.problem.rounding import ROUNDINGS
from veabc.search.budget import DEFAULT_SECONDS
from veabc.solvers.command.instance_files import (
    FILE_NAMES,
    USUAL_ROUNDING,
    matching_roundings,
    times_differ_from_distances,
    write_matrix,
    write_solomon,
    write_vrplib,
)
from veabc.solvers.command.run import OUTPUT_NAME, ProgramRun
from veabc.solvers.command.template import CommandTemplate, digest_of_contents, files_named_in, program_path
from veabc.solvers.parameters import GENERAL_SOLVERS_HINT, require_choice, require_positive

# veabc always fills in these placeholders itself, so none of the program's parameters may have such a name.
RESERVED_PLACEHOLDERS = ("instance", "time_limit", "seed", "output", "rounding", "distance", "travel_time", "scratch")
# These are filled in from the problem, unless the program has a parameter of the same name. The parameter wins so that
# configs written for releases without these placeholders keep their meaning.
PROBLEM_PLACEHOLDERS = ("objectives", *CONSTRAINTS)
# A program that uses all its time needs a moment to print, so it gets the larger of this share of its time limit and
# these seconds. That is less than what tables flag as an overrun.
SLACK_SHARE = 0.02
SLACK_SECONDS = 0.04


class CommandSolver:
    """A solver that runs an external program. conf/solver/command.yaml explains each parameter.

    Any further keyword is a parameter of the program, and fills the placeholder of the same name in `command`.
    """

    def __init__(
        self,
        command: str | None = None,
        time_limit: float | None = None,
        format: str = "solomon",
        rounding: str | None = None,
        grace: float = 0.0,
        files: Sequence[str] = (),
        **program_parameters: object,
    ) -> None:
        self.time_limit = DEFAULT_SECONDS if time_limit is None else time_limit
        require_positive("time_limit", self.time_limit)
        require_choice("format", format, list(FILE_NAMES))
        self._format = format
        self._rounding = USUAL_ROUNDING[format] if rounding is None else rounding
        require_choice("rounding", self._rounding, ROUNDINGS)
        if grace != 0:
            require_positive("grace", grace)
        self._grace = grace
        self._template = CommandTemplate(command)
        if "evaluations" in program_parameters:
            # This is an attribute, as in other solvers, so that `sectors` can give each sector a share of it.
            self.evaluations = program_parameters["evaluations"]
        self._program_parameters = program_parameters
        patterns = files if isinstance(files, list | tuple) else [files]
        self._file_patterns = [str(pattern) for pattern in patterns]
        self._check_placeholders()
        # A missing program is reported now, before any trial runs.
        program_path(self._template.filled(program_parameters)[0])

    @property
    def version(self) -> str:
        """A digest of the program, the files that its command names and `files`. Trials run again if it changes."""
        program, *arguments = self._template.filled(self._program_parameters)
        paths = [program_path(program), *files_named_in(arguments)]
        for pattern in self._file_patterns:
            matches = sorted(glob.glob(pattern, recursive=True))
            if not matches:
                raise InputError(f"solver.files: nothing matches {pattern}")
            paths += matches
        return digest_of_contents(paths)

    def resolve(self, customers: int) -> dict[str, float]:
        """Return the time limit that applies, which is the default one if none was given."""
        return {"time_limit": self.time_limit}

    def refuse_if_unsuited(self, problem: Problem) -> None:
        """Raise InputError if the program has no way to learn the problem's distances and travel times."""
        self._rounding_for_program(problem)

    def refuse_objectives_or_constraints(self, problem: Problem) -> None:
        """Raise InputError if nothing would pass `max_duration` on, and warn if the program may misunderstand it."""
        if problem.max_duration is None:
            return
        used = self._template.placeholders
        if "max_duration" not in used:
            if self._format != "vrplib":
                raise InputError(
                    "Solomon's format cannot express max_duration. Put {max_duration} in solver.command or, if the "
                    "program understands VRPLIB's VEHICLES_MAX_DURATION, write solver.format=vrplib. Or use another "
                    f"solver: {GENERAL_SOLVERS_HINT}"
                )
            warnings.warn(
                "max_duration reaches the program only as VEHICLES_MAX_DURATION in its file, so it must understand "
                "that key. PyVRP does, and ORTEC's HGS rejects it. Or put {max_duration} in solver.command.",
                InputWarning,
                2,
            )
        if problem.departure != LATEST and "departure" not in used:
            warnings.warn(
                f"nothing tells the program of departure={problem.departure}. It must count max_duration from the "
                "depot's opening, which PyVRP does not, or the checker may refuse its routes. Put {departure} in "
                "solver.command.",
                InputWarning,
                2,
            )

    def solve(self, problem: Problem, seed: int) -> ProgramRun:
        """Return a run of the program, which starts when it is iterated over and yields the program's solutions."""

        def set_up(folder: Path) -> list[str]:
            reserved = self._write_files(problem, folder) | {"time_limit": self.time_limit, "seed": seed}
            from_problem = {name: getattr(problem, name) for name in PROBLEM_PLACEHOLDERS}
            if problem.max_duration is None:
                from_problem["max_duration"] = math.inf
            # A program is likely to read this as a whole number, and no solution has more vehicles than customers.
            from_problem["max_vehicles"] = problem.max_vehicles or problem.customers
            if hasattr(self, "evaluations"):
                reserved["evaluations"] = self.evaluations
            return self._template.filled(from_problem | self._program_parameters | reserved)

        extra_seconds = max(self._grace, SLACK_SECONDS, SLACK_SHARE * self.time_limit)
        return ProgramRun(problem, set_up, self.time_limit + extra_seconds)

    def _check_placeholders(self) -> None:
        """Raise InputError if a placeholder has no value, a parameter has no placeholder, or {instance} is missing."""
        used = self._template.placeholders
        known = [*RESERVED_PLACEHOLDERS, *PROBLEM_PLACEHOLDERS, *self._program_parameters]
        if without_value := used.difference(known):
            name = min(without_value)
            error = unknown_name_error("placeholder in solver.command", name, known)
            raise InputError(f"{error}\nSet solver.{name}, or write {{{{{name}}}}} for the braces themselves.")
        for name in self._program_parameters:
            if name in RESERVED_PLACEHOLDERS:
                raise InputError(f"solver.{name} cannot be set, since veabc fills in {{{name}}}")
            if name not in used:
                raise InputError(f"solver.{name} would have no effect, since solver.command has no {{{name}}}")
        if "instance" not in used:
            raise InputError("solver.command needs {instance}, which stands for the file that the program is to solve")

    def _rounding_for_program(self, problem: Problem) -> str | None:
        """Return the rounding with which the program is to compute distances, or None if it is given them as a matrix.

        Raise InputError if neither way would give it the problem's distances and travel times.
        """
        used = self._template.placeholders
        matching = matching_roundings(problem)
        if times_differ_from_distances(problem) and "travel_time" not in used:
            raise InputError(
                "the instance's travel times differ from its distances. Put {travel_time} in solver.command."
            )
        if self._rounding in matching:
            return self._rounding
        if matching and "rounding" in used:
            return matching[0]
        if self._format == "vrplib" or "distance" in used:
            return None
        advice = "write solver.format=vrplib or put {distance} in solver.command, to pass a matrix"
        if not matching:
            raise InputError(f"Solomon's format cannot carry the instance's distances: {advice}.")
        raise InputError(
            f"the instance's rounding is {matching[0]}, which Solomon's format cannot express, and the program is "
            f"assumed to use {self._rounding}. Write solver.rounding={matching[0]} if it uses that; or put "
            f"{{rounding}} in solver.command; or run with rounding={self._rounding}; or {advice}."
        )

    def _write_files(self, problem: Problem, folder: Path) -> dict[str, object]:
        """Write the program's input files into the folder, and return the placeholders' values that go with them."""
        rounding = self._rounding_for_program(problem)
        instance_file = folder / FILE_NAMES[self._format]
        if self._format == "solomon":
            write_solomon(instance_file, problem)
        else:
            write_vrplib(instance_file, problem, with_matrix=rounding is None)
        scratch = folder / "scratch"
        scratch.mkdir()
        values: dict[str, object] = {
            "instance": instance_file,
            "output": folder / OUTPUT_NAME,
            "scratch": scratch,
            # A matrix is already rounded, so the program must take its entries as they are.
            "rounding": rounding or "exact",
        }
        for name in self._template.placeholders & {"distance", "travel_time"}:
            matrix_file = folder / f"{name}.txt"
            write_matrix(matrix_file, getattr(problem, name))
            values[name] = matrix_file
        return values
