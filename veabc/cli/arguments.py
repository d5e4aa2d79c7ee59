"""The command-line arguments that several commands share, and the objects that are made from them."""

import argparse
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from veabc.analysis.comparison.corrections import CORRECTIONS, HOLM
from veabc.analysis.comparison.criteria import DEFAULT_INDICATOR, SINGLE_MEASURES
from veabc.errors import InputError
from veabc.problem.objectives.built_in import OBJECTIVES
from veabc.problem.readers.options import OPTIONS, Scope, flag_of, options_in

if TYPE_CHECKING:
    from veabc.api.results import Results
    from veabc.problem.readers.reading import InstanceReader


class Parser(argparse.ArgumentParser):
    """The parser of one command. Its help ends with `examples`, each of which is a line of arguments."""

    def __init__(self, command: str, description: str, *examples: str) -> None:
        epilog = "examples:\n" + "\n".join(f"  veabc {command} {example}".rstrip() for example in examples)
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(f"veabc {command}", description=description, epilog=epilog, formatter_class=formatter)

    def error(self, message: str) -> NoReturn:
        """Raise InputError, so that a wrong argument is reported like any other bad input."""
        raise InputError(f"{message}. See `{self.prog} --help`.")

    def add_folder(self) -> None:
        """Add the optional argument that names a results folder."""
        self.add_argument(
            "folder", metavar="DIR", nargs="?", default="results/runs", help="the results folder; default: results/runs"
        )

    def add_results(self, with_reference: bool = True) -> None:
        """Add the arguments that select stored results and, `with_reference`, those that say how to measure them."""
        self.add_folder()
        self.add_argument(
            "-e",
            "--experiment",
            dest="experiments",
            metavar="NAME",
            action="append",
            help="the experiment; default: the latest; repeat it to compare several",
        )
        if with_reference:
            self.add_argument(
                "--reference",
                metavar="NAME",
                default="auto",
                help="what to compare with: solomon-shortest, solomon-page, sintef or best-found; "
                "default: what fits the results",
            )
            self.add_objectives("evaluate the stored routes on these objectives instead of those that were optimised")
            self.add_argument(
                "--scale", choices=["range", "largest"], help="how the indicators of Pareto fronts scale each objective"
            )

    def add_comparison(self) -> None:
        """Add the flags that say how settings are compared, and what they are called in print."""
        self.add_control()
        self.add_argument(
            "--indicator",
            choices=SINGLE_MEASURES,
            default=DEFAULT_INDICATOR,
            help=f"the measure of the tables per-instance, ranks and parameters; default: {DEFAULT_INDICATOR}",
        )
        self.add_argument(
            "--correction",
            choices=CORRECTIONS,
            default=HOLM,
            help=f"for multiple tests, in every table; default: {HOLM}",
        )
        self.add_argument(
            "--label",
            dest="labels",
            metavar="SETTING=TEXT",
            action="append",
            help="show a setting under this text, such as nsga2=NSGA-II; may be repeated",
        )

    def add_control(self) -> None:
        """Add --against, which names the setting that the others are tested against."""
        self.add_argument(
            "--against",
            metavar="SETTING",
            help="test each setting against this control; default: the sweep's control, or else `best`, the leader",
        )

    def add_objectives(self, purpose: str) -> None:
        """Add --objectives, whose help starts with `purpose`, and --config-dir, where a user's objective is found."""
        names = f"{', '.join(OBJECTIVES)} or MODULE.FUNCTION, separated by commas"
        self.add_argument("--objectives", metavar="NAMES", help=f"{purpose}: {names}")
        self.add_config_dirs()

    def add_config_dirs(self, content: str = "your own code, and solver/, sweep/ and tune/ configs") -> None:
        """Add --config-dir."""
        self.add_argument(
            "-cd",
            "--config-dir",
            dest="config_dirs",
            metavar="DIR",
            action="append",
            default=[],
            help=f"a folder with {content}; may be repeated",
        )

    def add_front_files(self) -> None:
        """Add the flags that print, draw or save the solutions of a Pareto front."""
        self.add_argument("--all", action="store_true", help="print every point of a long Pareto front")
        self.add_argument("--sol", metavar="DIR", type=Path, help="write a VRPLIB .sol file for each point")
        self.add_argument(
            "--plot",
            metavar="FILE",
            type=Path,
            help="draw the front and routes, or with --point a large map and a timeline, as .png, .pdf or .svg",
        )
        self.add_argument(
            "--point",
            metavar="N",
            type=int,
            help="take only this point of the front, counted from 1, for --routes, --sol, --plot and --sheets",
        )
        self.add_schedules()

    def add_schedules(self) -> None:
        """Add the flags that print or save the schedule of a solution."""
        self.add_argument(
            "--routes", action="store_true", help="print each stop's times and load, by the file's own ids"
        )
        self.add_argument("--sheets", metavar="FILE", type=Path, help="write an .xlsx with a sheet for each driver")

    def add_instance(self) -> None:
        """Add the argument that names an instance, and a flag for every reading option."""
        self.add_argument("instance", metavar="INSTANCE", help="a file, or a benchmark such as R101 or R101.25")
        self.add_reading_options(*OPTIONS)

    def add_constraints(self) -> None:
        """Add a flag for every constraint."""
        self.add_reading_options(*options_in(Scope.CONSTRAINT))

    def add_reading_options(self, *names: str) -> None:
        """Add the flags of these reading options, as veabc/problem/readers/options.py declares them."""
        for name in names:
            option = OPTIONS[name]
            is_mapping = option.plain_type is dict
            self.add_argument(
                flag_of(name),
                dest=name,
                action=_AddColumn if is_mapping else "store",
                type=str if is_mapping else option.plain_type,
                default=option.default,
                # With a metavar, the reader checks the choice instead, and its error suggests the nearest.
                choices=None if option.metavar else option.choices,
                metavar=option.metavar,
                help=option.help,
            )


