"""Works out what a heading in a table of results says: which field it names, and whose values it holds."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from veabc.problem.objectives.names import objective_headings
from veabc.problem.readers.sheets.cells import normalised

FEASIBLE = "feasible"
# These fields say which trial a row belongs to. Each has a pattern for its usual headings after `normalised`, and one
# for the headings that count only where none of those is present.
LABEL_SPELLINGS = {
    "instance": ("(test|problem)?(inst|instances?|instancia|instanz)(name|id)?", "(problem|file)(name|id)?|name"),
    "customers": ("(n|nb|num|number|no)?(of)?(customers|clients)|customercount", "n|(instance|problem)?size"),
    "setting": (
        "(setting|alg|algo|algorithms?|algoritmo|algorithme|algorithmus|method|solver|variant|approach)(name|id)?",
        "config(uration)?|(meta)?heuristic|strategy|model|name",
    ),
    "seed": (
        "(random|rng)?seed|(run|trial|rep|repeat|repetition|replicate|replication|exec|execution)(id|no|nr|number|index)?",
        "",
    ),
    "rounding": ("rounding", ""),
}
# The same for the fields that a wide table has several columns of. These patterns match a single word of a heading.
_VALUE_SPELLINGS = {
    "distance": ("td|dist|distances?|distancia|distanz", "cost|length"),
    "vehicles": ("nv|vehs?|vehicles?|vehiculos|vehicules|fahrzeuge|trucks", "routes|routecount|fleet(size)?"),
    "waiting": ("wait|waiting", ""),
    "lateness": ("lateness|tardiness", ""),
    FEASIBLE: ("(in)?feasible|feasibility|feas|valid", "status"),
}
# These words may stand next to a field's own without changing its meaning, as in "Total distance travelled (km)".
_FILLERS = "total|tot|sum|number|num|nb|no|n|of|count|size|used|is|travell?ed|travel|route|tour|value|km|in"
_TIME_FILLERS = "time|min|minutes|s|sec|seconds|h|hours"
_TIME_OBJECTIVES = ("waiting", "makespan", "lateness", "duration")

_WORD = re.compile(r"%|\d+|[^\W\d_]+?(?:(?<=[a-z])(?=[A-Z])|(?![^\W\d_]))")
# A column with one of these words holds something other than the objective values of a solution.
_OTHER_QUANTITY = re.compile(
    "%|percent|pct|gaps?|rpd|diff|difference|delta|dev|deviation|std|stdev|sd|var|variance|cv|iqr|ratio|rank|error|"
    "improvement|match|per|max|limit|available|bound|lb|ub|capacity|fixed|penalty|fuel|id|index|unnamed|type|year|"
    "time|cpu|runtime|elapsed|duration|sec|secs|seconds|ms|iter|iters|iterations?|generations?|evaluations|evals|"
    "nodes|runs|hv|hypervolume|igd|indicator|metric"
)
_REFERENCE = re.compile("bks?|known|bestknown|opt|optimal|optimum|ref|reference|literature|published|sintef")
_LOCAL_SEARCH = re.compile(r"(\d|or|two|k)[ _-]?opt", re.IGNORECASE)
_STATISTIC = re.compile("best|min|minimum|mean|avg|average|median|worst|initial|final|found|before|after")
_OWN = re.compile("ours?|own|my|mine|proposed")

# This matches the number of a run in a name, such as seed3, run_1 and "Trial #2".
RUN = re.compile(r"(?<![a-z])(?:seed|run|trial|rep|repetition|exec|execution)[\s_#=.-]*(\d{1,18})(?!\d)", re.IGNORECASE)
_PUNCTUATION = " _-.,:;/#"


class Heading(NamedTuple):
    """What a column's heading says.

    Attributes:
        text: The whole heading, which starts with that of its group of columns if the header has several rows.
        field: The objective that it names, or FEASIBLE, or None.
        qualifier: The rest of its words, such as "tabu" in "tabu_distance", or "Best known" above "TD".
        is_weak: Whether its word for the field may also mean something else, as "cost" may.
        is_bare: Whether it is only the field's name, apart from its group and from anything in brackets.
    """

    text: str
    field: str | None
    qualifier: str
    is_weak: bool = False
    is_bare: bool = False

    @property
    def words(self) -> list[str]:
        """The qualifier's words, in lower case."""
        return [word.lower() for word in _WORD.findall(self.qualifier)]

    @property
    def is_other_quantity(self) -> bool:
        """Whether the column holds a gap, a run time or the like."""
        return any(map(_OTHER_QUANTITY.fullmatch, self.words))

    @property
    def is_reference(self) -> bool:
        """Whether the column holds best-known values."""
        return any(map(_REFERENCE.fullmatch, self.words)) and not _LOCAL_SEARCH.search(self.qualifier)

    @property
    def is_authors_own(self) -> bool:
        """Whether the qualifier says that these are the results of the table's authors."""
        return any(map(_OWN.fullmatch, self.words))

    @property
    def owner(self) -> str:
        """The words that name an algorithm or a run, as opposed to a statistic such as "best" or "mean"."""
        return " ".join(word for word in self.words if not _STATISTIC.fullmatch(word))


