import dataclasses
from functools import cache

import pytest

from veabc.runner.planning.compose import compose_experiments
from veabc.runner.planning.plan import make_plan
from veabc.solvers import hybrid
from veabc.solvers.identity import code_version as identity
from veabc.solvers.identity.released import release_of
from veabc.solvers.identity.syntax import normalised_syntax

SOURCE = """
import math
class Empty:
    pass
def step(size, *, scale=2, shift):
    table = {**{}, "a": 1}
    if size > 1:
        size += 1
        print(f"{size:>{scale}} é", None)
    return math.floor(size * scale + 16) + table["a"]
"""


@pytest.fixture
def meaning(tmp_path):
    def meaning(source):
        (tmp_path / "solver.py").write_bytes(source.encode())
        return normalised_syntax(tmp_path / "solver.py")

    return meaning


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("import math", '"""A docstring."""\n# A comment\n\nimport math  # type: ignore'),
        ("    pass", '    """Nothing."""'),
        ("    table =", '    """A docstring."""\n    table ='),
        ("size * scale + 16", "\n(size*scale)\n+ 0x10,\n"),
        ('"a"', "u'a'"),
        ("    ", "\t"),
        ("\n", "\r\n"),
    ],
)
def test_comments_docstrings_and_formatting_do_not_count(meaning, old, new):
    assert old in SOURCE
    assert meaning(SOURCE.replace(old, new)) == meaning(SOURCE)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("16", "17"),
        ("16", "16.0"),
        ("16", "'16'"),
        ("> 1", "> True"),
        ("size * scale + 16", "size * (scale + 16)"),
        ("        print", "    print"),
        ("scale=2, shift", "scale, shift=2"),
        (" é", "  é"),
        (", None", ""),
        ("import math", "import math as maths"),
        ("class Empty:", "class Empty is not Python:"),
    ],
)
def test_any_real_edit_does(meaning, old, new):
    assert meaning(SOURCE.replace(old, new)) != meaning(SOURCE)


def test_a_very_deep_expression_or_long_number_is_no_trouble(meaning):
    assert meaning("x = 1" + " + 1" * 900) != meaning("x = 0x" + "f" * 5000)


def trial_ids(*overrides):
    (configs,) = compose_experiments([*overrides, "instances.names=R101.50"], [])
    return [trial.trial_id for trial in make_plan(configs).trials]


@pytest.fixture
def with_a_new_parameter(monkeypatch):
    """Turns hybrid into a later release of itself, with two more parameters, of which one depends on the size."""
    released = hybrid.HybridSolver

    @dataclasses.dataclass(frozen=True)
    class HybridSolver(released):
        patience: int = 3
        neighbours: int | None = None

        def resolve(self, customers):
            return super().resolve(customers) | {"neighbours": self.neighbours or customers // 5}

    def install():
        source, digest = release_of(released).source, identity.source_digest
        monkeypatch.setattr(hybrid, "HybridSolver", HybridSolver)
        monkeypatch.setattr(
            identity, "source_digest", cache(lambda cls: source if cls is HybridSolver else digest(cls))
        )

    yield install
    identity.forget_code()


def test_an_added_parameter_is_no_part_of_an_id_at_its_default(with_a_new_parameter):
    released = trial_ids("solver=hybrid")
    with_a_new_parameter()
    assert trial_ids("solver=hybrid") == released
    assert trial_ids("solver=hybrid", "+solver.patience=3", "+solver.neighbours=10") == released
    others = trial_ids("solver=hybrid", "+solver.patience=3,4", "+solver.neighbours=10,11")
    assert (len(set(others)), len(set(others) & set(released))) == (4, 1)


def test_so_it_is_in_an_inner_solver(with_a_new_parameter):
    overrides = ["solver=sectors", "solver.inner=hybrid"]
    released = trial_ids(*overrides)
    with_a_new_parameter()
    assert trial_ids(*overrides, "+solver.inner.neighbours=5") == released
    assert trial_ids(*overrides, "+solver.inner.neighbours=10") != released
