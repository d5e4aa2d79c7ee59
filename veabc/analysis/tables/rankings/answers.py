"""Sentences that say which setting is the best in each comparison group, and how sure that is.

A `comparison` is what `compare_settings` returns, and `rows` are those of one of its groups.
"""

import math
from collections.abc import Iterable, Iterator
from types import SimpleNamespace
from typing import Any, NamedTuple

import pandas as pd

from veabc.analysis.comparison.power import instances_needed, runs_needed
from veabc.analysis.comparison.verdicts import QualifiedVerdict, Verdict
from veabc.analysis.tables.formats.cells import INDICATOR_NAMES, format_decimal, format_p_value, format_qualification
from veabc.wording import MOST_NAMED, counted, joined, listed

MOST_NAMED_BRIEFLY = 3
# For each measure: its name in a sentence, its decimals and its unit.
_MEASURES = {"hypervolume_ratio": ("a hypervolume ratio", 4, ""), "gap": ("a mean gap", 3, "%")}
# How the leader stands against the rivals that have these verdicts. {it} is "each" if several settings lead.
_BEATS = {"{it} beats": [Verdict.WORSE]}
_DOES_NOT_BEAT = {
    "{it} cannot be told apart from": [Verdict.NOT_SIGNIFICANT],
    "too few instances differ to test {it} against": [Verdict.TOO_MANY_TIES, Verdict.TOO_FEW_INSTANCES],
    "{it} is beaten by": [Verdict.BETTER],
}
_OVERRAN = "{it} overran its time, and so is not called the best"


class GroupAnswer(NamedTuple):
    """The outcome in one comparison group, for the report.

    The names of the leading `settings` and the `verdict` together make a sentence. `evidence` is further sentences.
    """

    group: str
    settings: str
    verdict: str
    evidence: str


def answers(comparison: pd.DataFrame, measure: str) -> Iterator[GroupAnswer]:
    """Yield the full answer for each comparison group, with the leader's mean of `measure` and the p-values."""
    for group, rows in rows_by_group(comparison):
        leader = _baseline(rows)
        if leader.verdict == Verdict.NOT_COMPARABLE:
            yield GroupAnswer(group, leader.name, "is not comparable: it shares no problem with all the others.", "")
            continue
        if leader.verdict == Verdict.CONTROL:
            verdict = f"is the control, with {_describe_mean(leader, measure)}."
            yield GroupAnswer(group, leader.name, verdict, " ".join(_describe_tests(rows, measure)))
            continue
        standing = f"{_standing(rows)}, with" if len(rows) > 1 else "has"
        verdict = f"{standing} {_describe_mean(leader, measure)}."
        evidence = list(_describe_tests(rows, measure))
        if len(rows) > 1 and _leaders_overran(rows):
            evidence.append(f"But {_OVERRAN.format(it=_pronoun(rows))}.")
        yield GroupAnswer(group, _name_leaders(rows), verdict, " ".join(evidence))


def brief_answers(comparison: pd.DataFrame, criterion: str) -> list[str]:
    """Return sentences without numbers, to stand above a table. Groups with the same outcome share one.

    `criterion` says in words what the settings are compared on.
    """
    outcomes = [(rows, _brief_outcome(rows, criterion)) for _, rows in rows_by_group(comparison) if len(rows) > 1]
    return sentences_by_outcome(outcomes)


def disagreements(comparison: pd.DataFrame, other: pd.DataFrame, criterion: str) -> list[str]:
    """Return sentences for the groups in which the tests of `other`, on `criterion`, add to the answer of `comparison`.

    That is so if they find its leader worse than another setting, or find a further difference from the control.
    """
    outcomes = []
    for group, of_group in rows_by_group(other):
        first = comparison[comparison["group"] == group].set_index("setting")
        rows = of_group[of_group["setting"].isin(first.index)]
        if (rows["verdict"] == Verdict.CONTROL).any():
            is_news = rows["verdict"] != rows["setting"].map(first["verdict"])
            if clauses := _differences_from_control(rows[is_news]):
                outcomes.append((rows, f"on {criterion}, {'; '.join(clauses)}"))
        elif rows["is_baseline"].any():
            beaten = rows[rows["setting"].map(is_leader(first)) & (rows["verdict"] == Verdict.WORSE)]
            if len(beaten):
                names = joined(list(beaten["name"]), MOST_NAMED_BRIEFLY)
                outcomes.append((rows, f"{_baseline(rows).name} beats {names} on {criterion}"))
    return sentences_by_outcome(outcomes)


