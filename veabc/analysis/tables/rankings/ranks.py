"""The table `ranks`, with each setting's mean rank over the instances and letters for those that cannot be told apart.

A `ranking` is what `compare_ranks` returns, and `rows` are those of one of its comparison groups.
"""

import math
from collections.abc import Iterator

import pandas as pd

from veabc.analysis.comparison.corrections import correction_phrase
from veabc.analysis.comparison.power import instances_needed
from veabc.analysis.comparison.verdicts import SIGNIFICANCE
from veabc.analysis.tables.formats.cells import MEASURE_NAMES
from veabc.analysis.tables.inputs import TableInputs
from veabc.analysis.tables.rankings.answers import MOST_NAMED_BRIEFLY, sentences_by_outcome
from veabc.analysis.tables.rankings.single_measure import (
    instances_in_words,
    measure_cautions,
    measure_definitions,
    size_cell,
    unranked_notes,
)
from veabc.analysis.tables.table import LABELS, Column, Kind, Table, best_cells
from veabc.wording import counted, joined

_COLUMNS = LABELS | {
    "mean_rank": Column(Kind.DECIMAL, 6, heading="mean rank", printed_format=".2f"),
    "friedman_p": Column(Kind.P_VALUE, heading="Friedman p"),
}
_RANK_NOTE = (
    "On each instance, the setting with the best mean over its runs has rank 1, and settings that tie share their "
    "ranks. No pair is told apart unless Friedman's test is significant."
)


def ranks_table(inputs: TableInputs) -> Table:
    """Build the table, with a row for each comparison group and setting, the best mean rank first."""
    ranking = inputs.ranks
    if ranking.empty:
        return Table("ranks", "", [])
    # One p-value holds for a whole comparison group, so print has it only in the group's first row.
    has_p = ~ranking["panel"].duplicated() | inputs.for_programs
    rows = [
        {
            "customers": size_cell(row.size),
            "problem": row.problem,
            "setting": row.setting,
            "mean_rank": row.mean_rank,
            "friedman_p": row.friedman_p if has_p[row.Index] else None,
            "group": row.group,
        }
        for row in ranking.itertuples()
    ]
    groups = [of_group for _, of_group in ranking.groupby("panel", sort=False)]
    name = MEASURE_NAMES[inputs.indicator]
    return Table(
        "ranks",
        f"Mean ranks by {name} over {instances_in_words(ranking)}",
        rows,
        _COLUMNS,
        notes=[*_notes(ranking, inputs), *measure_cautions(inputs)],
        best=best_cells(ranking["is_best"], "setting", "mean_rank"),
        answer=sentences_by_outcome(
            (of_group.assign(group=of_group["panel"]), _outcome(of_group)) for of_group in groups
        ),
        cautions=list(_too_few_instances(groups, inputs.correction)),
        details=[_RANK_NOTE, *measure_definitions(inputs)],
    )


def _outcome(rows: pd.DataFrame) -> str:
    """Return the clause that says who leads a comparison group, and whether that is more than chance."""
    leaders = rows[rows["mean_rank"] == rows["mean_rank"].min()]
    others = rows.drop(leaders.index)
    if others.empty:
        return "all settings have the same mean rank"
    is_tie = len(leaders) > 1
    lead = f"{_named(leaders)} {'share' if is_tie else 'has'} the best mean rank"
    if not rows["had_power"].all():
        return f"{lead}, but there are too few instances to test that"
    if rows["friedman_p"].iloc[0] >= SIGNIFICANCE:
        return f"{lead}, but Friedman's test finds no difference between the settings"

    is_better = others["setting"].isin(leaders["beaten_by"].sum())
    is_beaten = others["beaten_by"].map(set(leaders["setting"]).issubset)
    is_untested = others["too_many_ties_with"].map(set(leaders["setting"]).issubset)
    reasons = []
    if len(undecided := others[~is_better & ~is_beaten & ~is_untested]):
        verb = "are not all significantly better than" if is_tie else "cannot be told apart from"
        reasons.append(f"{verb} {_named(undecided)}")
    if is_better.any():
        reasons.append(f"{'are' if is_tie else 'is'} beaten by {_named(others[is_better])} in Wilcoxon's test")
    if is_untested.any():
        untested = _named(others[is_untested])
        reasons.append(f"too few instances differ to test {'them' if is_tie else 'it'} against {untested}")
    if leaders["overran"].any():
        reasons.append(f"{_named(leaders[leaders['overran']]) if is_tie else 'it'} overran its time limit")
    if reasons:
        return f"{lead}, but {', and '.join(reasons)}"
    beaten = _named(others) if len(others) == 1 else "all the others"
    return f"{lead}, and {'are' if is_tie else 'is'} significantly better than {beaten}"


def _named(rows: pd.DataFrame) -> str:
    return joined(list(rows["setting"]), MOST_NAMED_BRIEFLY)


def _too_few_instances(groups: list[pd.DataFrame], correction: str) -> Iterator[str]:
    for rows in groups:
        first = rows.iloc[0]
        if not first["had_power"]:
            where = f" at {first['panel']}" if len(groups) > 1 else ""
            yield (
                f"With {counted(first['instances'], 'instance')}{where}, no two of {len(rows)} settings can be told "
                f"apart: that takes {instances_needed(math.comb(len(rows), 2), correction)} instances. "
                "--part per-instance tests each instance over its runs."
            )


def _notes(ranking: pd.DataFrame, inputs: TableInputs) -> Iterator[str]:
    yield (
        "Settings that share a letter cannot be told apart, by Friedman's test and then Wilcoxon's on all pairs, at "
        f"{SIGNIFICANCE} {correction_phrase(inputs.correction)}."
    )
    if names := list(ranking.loc[ranking["without_solution"] > 0, "setting"].unique()):
        yield f"Runs that failed or found no solution count as the worst. There are some of {joined(names)}."
    yield from unranked_notes(inputs, ranking)
