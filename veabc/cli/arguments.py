"""Arguments that several commands share."""

import argparse
import sys
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from veabc.errors import InputError

if TYPE_CHECKING:
    from veabc.api.results import Results
    from veabc.problem.readers.reading import Reading


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str, *examples: str) -> None:
        epilog = "examples:\n" + "\n".join(f"  veabc {command} {example}".rstrip() for example in examples)
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(f"veabc {command}", description=description, epilog=epilog, formatter_class=formatter)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")

    def add_folder(self) -> None:
        self.add_argument("folder", metavar="DIR", nargs="?", default="results/runs", help="default: results/runs")

    def add_results(self, with_reference: bool = True) -> None:
        self.add_folder()
        self.add_argument(
            "-e",
            "--experiment",
            dest="experiments",
            metavar="NAME",
            action="append",
            help="default: the latest; repeat it to compare several",
        )
        if with_reference:
            choices = "solomon-shortest, solomon-page, sintef or best-found; default: what fits the results"
            self.add_argument("--reference", metavar="NAME", default="auto", help=choices)
            self.add_objectives("judge the stored routes on these instead of what was sought")
            self.add_argument("--scale", choices=["range", "largest"], help="of the objectives, in measures of fronts")

    def add_objectives(self, purpose: str) -> None:
        names = "vehicles, distance, waiting, makespan, lateness or MODULE.FUNCTION, with commas between"
        self.add_argument("--objectives", metavar="NAMES", help=f"{purpose}: {names}")
        self.add_config_dirs()

    def add_rules(self) -> None:
        length = "in the unit of the windows, or such as 8:00 beside clock times"
        self.add_argument("--max-duration", metavar="T", help=f"the longest that a vehicle may be out: {length}")
        self.add_argument("--max-lateness", metavar="T", help="how long after a window closes service may start")
        when = "latest (default) puts it off while that saves waiting"
        self.add_argument("--departure", choices=["latest", "opening"], help=when)

    def add_config_dirs(self) -> None:
        purpose = "a folder with your own code, and solver/, sweep/ and tune/ configs; may be repeated"
        self.add_argument(
            "-cd", "--config-dir", dest="config_dirs", metavar="DIR", action="append", default=[], help=purpose
        )

    def add_front_files(self) -> None:
        self.add_argument("--all", action="store_true", help="print every point of a long front")
        self.add_argument("--sol", metavar="DIR", type=Path, help="write a VRPLIB .sol file for each point")
        picture = "draw the front and routes, or with --point a large map and a timeline, as .png, .pdf or .svg"
        self.add_argument("--plot", metavar="FILE", type=Path, help=picture)
        point = "take only this point of the front, counted from 1, for --routes, --sol, --plot and --sheets"
        self.add_argument("--point", metavar="N", type=int, help=point)
        self.add_schedules()

    def add_schedules(self) -> None:
        self.add_argument(
            "--routes", action="store_true", help="print each stop's times and load, by the file's own ids"
        )
        self.add_argument("--sheets", metavar="FILE", type=Path, help="write an .xlsx with a sheet for each driver")

    def add_instance(self) -> None:
        self.add_argument("instance", metavar="INSTANCE", help="a file, or a benchmark such as R101 or R101.25")
        self.add_argument("--customers", metavar="N", type=int, help="keep only the first N")
        self.add_argument("--capacity", metavar="Q", type=float, help="of each vehicle")
        self.add_argument("--fleet", metavar="K", type=int, help="the most vehicles that the answer may have")
        self.add_argument("--rounding", metavar="R", default="auto", help="trunc1, exact, round or auto (default)")
        matrix = "a matrix: bare numbers, or a table labelled with the ids"
        self.add_argument("--distance", metavar="FILE", help=matrix)
        self.add_argument("--travel-time", metavar="FILE", help="the same, in the unit of the windows")
        self.add_argument("--speed", metavar="KMH", type=float, help="gives travel times from distances in km")
        self.add_argument("--coordinates", metavar="KIND", help="planar, or degrees of longitude (x) and latitude (y)")
        self.add_argument("--encoding", metavar="NAME", help="if neither Unicode nor Windows-1252")
        self.add_argument("--decimal", metavar="MARK", help="point or comma, if the file leaves it open")
        self.add_corrections()
        self.add_rules()

    def add_corrections(self) -> None:
        fields = "id, name, x, y, lat, lon, demand, ready, due, service, window or depot"
        column = f"which column, by its heading or its number, gives {fields}; may be repeated"
        self.add_argument("--column", dest="columns", metavar="FIELD=HEADING", action=_Correction, help=column)
        unit = "of the times that state none: seconds, minutes or hours; or hhmm for windows such as 830"
        self.add_argument("--time-unit", metavar="UNIT", help=unit)


class _Correction(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, options: argparse.Namespace, word: object, *_: object) -> None:
        field, equals, heading = str(word).partition("=")
        if not equals:
            parser.error(f"--column takes FIELD=HEADING, such as demand=Menge, not '{word}'")
        options.columns = (options.columns or {}) | {field.strip().lower(): heading}


def show_reading(lines: list[str]) -> None:
    print(*lines, sep="\n", file=sys.stderr, flush=True)


def reading_of(options: argparse.Namespace) -> "Reading":
    from veabc.problem.readers.reading import Reading

    return Reading(**{field.name: getattr(options, field.name) for field in fields(Reading)})


def results_of(options: argparse.Namespace) -> "Results":
    from veabc.api.results import load_results
    from veabc.problem.objectives.names import importable_folders

    importable_folders(options.config_dirs)
    reference, scale = getattr(options, "reference", "auto"), getattr(options, "scale", None)
    experiments = options.experiments or "latest"
    return load_results(options.folder, experiments, reference, objectives=options.objectives, scale=scale)


def named_objectives(options: argparse.Namespace) -> tuple[str, ...] | None:
    from veabc.problem.objectives.names import importable_folders, parse_objectives

    importable_folders(options.config_dirs)
    return None if options.objectives is None else parse_objectives(options.objectives)
