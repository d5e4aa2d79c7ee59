"""Work out from a table's headings which column gives which field."""

import re
import shlex
import warnings
from collections.abc import Sequence

from veabc.errors import InputError, InputWarning
from veabc.problem.readers.sheets.cells import is_value, looks_like_time, looks_numeric, normalised, tidy_id
from veabc.problem.readers.stops.corrections import (
    COLUMN_HINT,
    OPTION_WORDS,
    Corrections,
    corrected_columns,
    overruled_fields,
)
from veabc.problem.readers.stops.ids_and_depot import Rows, choose_id_column, column_cells, may_mark_depot
from veabc.problem.readers.units import without_unit
from veabc.wording import listed

SOLOMON_ORDER = ("id", "x", "y", "demand", "ready", "due", "service")
VEHICLE_FIELDS = ("capacity", "fleet")
COORDINATE_FIELDS = ("x", "y", "longitude", "latitude")
NUMERIC_FIELDS = (*COORDINATE_FIELDS, "demand", "ready", "due", "service", *VEHICLE_FIELDS)

_STOP = "(cust|customer|client|node|stop|location)"
_WINDOW = "(tw|window|timewindow|deliverywindow)"
# For each field, a pattern for its headings after `normalised`.
_SPELLINGS = {
    "id": f"{_STOP}(no|nr|num|number|id)?|id|no|nr|number",
    "name": f"{_STOP}?(name|label)",
    "x": "x(c|coord|coords|coordinate|pos)?|(c|coord|pos)x|easting",
    "y": "y(c|coord|coords|coordinate|pos)?|(c|coord|pos)y|northing",
    "longitude": f"({_STOP}|geo|gps|x)?(lon|lng|long|longitude?)(x|dd)?",
    "latitude": f"({_STOP}|geo|gps|y)?(lat|latitude?)(y|dd)?",
    "demand": "demands?|delivery|quantity|qty",
    "ready": f"(ready|earliest|opens?|opening|start)(time|at)?|earliest(start|arrival)|(open|time)?from"
    f"|{_WINDOW}(early|start|opens?|from|begin|min)",
    "due": f"(due|latest|closes?|closing|end)(time|date|at|by)?|deadline|latest(start|arrival)|(open|time)?(to|until)"
    f"|{_WINDOW}(late|end|closes?|to|until|max)",
    "window": f"{_WINDOW}s?|openinghours",
    "service": "service(time|duration)?|servtime",
    "capacity": "(vehicle)?capacity",
    "fleet": "(num|numberof|max)?vehicles|fleet(size)?|vehiclenumber",
    "kind": "(node|stop)?type|kind",
    "depot": "(is)?depot(flag)?",
}
# The same for features that veabc does not model, under the words that messages use for them.
_UNMODELLED = {
    "pickups": ".*(pickup|backhaul).*",
    "release times": "release.*",
    "optional customers": "prize.*",
    "several depots": "depot(id|no|number)",
    "several time windows": f"({_SPELLINGS['ready']}|{_SPELLINGS['due']})[2-9]",
    "limits in a column (put `Max shift: 8:00` above the table)": "max(route)?(distance|duration|length|time)",
}
# A demand with any word as its unit, such as `demand_litres`.
_DEMAND_WITH_UNIT = re.compile(
    r"(?i:(?:total[\W_]*)?(?:demands?|quantity|qty))(?:[\W_]+(?i:in[\W_]+)?|(?=[A-Z]))\w{1,12}\.?"
)
_TIME_RANGE = re.compile(r"\d\d?:\d\d ?[-\u2013] ?\d\d?:\d\d")


def field_of(heading: str) -> str | None:
    """Return the field that a heading names, whatever its case, punctuation and unit, or None if it is unknown."""
    for name in (normalised(heading), normalised(without_unit(heading))):
        for field, pattern in _SPELLINGS.items():
            if re.fullmatch(pattern, name):
                return field
    return None


def column_flag(field: str, heading: str = "HEADING") -> str:
    """Return the --column flag that assigns a heading to a field, quoted for the shell, as advice in a message."""
    assignment = f"{OPTION_WORDS.get(field, field)}={heading[:60]}"
    return f"--column {shlex.quote(assignment)}"


