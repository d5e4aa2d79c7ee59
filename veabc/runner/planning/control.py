"""Finds the setting that `sweep.against` names, which is the control that the others are tested against."""

import shlex
from collections.abc import Collection

from veabc.errors import unknown_name_error
from veabc.wording import counted


def choose_control(against: str | None, labels: Collection[str]) -> tuple[str | None, list[str]]:
    """Return the control's label if there is one, and any warning to print before the run.

    A label lists a choice on each axis, as in "all operators, limit=10". The name may leave some of those out.
    """
    if against is None or against in labels:
        return against, []
    matches = [label for label in labels if _parts(against) <= _parts(label)]
    if not matches:
        raise unknown_name_error("setting in sweep.against", against, labels)
    if len(matches) == 1:
        return matches[0], []
    return None, [
        f"The sweep has no control, because '{against}' fits {counted(len(matches), 'setting')}. "
        f"Choose one afterwards, as in `veabc table --against {shlex.quote(matches[0])}`."
    ]


def _parts(label: str) -> set[str]:
    return set(label.split(", "))