def too_few_instances(comparison: pd.DataFrame) -> list[str]:
    """Return a caution if some group has so few instances that no outcome on them could have been significant."""
    short_groups = []
    for _, rows in rows_by_group(comparison):
        rivals = rows[~is_leader(rows) & rows["wins"].notna()]
        needed = instances_needed(len(rivals), _correction(rows))
        if len(rivals) and not rivals["had_power"].any() and rows["instances"].max() < needed:
            short_groups.append((rows, needed))
    if not short_groups:
        return []
    rows, needed = max(short_groups, key=lambda group: group[1] - group[0]["instances"].max())
    where = "" if len(short_groups) == comparison["group"].nunique() else f" at {rows['group'].iloc[0]}"
    seeds_needed = runs_needed(len(rows) - 1, _correction(rows))
    condition = f", given {seeds_needed} seeds" if rows["seeds"].min() < seeds_needed else ""
    return [
        f"With {counted(rows['instances'].max(), 'instance')}{where}, this test cannot find any difference: it needs "
        f"{needed}. --part per-instance tests each instance over its runs{condition}."
    ]


def sentences_by_outcome(outcomes: Iterable[tuple[pd.DataFrame, str]]) -> list[str]:
    """Return a sentence for each distinct outcome, which names the groups that have it."""
    groups_by_outcome: dict[str, list[Any]] = {}
    for rows, outcome in outcomes:
        groups_by_outcome.setdefault(outcome, []).append(next(rows.itertuples()))
    sentences = []
    for outcome, (*others, last) in groups_by_outcome.items():
        # The word "customers" is said once, as in "At 25 and 50 customers".
        groups = [row.group if row.problem else row.size for row in others]
        sentences.append(f"At {joined([*groups, last.group])}, {outcome}.")
    return sentences