def find_columns(
    location: str, headings: Sequence[str], rows: Rows, has_matrix: bool, corrections: Corrections
) -> dict[str, int]:
    """Return the column of each field. A column that is left out and might matter gives a warning or an error.

    `location` names the file and the header's line in messages.
    """
    columns, unknown_headings = _recognise_columns(location, headings, rows, corrections)
    given = {*columns, *corrections}
    if "window" in columns:
        given |= {"ready", "due"}
    if has_matrix or any(field in columns for field in COORDINATE_FIELDS):
        given |= {"x", "y"}
    missing = [field for field in SOLOMON_ORDER[1:] if field not in given]
    if (missing or not columns) and _may_be_in_solomons_order(headings, columns, unknown_headings, corrections):
        return _assume_solomons_order(location, columns, unknown_headings)
    _require_enough_columns(location, headings, columns, has_matrix)
    if missing and unknown_headings:
        unknown_columns = {heading: column_cells(rows, headings.index(heading)) for heading in unknown_headings}
        _report_unknown_columns(location, missing, unknown_columns)
    return columns if "id" in corrections else choose_id_column(columns, headings, rows)


def _may_be_in_solomons_order(
    headings: Sequence[str], columns: dict[str, int], unknown_headings: list[str], corrections: Corrections
) -> bool:
    """Return whether there are seven columns, of which several are unknown and the rest are where Solomon has them."""
    if len(headings) != len(SOLOMON_ORDER) or (any(headings) and not unknown_headings):
        return False
    # The user may have named both axes, in either order.
    named_axes = {field for field in corrections if field in COORDINATE_FIELDS}
    if len(named_axes) == 1 or not all(corrections.values()):
        return False
    allowed: dict[str, tuple[int, ...]] = {field: (column,) for column, field in enumerate(SOLOMON_ORDER)}
    allowed |= dict.fromkeys(named_axes, (1, 2))
    are_in_order = all(column in allowed.get(field, ()) for field, column in columns.items() if field != "name")
    unassigned = set(range(1, len(SOLOMON_ORDER))) - set(columns.values())
    return are_in_order and len(unassigned) > 1


def _assume_solomons_order(location: str, columns: dict[str, int], unknown_headings: list[str]) -> dict[str, int]:
    """Return the columns with Solomon's fields in those that are unassigned, and warn of it."""
    assumed = {
        field: column for column, field in enumerate(SOLOMON_ORDER) if column not in columns.values() or field == "id"
    }
    columns = {field: column for field, column in columns.items() if field != "name"} | assumed
    order = ", ".join(OPTION_WORDS[field] for field in sorted(columns, key=lambda field: columns[field]))
    if unknown_headings:
        cause = f"the headings {', '.join(unknown_headings)} are unknown"
        flag = "--column FIELD=HEADING"
    else:
        cause = "there is no header"
        flag = "--column FIELD=HEADING or =NUMBER"
    warnings.warn(
        f"{location}: {cause}, so Solomon's column order was assumed: {order}. "
        f"If it is not so, name them with {flag} {COLUMN_HINT}",
        InputWarning,
        2,
    )
    return columns


def _require_enough_columns(location: str, headings: Sequence[str], columns: dict[str, int], has_matrix: bool) -> None:
    """Raise InputError unless some column is known, and the distances can come from a matrix or two coordinates."""
    unused = listed(
        (heading[:40] for column, heading in enumerate(headings) if heading and column not in columns.values()),
        ", ",
        20,
    )
    if not columns:
        fields = "FIELD is id, name, x, y, lat, lon, demand, ready, due or service"
        if not any(headings):
            raise InputError(
                f"{location}: {len(headings)} columns without a header. "
                f"Add one, or give --column FIELD=NUMBER. {fields}."
            )
        raise InputError(
            f"{location}: none of the headings {unused} is known. "
            f"Name each with --column FIELD=HEADING {COLUMN_HINT}. {fields}."
        )
    not_used = f". Not used: {unused}" if unused else ""
    if any(field in columns for field in COORDINATE_FIELDS):
        pair = ("x", "y") if "x" in columns or "y" in columns else ("longitude", "latitude")
        for field in pair:
            if field not in columns:
                raise InputError(
                    f"{location}: no column gives {field}{not_used}. Give {column_flag(field)} {COLUMN_HINT}."
                )
    elif not has_matrix:
        raise InputError(
            f"{location}: this table has neither coordinates nor a matrix: no column gives x, y{not_used}. Give "
            f"{column_flag('latitude')} and {column_flag('longitude')}, or x and y, or a matrix with --distance. "
            "Addresses are not looked up."
        )


