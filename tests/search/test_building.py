"""What a researcher does with the parts: run the example, and keep its stored trials apart from other versions'."""

import sys

import pytest
from support.brute_force import all_solutions, true_front, whole_instance
from support.commands import ROOT

import veabc
from veabc.problem.solution import values_of
from veabc.solvers import running
from veabc.solvers.identity import code_version as identity

EXAMPLES = ROOT / "examples" / "my_conf"


def test_the_example_is_at_most_sixty_lines():
    assert len((EXAMPLES / "evolution.py").read_text().splitlines()) <= 60


@pytest.mark.slow
@pytest.mark.parametrize("constraints", [{}, {"max_duration": 45, "max_lateness": 9, "departure": "opening"}], ids=str)
def test_the_example_finds_a_small_true_front(monkeypatch, constraints):
    monkeypatch.syspath_prepend(EXAMPLES)
    instance, objectives = whole_instance(3, 5, constraints), ("distance", "makespan")
    solved = veabc.solve(instance, "evolution.Evolution", objectives=objectives, evaluations=2000)
    found = [tuple(values_of(solution, objectives)) for solution in solved.front]
    assert found == true_front(all_solutions(instance), objectives)


@pytest.mark.slow
def test_the_example_runs_on_workers_to_its_budget_and_under_a_cap(place):
    overrides = ["solver=evolution", "solver.evaluations=777", "objectives=[distance,fuel]", "instances.max_vehicles=3"]
    place.veabc("run", "--config-dir", EXAMPLES, *overrides, "instances.names=R201.25")
    results = veabc.load_results(place.output)
    assert results.trials["evaluations"].tolist() == [777]
    assert results.fronts["vehicles"].between(1, 3).tolist() == [True] * len(results.fronts) != []
    assert results.anytime["evaluations"].nunique() > 2


@pytest.mark.parametrize(
    ("source", "uses_the_parts"),
    [
        ("from veabc.search import Evaluator", True),
        ("from veabc import search", True),
        ("import veabc as v\ndef evaluator(problem): return v.search.Evaluator(problem)", True),
        ("import helper_with_parts", True),
        ("import re, veabc\nre.search", False),
        ("from veabc.solvers.hybrid import HybridSolver", False),
    ],
)
def test_a_solver_on_the_parts_is_prepared_and_follows_their_version(
    tmp_path, monkeypatch, tiny, source, uses_the_parts
):
    (tmp_path / "helper_with_parts.py").write_text("import veabc.search")
    (tmp_path / "builder.py").write_text(f"{source}\nclass Mine:\n    def solve(self, problem, seed): return []\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "builder", raising=False)
    versions, prepared = set(), []
    for digest in "ab":
        identity.forget_code()
        monkeypatch.setattr(identity, "search_parts_digest", lambda digest=digest: digest)
        versions.add(identity.code_version({"_target_": "builder.Mine"}))
    monkeypatch.setattr(running, "prepare_search_parts", prepared.append)
    veabc.solve(tiny, "builder.Mine")
    identity.forget_code()
    assert (len(versions), len(prepared)) == ((2, 1) if uses_the_parts else (1, 0))
