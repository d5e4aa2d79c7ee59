"""The table `summary`: gaps, vehicles and time for each size and setting, beside the paper's where those compare."""

import math
from dataclasses import replace

from veabc.analysis.comparison.best_values import Contender, unbeaten
from veabc.analysis.comparison.conditions import flag_counts
from veabc.analysis.measures.gaps import UNSOLVED_NOTE
from veabc.analysis.measures.same_problem import PROBLEM
from veabc.analysis.tables.inputs import TableInputs
from veabc.analysis.tables.table import FLAGGED_COLUMN, LABELS, Column, Kind, Table, best_cells

_DIGITS = 2
_COLUMNS = LABELS | {
    "instances": Column(Kind.COUNT),
    "mean gap %": Column(Kind.DECIMAL, _DIGITS),
    "worst gap %": Column(Kind.DECIMAL, _DIGITS),
    "fewer vehicles": Column(Kind.COUNT),
    "fronts proved": Column(Kind.COUNT),
    "unsolved": Column(Kind.COUNT),
    "flagged": FLAGGED_COLUMN,
    "mean s": Column(Kind.DECIMAL, 2),
}
# Under each of these headings, a column of these results stands beside one of the paper's.
_BESIDE_PAPER = {
    "mean gap %": ("mean gap %", "paper mean"),
    "worst gap %": ("worst gap %", "paper worst"),
    "fewer vehicles": ("fewer vehicles", "paper fewer"),
    "seconds": ("mean s", "paper s"),
}


def summary_table(inputs: TableInputs) -> Table:
    """Build the table, with a row for each size and setting."""
    data = inputs.paper_data
    any_unsolved = data.trials["unsolved"].any()
    seeds = data.finished(inputs.best_of_seeds)[["setting", "timing_flag", *PROBLEM]]
    rows = []
    contenders = []
    for labels, paper, trials in data.by_size_and_setting():
        with_reference = trials.dropna(subset="reference")
        gaps = with_reference.groupby(PROBLEM)["gap"].mean()
        has_fewer_vehicles = with_reference["vehicles"] < with_reference["best_vehicles"]
        has_bounds = trials["fewest_vehicles_bound"].notna().any()
        rows.append(
            {
                **labels,
                "instances": len(gaps),
                "mean gap %": gaps.mean(),
                "paper mean": paper.mean_gaps if paper else None,
                "worst gap %": gaps.max(),
                "paper worst": (paper.worst_gap,) if paper else None,
                "fewer vehicles": with_reference.loc[has_fewer_vehicles, "weight"].sum(),
                "paper fewer": (paper.fewer_vehicles,) if paper else None,
                "fronts proved": trials.loc[trials["proved"], "weight"].sum() if has_bounds else None,
                "unsolved": trials.loc[trials["unsolved"], "weight"].sum() if any_unsolved else None,
                "flagged": flag_counts(seeds.merge(trials[["setting", *PROBLEM]].drop_duplicates())),
                "mean s": trials["seconds"].mean(),
                "paper s": (paper.seconds,) if paper else None,
            }
        )
        precision = (100 * with_reference["precision"] / with_reference["best_distance"]).fillna(0).mean()
        # A mean over only the seeds that finished would reward crashing.
        mean_gap = math.nan if trials["has_failed_seed"].any() else gaps.mean()
        contenders.append(Contender(frozenset(gaps.index), mean_gap, precision))

    columns = dict(_COLUMNS)
    note = (
        'The gap is that of the least distance, and the worst is that of the worst instance. "Fewer vehicles" counts '
        "instances with a smaller fleet than the reference solution has."
    )
    if any(row["paper mean"] for row in rows):
        for group, (ours, papers) in _BESIDE_PAPER.items():
            columns[ours] = replace(columns[ours], heading="here", group=group)
            columns[papers] = Column(Kind.QUOTED, heading="paper", group=group)
        note += (
            " The paper's values are for all 56 instances. At 50 and 100 customers it gives two mean gaps without "
            "saying clearly what each covers; its worst gap goes with the first. It ran on a 2.8 GHz Athlon."
        )
    notes = [note, UNSOLVED_NOTE] if any_unsolved else [note]
    is_on_time = [row["setting"] not in data.overran for row in rows]
    best = best_cells(unbeaten(contenders, _DIGITS), "mean gap %") & best_cells(is_on_time, "mean gap %")
    return Table("summary", "Gap, vehicles and time", rows, columns, notes, best)