class _AddColumn(argparse.Action):
    """Collects each --column FIELD=HEADING in the dict `columns`."""

    def __call__(self, parser: argparse.ArgumentParser, options: argparse.Namespace, text: object, *_: object) -> None:
        field, equals, heading = str(text).partition("=")
        if not equals:
            parser.error(f"--column takes FIELD=HEADING, such as demand=Menge, not '{text}'")
        options.columns = (options.columns or {}) | {field.strip().lower(): heading}


def show_reading(lines: list[str]) -> None:
    """Print the summary of how a file was read, on stderr."""
    print(*lines, sep="\n", file=sys.stderr, flush=True)


def reader_from_flags(options: argparse.Namespace) -> "InstanceReader":
    """Return the reader that the flags of `Parser.add_instance` describe."""
    from veabc.problem.readers.reading import InstanceReader

    return InstanceReader(**{name: getattr(options, name) for name in OPTIONS})


def results_of(options: argparse.Namespace) -> "Results":
    """Load the results that the arguments of `Parser.add_results` select, under any labels that --label gives."""
    from veabc.analysis.comparison.labels import labelled_by_flags
    from veabc.api.results import load_results

    _make_named_code_importable(options)
    experiments = options.experiments or "latest"
    reference = getattr(options, "reference", "auto")
    scale = getattr(options, "scale", None)
    results = load_results(options.folder, experiments, reference, objectives=options.objectives, scale=scale)
    return labelled_by_flags(results, getattr(options, "labels", None) or [])


def named_objectives(options: argparse.Namespace) -> tuple[str, ...] | None:
    """Return the objectives that --objectives names, or None. The folders of --config-dir become importable."""
    from veabc.problem.objectives.names import parse_objectives

    _make_named_code_importable(options)
    return None if options.objectives is None else parse_objectives(options.objectives)


def _make_named_code_importable(options: argparse.Namespace) -> None:
    from veabc.store.import_guard import allow_current_folder_for, make_code_importable

    make_code_importable(options.config_dirs)
    allow_current_folder_for(re.findall(r"[\w.]+", options.objectives or ""))
