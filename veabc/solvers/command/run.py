"""One run of a program, as the solutions that it gives and the time that it takes."""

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
from veabc.solvers.command.judge import Judge, note
from veabc.solvers.command.output_file import OutputFile
from veabc.solvers.command.printed import SolutionReader
from veabc.solvers.command.process import Program
from veabc.solvers.findings import SelfTimed

OUTPUT_NAME = "output.sol"


class Run(SelfTimed):
    """`words` writes the program's files into a folder, and gives its command line."""

    def __init__(self, problem: Problem, words: Callable[[Path], list[str]], most_seconds: float) -> None:
        self._problem, self._words, self._most_seconds = problem, words, most_seconds
        self._program: Program | None = None

    def __iter__(self) -> Iterator[Solution]:
        cpu_before, folder = time.process_time(), Path(tempfile.mkdtemp(prefix="veabc-command-"))
        try:
            with closing(Program(self._words(folder), folder, self._most_seconds)) as program:
                self._program, self.untimed_cpu_seconds = program, time.process_time() - cpu_before
                yield from _solutions(program, OutputFile(folder / OUTPUT_NAME, self._problem.customers), self._problem)
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def seconds(self) -> float:
        return self._program.seconds() if self._program else 0.0


def _solutions(program: Program, file: OutputFile, problem: Problem) -> Iterator[Solution]:
    judge, printed = Judge(problem), SolutionReader(problem.customers, _pass_on)
    for chunk in program.output():
        yield from judge.solutions(printed.feed(chunk))
        try:
            yield from judge.solutions(file.news())
        except CheckError:
            # It may have been caught between two writes. If the fault is real, the last reading shows it.
            file.start_over()
    yield from judge.solutions(printed.finish(is_whole=False))
    is_whole = program.ended_by_itself()
    yield from judge.solutions([*printed.finish(is_whole), *file.rest(is_whole)])
    if judge.last is None and is_whole:
        note("the program gave no solution. One is lines such as `Route #1: 5 3 7`, and then `Cost 27.5`.")
    elif judge.last is None:
        note("the program had given no solution when its time was up. If it writes only at its end, set solver.grace.")


def _pass_on(text: bytes) -> None:
    if text:
        print(text.decode(errors="replace"), end="", file=sys.stderr, flush=True)
