"""Warn of columns that give no field but might have changed the answer. They are kept for the drivers' sheets."""

import re
import warnings

from veabc.errors import InputWarning
from veabc.problem.readers.draft import Draft
from veabc.problem.readers.sheets.cells import normalised
from veabc.problem.readers.stops.headings import column_flag
from veabc.problem.readers.stops.ids_and_depot import singled_out_row
from veabc.wording import listed

# A day, which may be followed by a time.
_DAY = re.compile(
    r"""(
        \d{4}[-/.]\d\d?[-/.]\d\d?                               # 2025-03-01
      | \d\d?[-/.]\d\d?[-/.]\d\d(?:\d\d)?                       # 01/03/2025
      | \d\d?[ -][a-z]{3,9}(?:[ -]\d{2,4})?(?=$|,?\ \d)         # 1 March 2025
      | (?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?
    )(?:[T, ].*)?""",
    re.IGNORECASE | re.VERBOSE,
)
_DAY_HEADING = re.compile(r"(delivery|week|visit|service|planned)?(day|date)(no)?")
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]


def warn_of_unused_columns(draft: Draft, demands: list[str]) -> None:
    """Warn of an unused column that spreads the customers over several days, or that seems to mark another depot."""
    windows_have_dates = draft.clock and draft.clock.day
    for heading, cells in draft.details:
        days = _distinct_days(heading, cells[1:])
        if len(days) > 1 and not windows_have_dates:
            warnings.warn(
                f"{draft.origin}: the column '{heading}' has {len(days)} days ({listed(days, ', ', 3)}), but all stops "
                "were planned for one. Solve each day's rows apart, or write the windows as 2025-03-01T08:30.",
                InputWarning,
                2,
            )
        row = singled_out_row(cells, demands)
        if row is not None and row > 0 and len(cells) > 2 and not draft.depot_is_marked:
            warnings.warn(
                f"{draft.origin}: the first row was taken as the depot, but the column '{heading}' sets apart the row "
                f"with id {draft.ids[row]}. If that is the depot, say {column_flag('depot', heading)}.",
                InputWarning,
                2,
            )


def _distinct_days(heading: str, cells: tuple[str, ...]) -> list[str]:
    """Return the different days in a column, if all its cells are days or its heading says that they are."""
    texts = list(dict.fromkeys(filter(None, cells)))
    days = [match[1] for text in texts if (match := _DAY.fullmatch(text)) and not _is_a_quantity(match[1])]
    if len(days) == len(texts):
        return list(dict.fromkeys(days))
    return texts if _DAY_HEADING.fullmatch(normalised(heading)) else []


def _is_a_quantity(text: str) -> bool:
    """Return whether a number is followed by a word that is not a month: `12 boxes`, as opposed to `12 March`."""
    word = re.match(r"(?i)\d+[ -]([a-z]{3})", text)
    return word is not None and word[1].lower() not in _MONTHS
