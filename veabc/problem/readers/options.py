"""The options for reading an instance, each declared once with its type, default and help.

The keywords of `veabc.solve`, the command-line flags and the keys of the `instances` config are derived from
`DeclaredOptions`. Two things cannot be: the signature of `read_instance`, with its docstring, and the files in
conf/instances/. tests/problem/readers/test_options.py says when one of them lacks an option.

`--help` imports this module, so it imports nothing heavy, not even NumPy.
"""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from numbers import Integral, Real
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias, TypedDict, cast, get_args

from veabc.errors import InputError, unknown_name_error

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    MatrixSource: TypeAlias = ArrayLike | os.PathLike[str]

# A length of time: a number in the unit of the time windows, or a text such as "8:00" or "30 min".
Duration = float | str
ColumnHeadings = Mapping[str, str | int | None]

_MIN_SPEED = 0.01
_MAX_SPEED = 1e6


class Scope(Enum):
    """Which instances of a run an option applies to, as a key of the `instances` config."""

    # The user's own files.
    FILES = auto()
    # All instances, benchmarks too, because the option is a constraint of the problem.
    CONSTRAINT = auto()
    # None: a run lacks the option, or has a key of its own for it.
    NOT_IN_CONFIG = auto()


@dataclass(frozen=True)
class Option:
    """What the declaration of a reading option says besides its name and type.

    Attributes:
        help: The text for `--help`.
        metavar: What stands for the value in `--help`. Without it, the choices are listed.
        default: The value if the option is not given.
        choices: The valid values, if there are only a few.
        noun: What the error for an invalid choice calls the value. By default it is the option's name.
        scope: Which instances of a run the option applies to.
        plain_type: The type of the value in a flag or a config file. It is filled in from the declared type.
    """

    help: str
    metavar: str | None = None
    default: Any = None
    choices: tuple[str, ...] = ()
    noun: str | None = None
    scope: Scope = Scope.FILES
    plain_type: type = str


class DeclaredOptions(TypedDict, total=False):
    """One entry for each reading option, in the order of `--help`."""

    customers: Annotated[int | None, Option("keep only the first N customers", "N", scope=Scope.NOT_IN_CONFIG)]
    capacity: Annotated[float | None, Option("the capacity of each vehicle", "Q")]
    fleet: Annotated[int | None, Option("the most vehicles that the answer may use", "K", scope=Scope.NOT_IN_CONFIG)]
    rounding: Annotated[
        str,
        Option(
            "how distances and travel times are rounded: trunc1, exact, round or auto (default)",
            "R",
            default="auto",
            choices=("auto", "trunc1", "exact", "round"),
            scope=Scope.NOT_IN_CONFIG,
        ),
    ]
    distance: Annotated[
        "MatrixSource | None", Option("a distance matrix: bare numbers, or a table labelled with the ids", "FILE")
    ]
    travel_time: Annotated[
        "MatrixSource | None", Option("a matrix of travel times, in the unit of the time windows", "FILE")
    ]
    speed: Annotated[float | None, Option("the speed in km/h, which gives travel times from distances", "KMH")]
    # In Python, this keyword also takes the array of coordinates: see `Arrays`.
    coordinates: Annotated[
        "ArrayLike",
        Option(
            "what x and y are: planar, or degrees of longitude (x) and latitude (y)",
            "KIND",
            choices=("planar", "degrees"),
            noun="kind of coordinates",
        ),
    ]
    encoding: Annotated[str | None, Option("the files' encoding, if it is neither Unicode nor Windows-1252", "NAME")]
    decimal: Annotated[
        str | None,
        Option(
            "the decimal mark, point or comma, for a file in which 1,234 could have either",
            "MARK",
            choices=("point", "comma"),
            noun="decimal mark",
        ),
    ]
    columns: Annotated[
        ColumnHeadings | None,
        Option(
            "which column, by its heading or its number, gives id, name, x, y, lat, lon, demand, ready, due, service, "
            "window or depot; depot may also be the depot's id. May be repeated",
            "FIELD=HEADING",
        ),
    ]
    time_unit: Annotated[
        str | None,
        Option(
            "the unit of times that state none: seconds, minutes or hours; or hhmm for windows such as 830",
            "UNIT",
            choices=("seconds", "minutes", "hours", "hhmm"),
            noun="unit of time",
        ),
    ]
    max_duration: Annotated[
        Duration | None,
        Option(
            "the longest that a route may take: in the unit of the windows, or such as 8:00 if they are clock times",
            "T",
            scope=Scope.CONSTRAINT,
        ),
    ]
    max_lateness: Annotated[
        Duration | None, Option("how long after a window closes service may still start", "T", scope=Scope.CONSTRAINT)
    ]
    departure: Annotated[
        str | None,
        Option(
            "when vehicles leave the depot: latest (default) delays that while it saves waiting; opening does not",
            choices=("latest", "opening"),
            scope=Scope.CONSTRAINT,
        ),
    ]
    max_vehicles: Annotated[
        int | None,
        Option("a constraint on how many vehicles a solution may use", "N", scope=Scope.CONSTRAINT),
    ]