def rows_by_group(comparison: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """Return the title and the rows of each comparison group."""
    return list(comparison.groupby("group", sort=False)) if len(comparison) else []


def is_leader(rows: pd.DataFrame) -> pd.Series:
    """Return, for each row, whether its setting is the baseline or ties with it."""
    return rows["is_baseline"] | rows["verdict"].isin([Verdict.TIED, Verdict.TIED_FOR_BEST])


def _baseline(rows: pd.DataFrame) -> Any:
    return SimpleNamespace(**rows.iloc[rows["is_baseline"].argmax()])


def _correction(rows: pd.DataFrame) -> str:
    return rows["correction"].iloc[0]


def _is_tie(rows: pd.DataFrame) -> bool:
    return is_leader(rows).sum() > 1


def _pronoun(rows: pd.DataFrame) -> str:
    return "each" if _is_tie(rows) else "it"


def _leaders_overran(rows: pd.DataFrame) -> bool:
    return rows.loc[is_leader(rows), "overran"].all()


def _brief_outcome(rows: pd.DataFrame, criterion: str) -> str:
    baseline = _baseline(rows)
    if baseline.verdict == Verdict.NOT_COMPARABLE:
        return "nothing is tested, as the control has no results on these problems"
    rivals = rows[~is_leader(rows)]
    if baseline.verdict == Verdict.CONTROL:
        clauses = _brief_outcome_against_control(rivals, f"{baseline.name} on {criterion}")
    else:
        leaders = f"{_name_leaders(rows, MOST_NAMED_BRIEFLY)} {_standing(rows)} on {criterion}"
        reasons = _why_not_best(rows)
        clauses = [f"{leaders}, but {', and '.join(reasons)}" if reasons else leaders]
    for measure, indicator in INDICATOR_NAMES.items():
        if names := [row.name for row in rivals.itertuples() if measure in row.better_on]:
            clauses.append(f"{indicator} favours {joined(names, MOST_NAMED_BRIEFLY)}")
    return "; ".join(clauses)


def _why_not_best(rows: pd.DataFrame) -> list[str]:
    """Return a clause for each reason why the leaders are not called the best."""
    rivals = rows[~is_leader(rows)]
    reasons = []
    if (rivals["verdict"] == Verdict.TOO_FEW_INSTANCES).any():
        # `too_few_instances` says how many the test needs.
        reasons.append("there are too few instances to test that")
        rivals = rivals[rivals["verdict"] != Verdict.TOO_FEW_INSTANCES]
    for phrase, verdicts in _DOES_NOT_BEAT.items():
        if names := list(rivals.loc[rivals["verdict"].isin(verdicts), "name"]):
            reasons.append(f"{phrase.format(it=_pronoun(rows))} {joined(names, MOST_NAMED_BRIEFLY)}")
    return [*reasons, _OVERRAN.format(it=_pronoun(rows))] if _leaders_overran(rows) else reasons


def _brief_outcome_against_control(rivals: pd.DataFrame, control: str) -> list[str]:
    clauses = _differences_from_control(rivals, control)
    undecided = rivals[rivals["verdict"] == Verdict.NOT_SIGNIFICANT]
    if not clauses:
        clauses.append(f"no setting can be told apart from {control}")
    elif len(undecided):
        subject = undecided["name"].item() if len(undecided) == 1 else "the others"
        clauses.append(f"{subject} cannot be told apart from it")
    has_enough_instances = rivals["instances"].max() >= instances_needed(len(rivals), _correction(rivals))
    if has_enough_instances and not undecided["had_power"].all():
        names = list(undecided.loc[~undecided["had_power"], "name"])
        clauses.append(f"too few instances differ to test {joined(names, MOST_NAMED_BRIEFLY)}")
    return clauses


def _differences_from_control(rivals: pd.DataFrame, control: str = "") -> list[str]:
    """Return a clause for the settings that are better, and one for those that are worse. The first names `control`."""
    clauses: list[str] = []
    for verdict in (Verdict.BETTER, Verdict.WORSE):
        if names := list(rivals.loc[rivals["verdict"] == verdict, "name"]):
            clause = f"{joined(names, MOST_NAMED_BRIEFLY)} {'is' if len(names) == 1 else 'are'} {verdict}"
            clauses.append(f"{clause} than {control}" if control and not clauses else clause)
    return clauses


def _name_leaders(rows: pd.DataFrame, most: int = MOST_NAMED) -> str:
    leaders = list(rows[is_leader(rows)].itertuples())
    names = [f"{row.name} (overran)" if row.overran and len(leaders) > 1 else row.name for row in leaders]
    return joined(names, most)


def _standing(rows: pd.DataFrame) -> str:
    """Return the words that follow the leaders' names, such as "is the best"."""
    if _is_tie(rows):
        return "tie for best" if rows["is_best"].any() else "tie"
    return "is the best" if rows["is_best"].any() else "leads"


def _describe_mean(row: Any, measure: str) -> str:
    name, digits, unit = _MEASURES[measure]
    mean = f"{name} of {format_decimal(getattr(row, measure), digits)}{unit}"
    low = getattr(row, f"{measure}_low")
    high = getattr(row, f"{measure}_high")
    if math.isnan(low):
        return f"{mean} on one instance"
    interval = f"95% interval {format_decimal(low, digits)} to {format_decimal(high, digits)}"
    return f"{mean} over {row.instances} instances ({interval})"


def _describe_tests(rows: pd.DataFrame, measure: str) -> Iterator[str]:
    rivals = rows[~is_leader(rows)]
    for phrase, verdicts in (_BEATS | _DOES_NOT_BEAT).items():
        if names := [_name_with_test(row, measure) for row in rivals[rivals["verdict"].isin(verdicts)].itertuples()]:
            yield f"{phrase.format(it=_pronoun(rows)).capitalize()} {listed(names)}."


def _name_with_test(row: Any, measure: str) -> str:
    p = getattr(row, f"{measure}_p")
    p_value = "p < 0.001" if p < 0.001 else f"p = {format_p_value(p)}"
    return f"{row.name} ({p_value}{format_qualification(QualifiedVerdict.of(row), subject='that one ')})"
