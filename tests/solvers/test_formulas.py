import dataclasses
import warnings
from typing import Annotated, Literal

import pytest

import veabc
from veabc.cli.main import main
from veabc.errors import InputError
from veabc.solvers.formulas.arithmetic import evaluate
from veabc.solvers.loading import BUNDLED, TARGET, resolve_config
from veabc.solvers.paper import PaperSolver


class Mine:
    seen = None

    def __init__(
        self,
        count: "int | None" = None,
        noted: Annotated[int, "a str"] = 1,
        share=0.5,
        rounds=3,
        time_limit=5,
        mode="fast",
        expr: str | None = None,
        either: int | str = 1,
        kind: Literal["n", "2*n"] | None = None,
        unknown=None,
        iterations=None,
    ):
        if rounds < 0:
            raise ValueError("too few")
        Mine.seen = {"count": count, "time_limit": time_limit, "iterations": iterations}

    def solve(self, problem, seed):
        yield [[customer] for customer in range(1, problem.customers + 1)]


class Forwarding(PaperSolver):
    def __init__(self, **keywords):
        super().__init__(**keywords)


@dataclasses.dataclass
class Demanding(Mine):
    size: int
    time_limit: float = 1.0


MINE = f"{__name__}.Mine"


def resolved(target, customers=25, **parameters):
    return resolve_config({TARGET: BUNDLED.get(target, target), **parameters}, customers)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("0.07*n", 7),
        ("n/3", 100 / 3),
        ("2*n^2+1", 20001),
        ("-n**2", -10000),
        ("2^3^2", 512),
        ("5.3e-2*n**2-3*n+66.7", 296.7),
        ("3*n**-0.5", 0.3),
        (" (n + 20) / 4 ", 30),
        ("max(1, min(sqrt(n), 20), log(n))", 10),
        ("round(n/3)", 33),
        ("-" * 198 + "n", 100),
    ],
)
def test_a_formula_gives_the_number_that_one_would_write(formula, value):
    assert evaluate(formula, 100) == value


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ("2*m", "'m' is unknown"),
        ("N", "'N' is unknown"),
        *[(text, "not a formula") for text in ("2n", "2in n", "2*(n", "n//2", "n.real", "abs(n)", "min(n)", "True*n")],
        *[(text, "not a formula") for text in ("", "1,n", "n # 2", "__import__('os')", "1j*n", "max(*n,1)")],
        *[(text, "too large") for text in ("9**9**9", "n^n^n^n", "1e999", "n^20", "1.000001^1e299")],
        *[(text, "divides by zero") for text in ("1/(n-25)", "0^-n", "1/(1/(n-25))")],
        *[(text, "undefined") for text in ("0/(n-25)", "sqrt(-n)", "(-n)^0.5")],
        ("log(n-25)", "logarithm of zero"),
        ("n-30", "gives -5 at n=25: solver.limit must be a whole number"),
        ("0.01*n", "gives 0 at n=25"),
    ],
)
def test_a_mistake_gives_one_line_with_the_key_the_formula_and_the_size(formula, reason):
    with warnings.catch_warnings(record=True, action="always") as printed, pytest.raises(InputError) as raised:
        resolved("paper", limit=formula)
    message = str(raised.value)
    assert reason in message
    assert f"solver.limit={formula}" in message
    assert "n=25" in message
    assert "\n" not in message
    assert not printed


def test_a_long_formula_is_refused_in_a_short_message():
    with pytest.raises(InputError, match="at most 200 characters") as raised:
        resolved("paper", limit="(" * 50_000 + "n" + ")" * 50_000)
    assert len(str(raised.value)) < 400


def test_a_count_is_rounded_and_a_time_limit_never_is():
    names = ("count", "noted", "rounds", "iterations", "share", "time_limit", "unknown")
    found = resolved(MINE, **dict.fromkeys(names, "0.11*n"))
    assert [found[name] for name in names] == [3, 3, 3, 3, 2.75, 2.75, 2.75]
    assert repr(resolved(MINE, unknown="2*n")["unknown"]) == "50"
    assert resolved(f"{__name__}.Forwarding", employed="n")["employed"] == 25


@pytest.mark.parametrize(
    "given",
    [
        *[{name: text} for name in ("mode", "expr", "either", "kind") for text in ("n", "2*n")],
        *[{"unknown": text} for text in ("n", "-n", "n/a", "1-3", "2024", "2*m")],
        {"rounds": 3, "count": "auto"},
    ],
)
def test_text_stays_text(given):
    assert given.items() <= resolved(MINE, **given).items()


def test_only_the_formula_at_fault_is_blamed():
    with pytest.raises(InputError, match=r"^solver.employed=-n gives -25 at n=25: solver.employed must"):
        resolved("paper", limit="2*n", employed="-n")
    with pytest.raises(InputError, match=r"^solver.employed must"):
        resolved("paper", limit="2*n", employed=0)
    with pytest.raises(InputError, match=r"^solver.rounds=-n gives -25 at n=25: .*too few"):
        resolved(MINE, rounds="-n")


def test_an_inner_solver_has_the_size_of_a_sector():
    inner = {TARGET: BUNDLED["paper"], "limit": "2*n", "subsequence_share": "n/40"}
    found = resolved("sectors", 100, inner=inner, group_size="n/5", time_limit="n/100")
    assert (found["time_limit"], found["inner"]["limit"], found["inner"]["subsequence_share"]) == (1, 40, 0.5)
    assert resolved("sectors", 100, inner={TARGET: f"{__name__}.Demanding", "size": "n"})["inner"]["size"] == 25
    with pytest.raises(InputError, match=r"solver.inner.limit=n-30 gives -5 at n=25"):
        resolved("sectors", 100, inner=inner | {"limit": "n-30"})


def test_solve_takes_formulas_in_python():
    veabc.solve("R101.10", MINE, time_limit="0.05*n", parameters={"count": "n"})
    assert Mine.seen == {"count": 10, "time_limit": 0.5, "iterations": None}


def test_solve_takes_formulas_on_the_command_line():
    flags = ["--time-limit", "-0.05*n+1", "--iterations", "n", "--set", "count=max(n,3)^2"]
    assert main(["solve", "R101.10", "--solver", MINE, *flags]) == 0
    assert Mine.seen == {"count": 100, "time_limit": 0.5, "iterations": 10}