class Arrays(TypedDict, total=False):
    """The arrays that `read_instance` takes in place of a source. Each has a value for every node, the depot first."""

    coordinates: "ArrayLike"
    latitude: "ArrayLike"
    longitude: "ArrayLike"
    demand: "ArrayLike"
    ready: "ArrayLike"
    due: "ArrayLike"
    service: "ArrayLike"
    ids: "ArrayLike"


class ReadingOptions(DeclaredOptions, Arrays, total=False):
    """All the keywords of `read_instance`, for the signatures of functions that pass them on."""

    name: str | None


def _option_from(annotation: Any) -> Option:
    declared_type, option = get_args(annotation)
    plain_types: dict[object, type] = {int | None: int, float | None: float, ColumnHeadings | None: dict}
    return replace(option, plain_type=plain_types.get(declared_type, str))


OPTIONS = {name: _option_from(annotation) for name, annotation in DeclaredOptions.__annotations__.items()}


def options_in(*scopes: Scope) -> list[str]:
    """Return the names of the options that have one of these scopes."""
    return [name for name, option in OPTIONS.items() if option.scope in scopes]


def flag_of(name: str) -> str:
    """Return an option's command-line flag. That of `columns` is singular, because it is given once for each column."""
    return "--column" if name == "columns" else f"--{name.replace('_', '-')}"


def checked_options(given: Mapping[str, Any]) -> DeclaredOptions:
    """Return a value for every option, with defaults for those not given. Raise InputError for an invalid value."""
    values = {name: option.default for name, option in OPTIONS.items()} | dict(given)
    customers = values["customers"]
    if customers is not None and not (isinstance(customers, Integral) and int(customers) >= 1):
        raise InputError(f"customers must be a whole number above 0, not {customers!r}")
    if (cap := values["max_vehicles"]) is not None and not _is_count(cap):
        raise InputError(f"max_vehicles must be a whole number from 1 to 10^9 - 1, not {cap!r}")
    for name, value in values.items():
        option = OPTIONS[name]
        if value is None and option.default is None:
            continue
        if option.choices and value not in option.choices:
            raise unknown_name_error(option.noun or name, value, option.choices)
        if option.plain_type in (int, float) and not isinstance(value, Real):
            raise InputError(f"{name} must be a number, not {value!r}")
    speed = values["speed"]
    if speed is not None and not _MIN_SPEED <= speed <= _MAX_SPEED:
        raise InputError(f"speed is in km/h, and must be from {_MIN_SPEED} to {_MAX_SPEED:,.0f}, not {speed}")
    return cast(DeclaredOptions, values)


def _is_count(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and value % 1 == 0 and 0 < cast(int, value) < 10**9
