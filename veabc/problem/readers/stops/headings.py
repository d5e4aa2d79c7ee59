"""What a table's headings mean."""

import re
import shlex
import warnings
from collections.abc import Sequence

from veabc.errors import InputError, InputWarning
from veabc.problem.readers.sheets.cells import is_value, looks_like_time, looks_numeric, normalised, tidy_id
from veabc.problem.readers.stops.corrections import HOW, WORDS, Corrections, corrected_columns, overruled_fields
from veabc.problem.readers.stops.identities import Rows, cells_of, with_ids
from veabc.problem.readers.units import without_unit
from veabc.wording import listed

SOLOMON_ORDER = ("id", "x", "y", "demand", "ready", "due", "service")
VEHICLE_FIELDS = ("capacity", "fleet")
PLACE_FIELDS = ("x", "y", "longitude", "latitude")
NUMERIC_FIELDS = (*PLACE_FIELDS, *SOLOMON_ORDER[3:], *VEHICLE_FIELDS)

_PLACE = "(cust|customer|client|node|stop|location)"
_WINDOW = "(tw|window|timewindow|deliverywindow)"
_SPELLINGS = {
    "id": f"{_PLACE}(no|nr|num|number|id)?|id|no|nr|number",
    "name": f"{_PLACE}?(name|label)",
    "x": "x(c|coord|coords|coordinate|pos)?|(c|coord|pos)x|easting",
    "y": "y(c|coord|coords|coordinate|pos)?|(c|coord|pos)y|northing",
    "longitude": f"({_PLACE}|geo|gps|x)?(lon|lng|long|longitude?)(x|dd)?",
    "latitude": f"({_PLACE}|geo|gps|y)?(lat|latitude?)(y|dd)?",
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
_UNMODELLED = {
    "pickups": ".*(pickup|backhaul).*",
    "release times": "release.*",
    "optional customers": "prize.*",
    "several depots": "depot(id|no|number)",
    "several time windows": f"({_SPELLINGS['ready']}|{_SPELLINGS['due']})[2-9]",
    "limits in a column (put `Max shift: 8:00` above the table)": "max(route)?(distance|duration|length|time)",
}


_DEMAND_IN_A_UNIT = re.compile(
    r"(?i:(?:total[\W_]*)?(?:demands?|quantity|qty))(?:[\W_]+(?i:in[\W_]+)?|(?=[A-Z]))\w{1,12}\.?"
)
_RANGE = re.compile(r"\d\d?:\d\d ?[-\u2013] ?\d\d?:\d\d")


def field_of(heading: str) -> str | None:
    names = normalised(heading), normalised(without_unit(heading))
    return next((field for name in names for field, pattern in _SPELLINGS.items() if re.fullmatch(pattern, name)), None)


def option(field: str, heading: str = "HEADING") -> str:
    return f"--column {shlex.quote(f'{WORDS.get(field, field)}={heading[:60]}')}"


def find_columns(
    place: str, headings: Sequence[str], rows: Rows, has_matrix: bool, corrections: Corrections
) -> dict[str, int]:
    """Each field's column. No column that might matter is passed over in silence."""
    columns, strangers = _named_columns(place, headings, rows, corrections)
    has_places = any(field in columns for field in PLACE_FIELDS)
    given = {
        *columns,
        *corrections,
        *(("ready", "due") * ("window" in columns)),
        *(("x", "y") * (has_places or has_matrix)),
    }
    missing = [field for field in SOLOMON_ORDER[1:] if field not in given]
    if (missing or not columns) and _is_in_solomons_order(headings, columns, strangers, corrections):
        assumed = {field: at for at, field in enumerate(SOLOMON_ORDER) if at not in columns.values() or field == "id"}
        cause = f"the headings {', '.join(strangers)} are unknown" if strangers else "there is no header"
        order = [
            WORDS[field] for field in sorted(columns | assumed, key=(columns | assumed).__getitem__) if field != "name"
        ]
        advice = f"If it is not so, name them with --column FIELD=HEADING{'' if strangers else ' or =NUMBER'} {HOW}"
        warnings.warn(
            f"{place}: {cause}, so Solomon's column order was assumed: {', '.join(order)}. {advice}", InputWarning, 2
        )
        return {field: at for field, at in columns.items() if field != "name"} | assumed
    found = listed(
        (heading[:40] for at, heading in enumerate(headings) if heading and at not in columns.values()), ", ", 20
    )
    fields = "FIELD is id, name, x, y, lat, lon, demand, ready, due or service"
    if not any(headings) and not columns:
        raise InputError(
            f"{place}: {len(headings)} columns without a header. Add one, or give --column FIELD=NUMBER. {fields}."
        )
    if not columns:
        raise InputError(
            f"{place}: none of the headings {found} is known. Name each with --column FIELD=HEADING {HOW}. {fields}."
        )
    unused = f". Not used: {found}" * bool(found)
    if not has_places and not has_matrix:
        raise InputError(
            f"{place}: this table has neither coordinates nor a matrix: no column gives x, y{unused}. Give "
            f"{option('latitude')} and {option('longitude')}, or x and y, or a matrix with --distance. "
            "Addresses are not looked up."
        )
    pair = () if not has_places else PLACE_FIELDS[:2] if "x" in columns or "y" in columns else PLACE_FIELDS[2:]
    for field in (field for field in pair if field not in columns):
        raise InputError(f"{place}: no column gives {field}{unused}. Give {option(field)} {HOW}.")
    if missing and strangers:
        _doubt_strangers(place, missing, {heading: cells_of(rows, headings.index(heading)) for heading in strangers})
    return columns if "id" in corrections else with_ids(columns, headings, rows)


def _is_in_solomons_order(
    headings: Sequence[str], columns: dict[str, int], strangers: list[str], corrections: Corrections
) -> bool:
    """Whether seven columns, of which several are unknown, may be taken so. The user may have named the axes."""
    axes = {field for field in corrections if field in PLACE_FIELDS}
    places: dict[str, tuple[int, ...]] = {field: (at,) for at, field in enumerate(SOLOMON_ORDER)}
    places |= dict.fromkeys(axes, (1, 2))
    in_order = len(axes) != 1 and all(at in places.get(field, ()) for field, at in columns.items() if field != "name")
    is_open = len(set(range(1, len(SOLOMON_ORDER))) - set(columns.values())) > 1 and all(corrections.values())
    return len(headings) == len(SOLOMON_ORDER) and in_order and is_open and bool(strangers or not any(headings))


def _doubt_strangers(place: str, missing: list[str], strangers: dict[str, list[str]]) -> None:
    """Times of day in two columns, or ranges of them in one, are windows. Other figures may be of no concern."""
    clocks = [heading for heading, cells in strangers.items() if any(map(looks_like_time, cells))]
    ranges = [heading for heading, cells in strangers.items() if any(map(_RANGE.fullmatch, cells))]
    windows = {"window": ranges[0]} if ranges else dict(zip(("ready", "due"), clocks * (len(clocks) > 1), strict=False))
    doubt = (
        f"{place}: no column gives {', '.join(missing)}, and it is unclear what is in {listed(strangers, ', ', 20)}."
    )
    if windows and {"ready", "due"} <= set(missing):
        options = " ".join(option(field, heading) for field, heading in windows.items())
        raise InputError(
            f"{doubt} If those are the windows, give {options}; if there are none, --column ready= --column due= {HOW}."
        )
    example = option(missing[0] if len(missing) == 1 else "FIELD", next(iter(strangers)))
    warnings.warn(f"{doubt} That was left out; if it matters, give {example} {HOW}.", InputWarning, 2)


def _named_columns(
    place: str, headings: Sequence[str], rows: Rows, corrections: Corrections
) -> tuple[dict[str, int], list[str]]:
    """Also the unknown headings that stand above numbers or times."""
    columns, overruled = corrected_columns(place, headings, corrections), overruled_fields(corrections)
    taken, strangers, fields = set(columns.values()), [], [field_of(heading) for heading in headings]
    for index, (heading, field) in enumerate(zip(headings, fields, strict=True)):
        if index in taken or field in overruled:
            continue
        cells = list(filter(None, cells_of(rows, index)))
        _refuse_unmodelled(place, heading, cells)
        # From and To may head towns, and a window's column may hold its width.
        is_vague = normalised(heading) in ("from", "to") and (fields.count(field) > 1 or not any(map(is_value, cells)))
        if is_vague or (field == "window" and all(map(looks_numeric, cells))):
            field = None
        if not field and not {"demand"} & {*fields, *overruled} and _DEMAND_IN_A_UNIT.fullmatch(heading):
            field = "demand" if cells and all(map(looks_numeric, cells)) else None
        if field in NUMERIC_FIELDS and field in columns:
            advice = f". Choose with {option(field, heading)}" if field in WORDS else ""
            raise InputError(
                f"{place}: the columns '{headings[columns[field]]}' and '{heading}' both give {field}{advice}"
            )
        if field:
            columns.setdefault(field, index)
        elif heading and cells and all(is_value(cell) or _RANGE.fullmatch(cell) for cell in cells):
            strangers.append(heading)
    return columns, strangers


def _refuse_unmodelled(place: str, heading: str, cells: Sequence[str]) -> None:
    """Words under such a heading may be only remarks."""
    for feature, pattern in _UNMODELLED.items():
        if not re.fullmatch(pattern, normalised(heading)):
            continue
        values = {tidy_id(cell).lower() for cell in cells}
        if feature == "several depots":
            values, is_certain = values if len(values) > 1 else set(), True
        else:
            values -= {"0", "no", "false"}
            is_certain = all(value[:1].isdigit() or value in ("yes", "y", "true", "x") for value in values)
        if values and is_certain:
            raise InputError(f"{place}: the column '{heading}' gives {feature}, which are not modelled")
        if values:
            doubt = f"the column '{heading}' was taken for remarks. If it gives {feature}, those are not modelled."
            warnings.warn(f"{place}: {doubt}", InputWarning, 2)