def _report_unknown_columns(location: str, missing: list[str], unknown_columns: dict[str, list[str]]) -> None:
    """Warn of unknown columns that might give the missing fields, or raise InputError if they look like the windows.

    Windows are two columns of clock times, or one of time ranges. Other values may not concern the routes at all.
    """
    with_times = [heading for heading, cells in unknown_columns.items() if any(map(looks_like_time, cells))]
    with_ranges = [heading for heading, cells in unknown_columns.items() if any(map(_TIME_RANGE.fullmatch, cells))]
    window_flags = ""
    if with_ranges:
        window_flags = column_flag("window", with_ranges[0])
    elif len(with_times) > 1:
        window_flags = f"{column_flag('ready', with_times[0])} {column_flag('due', with_times[1])}"
    unclear = listed(unknown_columns, ", ", 20)
    finding = f"{location}: no column gives {', '.join(missing)}, and it is unclear what is in {unclear}."
    if window_flags and {"ready", "due"} <= set(missing):
        raise InputError(
            f"{finding} If those are the windows, give {window_flags}; "
            f"if there are none, --column ready= --column due= {COLUMN_HINT}."
        )
    example = column_flag(missing[0] if len(missing) == 1 else "FIELD", next(iter(unknown_columns)))
    warnings.warn(f"{finding} That was left out; if it matters, give {example} {COLUMN_HINT}.", InputWarning, 2)


def _recognise_columns(
    location: str, headings: Sequence[str], rows: Rows, corrections: Corrections
) -> tuple[dict[str, int], list[str]]:
    """Return the columns that the corrections and the headings give, and the unknown headings above values."""
    of_columns = dict(corrections)
    if corrections.get("depot") and not _depot_is_a_column(location, headings, rows, corrections):
        del of_columns["depot"]
    columns = corrected_columns(location, headings, of_columns)
    corrected = set(columns.values())
    overruled = overruled_fields(corrections)
    fields = [field_of(heading) for heading in headings]
    has_demand = "demand" in fields or "demand" in overruled
    unknown_headings = []
    for column, (heading, field) in enumerate(zip(headings, fields, strict=True)):
        if column in corrected or field in overruled:
            continue
        cells = list(filter(None, column_cells(rows, column)))
        _check_for_unmodelled_feature(location, heading, cells)
        # From and To may head columns of towns instead of times.
        if normalised(heading) in ("from", "to") and (fields.count(field) > 1 or not any(map(is_value, cells))):
            field = None
        # Single numbers under Window are the windows' widths, or the like.
        if field == "window" and all(map(looks_numeric, cells)):
            field = None
        if not field and not has_demand and _DEMAND_WITH_UNIT.fullmatch(heading):
            field = "demand" if cells and all(map(looks_numeric, cells)) else None
        if field in NUMERIC_FIELDS and field in columns:
            advice = f". Choose with {column_flag(field, heading)}" if field in OPTION_WORDS else ""
            raise InputError(
                f"{location}: the columns '{headings[columns[field]]}' and '{heading}' both give {field}{advice}"
            )
        if field:
            columns.setdefault(field, column)
        elif heading and cells and all(is_value(cell) or _TIME_RANGE.fullmatch(cell) for cell in cells):
            unknown_headings.append(heading)
    return columns, unknown_headings


def _depot_is_a_column(location: str, headings: Sequence[str], rows: Rows, corrections: Corrections) -> bool:
    """Return whether the user's `depot` is a heading, or the number of a column of marks. If not, it is a stop's id."""
    try:
        column = corrected_columns(location, headings, {"depot": corrections["depot"]})["depot"]
    except InputError:
        return False
    if corrections["depot"] != str(column + 1):
        return True
    is_taken = field_of(headings[column]) in NUMERIC_FIELDS or list(corrections.values()).count(str(column + 1)) > 1
    return not is_taken and may_mark_depot(column_cells(rows, column))


def _check_for_unmodelled_feature(location: str, heading: str, cells: Sequence[str]) -> None:
    """Raise InputError if a column uses a feature that is not modelled. Only warn if its cells may be remarks."""
    for feature, pattern in _UNMODELLED.items():
        if not re.fullmatch(pattern, normalised(heading)):
            continue
        values = {tidy_id(cell).lower() for cell in cells}
        if feature == "several depots":
            is_used = len(values) > 1
            is_certain = True
        else:
            values -= {"0", "no", "false"}
            is_used = bool(values)
            is_certain = all(value[:1].isdigit() or value in ("yes", "y", "true", "x") for value in values)
        if is_used and is_certain:
            raise InputError(f"{location}: the column '{heading}' gives {feature}, which are not modelled")
        if is_used:
            message = f"the column '{heading}' was taken for remarks. If it gives {feature}, those are not modelled."
            warnings.warn(f"{location}: {message}", InputWarning, 2)