def label_rank(field: str, heading: str) -> int | None:
    """Return 0 for a usual heading of a field of LABEL_SPELLINGS, 1 for one that may mean it, and else None."""
    name = _without_accents(normalised(heading))
    ranks = (rank for rank, pattern in enumerate(LABEL_SPELLINGS[field]) if name and re.fullmatch(pattern, name))
    return next(ranks, None)


def parse_heading(group: str, heading: str, objectives: Sequence[str]) -> Heading:
    """Return what a heading says, which may name one of these objectives. `group` is the heading above it, if any."""
    text = f"{group} {heading}".strip()
    if found := _field_in(heading, objectives):
        return found._replace(text=text, qualifier=f"{group} {found.qualifier}".strip())
    # A number below the heading of a group counts its runs.
    meaning = f"{group} run {heading}" if group and heading.isdecimal() else text
    found = _field_in(meaning, objectives) if group else None
    return found._replace(text=text) if found else Heading(text, None, meaning)


def setting_and_run(name: str, numbers_are_runs: bool) -> tuple[str, int | None]:
    """Split a name such as "tabu_run3". A number alone is a run, and with `numbers_are_runs` any at the name's end."""
    match = RUN.search(name) or re.search(r"(\d{1,18})$" if numbers_are_runs else r"^#?(\d{1,18})$", name)
    if not match:
        return name, None
    return tidied(RUN.sub("", name) if match.re is RUN else name[: match.start()]), int(match[1])


def tidied(rest: str) -> str:
    """Return what is left of a name when a part is cut out, without the punctuation and brackets left dangling."""
    rest = " ".join(re.sub(r"[(\[]\W*[)\]]", "", rest).split()).strip(_PUNCTUATION)
    if enclosed := re.fullmatch(r"[(\[]([^()\[\]]*)[)\]]", rest):
        return enclosed[1].strip()
    return rest if ("(" in rest) == (")" in rest) else re.sub(r"[()]", "", rest).strip(_PUNCTUATION)


def _field_in(heading: str, objectives: Sequence[str]) -> Heading | None:
    heading = heading[:200]
    spans = [match.span() for match in _WORD.finditer(heading)]
    words = [_without_accents(heading[start:end].lower()) for start, end in spans]
    whole = _without_accents(normalised(heading))
    spellings = {
        name: _VALUE_SPELLINGS.get(name, (re.escape(_without_accents(normalised(shown))), ""))
        for name, shown in objective_headings([*objectives, FEASIBLE]).items()
    }
    # A user's objective, such as `route_distance`, may contain the name of a built-in one.
    for name, (own_words, _) in spellings.items():
        if name not in _VALUE_SPELLINGS and re.fullmatch(own_words, whole):
            return Heading(heading, name, "", is_bare=True)
    for is_weak in (False, True):
        for name in sorted(spellings, key=lambda name: name == "vehicles"):
            if not (own_words := spellings[name][is_weak]):
                continue
            fillers = f"{_FILLERS}|{_TIME_FILLERS}" if name in _TIME_OBJECTIVES else _FILLERS
            pattern = re.compile(f"({fillers})*({own_words})({fillers})*")
            is_bare = pattern.fullmatch(whole) is not None
            first = next((index for index, word in enumerate(words) if pattern.fullmatch(word)), None)
            if first is None:
                if is_bare:
                    return Heading(heading, name, "", is_weak, is_bare)
                continue
            last = first
            while first and re.fullmatch(fillers, words[first - 1]):
                first -= 1
            while last + 1 < len(words) and re.fullmatch(fillers, words[last + 1]):
                last += 1
            rest = f"{heading[: spans[first][0]].rstrip('_')} {heading[spans[last][1] :].lstrip('_')}"
            return Heading(heading, name, tidied(rest), is_weak, is_bare)
    return None


def _without_accents(text: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFD", text) if not unicodedata.combining(letter))
