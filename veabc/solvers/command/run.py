"""One run of a program: the solutions that it gives, and the time that it takes."""

import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path

from veabc.errors import CheckError
from veabc.problem.problem import Problem
from veabc.problem.solution import Solution
from veabc.solvers.command.output_checker import OutputChecker, log_note
from veabc.solvers.command.output_file import OutputFile
from veabc.solvers.command.printed import SolutionReader
from veabc.solvers.command.process import GuardedProgram
from veabc.solvers.findings import SelfTimed

OUTPUT_NAME = "output.sol"


class ProgramRun(SelfTimed):
    """A run of a program. Iterating over it starts the program, and yields its checked solutions as they come.

    Args:
        problem: The problem against which the solutions are checked.
        set_up: A function that writes the program's input files into a folder, and returns its command line.
        most_seconds: The time after which the program is stopped.
    """

    def __init__(self, problem: Problem, set_up: Callable[[Path], list[str]], most_seconds: float) -> None:
        self._problem = problem
        self._set_up = set_up
        self._most_seconds = most_seconds
        self._program: GuardedProgram | None = None

    def __iter__(self) -> Iterator[Solution]:
        cpu_before = time.process_time()
        folder = Path(tempfile.mkdtemp(prefix="veabc-command-"))
        try:
            with closing(GuardedProgram(self._set_up(folder), folder, self._most_seconds)) as program:
                self._program = program
                self.untimed_cpu_seconds = time.process_time() - cpu_before
                output_file = OutputFile(folder / OUTPUT_NAME, self._problem.customers)
                yield from _solutions(program, output_file, self._problem)
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def seconds(self) -> float:
        """Return how long the program has run. The time spent writing its files does not count."""
        return self._program.seconds() if self._program else 0.0


def _solutions(program: GuardedProgram, output_file: OutputFile, problem: Problem) -> Iterator[Solution]:
    """Yield the checked solutions that the program prints or writes to its output file."""
    checker = OutputChecker(problem)
    stdout = SolutionReader(problem.customers, _copy_to_log)
    for chunk in program.output():
        yield from checker.verified(stdout.feed(chunk))
        try:
            yield from checker.verified(output_file.poll())
        except CheckError:
            # The file may have been read between two writes. If the error is real, the final reading raises it again.
            output_file.start_over()
    # A solution that is finished counts even if the program then failed, which `ended_by_itself` reports by raising.
    yield from checker.verified(stdout.finish(is_complete=False))
    is_complete = program.ended_by_itself()
    yield from checker.verified([*stdout.finish(is_complete), *output_file.finish(is_complete)])
    if checker.last is not None:
        checker.note_if_none_fits()
        return
    if is_complete:
        log_note("the program gave no solution. It should print lines such as `Route #1: 5 3 7`, and then `Cost 27.5`.")
    else:
        log_note(
            "the program had given no solution when its time was up. If it writes only at its end, set solver.grace."
        )


def _copy_to_log(text: bytes) -> None:
    if text:
        print(text.decode(errors="replace"), end="", file=sys.stderr, flush=True)
