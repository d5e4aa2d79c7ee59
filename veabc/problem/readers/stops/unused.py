"""A table's columns that give no field: kept for the drivers, and doubted if they might have changed the answer."""

import re
import warnings

from veabc.errors import InputWarning
from veabc.problem.readers.draft import Draft
from veabc.problem.readers.sheets.cells import normalised
from veabc.problem.readers.stops.headings import option
from veabc.problem.readers.stops.identities import lone_mark
from veabc.wording import listed

_DAY = re.compile(
    r"(?i)(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d(?:\d\d)?|\d\d?[ -][a-z]{3,9}(?:[ -]\d{2,4})?(?=$|,? \d)"
    r"|(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?)(?:[T, ].*)?"
)
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]


def doubt_unused_columns(draft: Draft, demands: list[str]) -> None:
    for heading, cells in draft.details:
        if len(days := _days_in(heading, cells[1:])) > 1 and not (draft.clock and draft.clock.day):
            _warn(
                f"{draft.origin}: the column '{heading}' has {len(days)} days ({listed(days, ', ', 3)}), but all stops "
                "were planned for one. Solve each day's rows apart, or write the windows as 2025-03-01T08:30."
            )
        if (rows := lone_mark(cells, demands)) and rows != [0] and len(cells) > 2 and not draft.depot_is_marked:
            _warn(
                f"{draft.origin}: the first row was taken as the depot, but the column '{heading}' sets apart the row "
                f"with id {draft.ids[rows[0]]}. If that is the depot, say {option('depot', heading)}."
            )


def _days_in(heading: str, cells: tuple[str, ...]) -> list[str]:
    filled = list(dict.fromkeys(filter(None, cells)))
    dates = [found[1] for cell in filled if (found := _DAY.fullmatch(cell)) and _is_a_date(found[1])]
    if len(dates) == len(filled):
        return list(dict.fromkeys(dates))
    return filled if re.fullmatch(r"(delivery|week|visit|service|planned)?(day|date)(no)?", normalised(heading)) else []


def _is_a_date(text: str) -> bool:
    """12 March is one, and 12 boxes is not."""
    month = re.match(r"(?i)\d+[ -]([a-z]{3})", text)
    return month is None or month[1].lower() in _MONTHS


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, 3)
