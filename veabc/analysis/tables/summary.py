"""The paper's summary figures for each size."""

from veabc.analysis.fairness import Entry, winners
from veabc.analysis.measures.gaps import UNSOLVED_NOTE
from veabc.analysis.measures.same_problem import PROBLEM
from veabc.analysis.measures.timing import count_flags
from veabc.analysis.tables.table import Heading, Table, bold_if, count, number
from veabc.analysis.tables.table_data import TableData

_HEADINGS = {
    "mean gap %": Heading("here", "mean gap %"),
    "paper mean": Heading("paper", "mean gap %"),
    "worst gap %": Heading("here", "worst gap %"),
    "paper worst": Heading("paper", "worst gap %"),
    "fewer vehicles": Heading("here", "fewer vehicles"),
    "paper fewer": Heading("paper", "fewer vehicles"),
    "mean s": Heading("here", "seconds"),
    "paper s": Heading("paper", "seconds"),
}


def summary_table(data: TableData) -> Table:
    rows, entries, any_unsolved = [], [], bool(data.trials["unsolved"].any())
    for labels, paper, trials in data.groups():
        known = trials.dropna(subset="reference")
        gaps = known.groupby(PROBLEM)["gap"].mean()
        fewer = known.loc[known["vehicles"] < known["best_vehicles"], "weight"].sum()
        has_bounds = trials["fewest_vehicles_bound"].notna().any()
        precision = (100 * known["precision"] / known["best_distance"]).fillna(0).mean()
        entries.append(Entry(frozenset(gaps.index), gaps.mean(), precision, trials["may_win"].all()))
        rows.append(
            labels
            | {
                "instances": str(len(gaps)),
                "mean gap %": number(gaps.mean(), 2),
                "paper mean": paper.mean_gap if paper else "",
                "worst gap %": number(gaps.max(), 2),
                "paper worst": paper.worst_gap if paper else "",
                "fewer vehicles": count(fewer),
                "paper fewer": paper.fewer_vehicles if paper else "",
                "fronts proved": count(trials.loc[trials["proved"], "weight"].sum()) if has_bounds else "",
                "unsolved": count(trials.loc[trials["unsolved"], "weight"].sum()) if any_unsolved else "",
                "flagged": count_flags(trials),
                "mean s": number(trials["seconds"].mean(), 2),
                "paper s": paper.seconds if paper else "",
            }
        )
    for row, wins in zip(rows, winners(entries, 2), strict=True):
        row["mean gap %"] = bold_if(wins, row["mean gap %"])
    notes = [
        'The gap is that of the shortest tour, and the worst is that of the worst instance. "Fewer vehicles" counts '
        "instances with a smaller fleet than the reference solution has."
    ]
    if beside_paper := any(row["paper mean"] for row in rows):
        notes[0] += (
            " The paper's figures are for all 56 instances. At 50 and 100 customers it gives two mean gaps without "
            "saying clearly what each covers; its worst gap goes with the first. It ran on a 2.8 GHz Athlon."
        )
    return Table(
        "summary",
        "Gap, vehicles and time",
        rows,
        notes + [UNSOLVED_NOTE] * any_unsolved,
        _HEADINGS if beside_paper else {},
    )
