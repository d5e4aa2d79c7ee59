"""What the tables on a single measure share: its definition, what could make it mislead, and some cells."""

from collections.abc import Iterator

import pandas as pd

from veabc.analysis.measures.gaps import UNSOLVED_NOTE
from veabc.analysis.measures.indicators import EQUAL_RATIOS_NOTE, INDICATORS, measures_note, ratio_note, scales_note
from veabc.analysis.result_frames import attempted_trials, references_of, settings_of
from veabc.analysis.tables.inputs import TableInputs
from veabc.analysis.tables.notes import indicator_notes, own_reference_notes, shipped_front_notes
from veabc.wording import counted, joined

IGD_PLUS_NOTE = "IGD+: the mean shortfall from a point of the reference front; 0 at best."
_DEFINITIONS = {
    "igd_plus": IGD_PLUS_NOTE,
    "igd": "IGD: the mean Euclidean distance from a point of the reference front to the nearest found; 0 at best.",
    "spacing": "Spacing: the standard deviation of the Manhattan distance from each point of a front to its nearest "
    "neighbour, as Schott defined it; 0 at best.",
}
_LIMITATIONS = {
    "igd": "Unlike IGD+, IGD can prefer a front to one that dominates it.",
    "spacing": "Spacing says how even a front is, and not how good: any front of two points has 0.",
}


def measure_cautions(inputs: TableInputs) -> list[str]:
    """Return what a reader must know about the values of the chosen measure."""
    if inputs.indicator not in INDICATORS:
        return []
    return [*measure_limitations(inputs), *own_reference_notes(inputs.results), *indicator_notes(inputs.results)]


def measure_limitations(inputs: TableInputs) -> list[str]:
    """Return a warning if a better value of the measure need not be a better front, and if some runs have none."""
    if inputs.indicator not in _LIMITATIONS:
        return []
    return [_LIMITATIONS[inputs.indicator], *undefined_notes(inputs)]


def undefined_notes(inputs: TableInputs) -> list[str]:
    """Return a note if the measure is spacing, and some runs have none."""
    if inputs.indicator != "spacing" or inputs.results.trials.empty:
        return []
    values = attempted_trials(inputs.results, "spacing")["spacing"]
    if not (undefined := values.isna().sum()):
        return []
    return [f"A front of one point has no spacing, which leaves out {undefined} of {counted(len(values), 'run')}."]


def measure_definitions(inputs: TableInputs) -> Iterator[str]:
    """Yield the definition of the chosen measure, and the sources of its references."""
    references = references_of(inputs.results).values()
    if inputs.indicator not in INDICATORS:
        yield f"Gap: how far the least distance is above the reference solution's. {UNSOLVED_NOTE}"
        return
    if inputs.indicator == "hypervolume_ratio":
        yield f"{ratio_note(references)} Higher is better. {EQUAL_RATIOS_NOTE}"
    elif inputs.indicator == "epsilon":
        yield measures_note(references)
    else:
        yield f"{_DEFINITIONS[inputs.indicator]} {scales_note(references)}"
    yield from shipped_front_notes(inputs.results)


def unranked_notes(inputs: TableInputs, rows: pd.DataFrame) -> list[str]:
    """Return a note on the settings that have results, but none of these rows."""
    present = set(rows["setting"])
    settings = settings_of(inputs.results, attempted_trials(inputs.results))
    absent = [setting for setting in settings if setting not in present]
    return [f"Left out, for lack of values on the same problems as the others: {joined(absent)}."] if absent else []


def size_cell(size: str) -> int | str:
    """Return a comparison group's size as a number, unless it is a range such as "10 to 50"."""
    return int(size) if size.isdigit() else size


def instances_in_words(rows: pd.DataFrame) -> str:
    """Return "56 instances", or "8 to 56 instances" if the comparison groups of these rows differ in that."""
    fewest, most = rows["instances"].min(), rows["instances"].max()
    return counted(most, "instance") if fewest == most else f"{fewest} to {most} instances"
