"""Runs on real workers, with a function of the user's that cannot be compiled, and with a cap that nothing meets."""

import pytest
from support.commands import PUPPET

import veabc

MODULE = """
import json

import veabc


@veabc.route_objective()
def digits(problem, route):
    return float(len(json.dumps(route.tolist())))


class Evaluating:
    def solve(self, problem, seed):
        routes = [[customer] for customer in range(1, problem.customers + 1)]
        veabc.search.Evaluator(problem)(routes)
        yield routes
"""


@pytest.mark.slow
def test_the_warning_that_a_function_does_not_compile_is_given_once(place):
    (place.folder / "slow.py").write_text(MODULE)
    solver = ["~solver", "solver._target_=slow.Evaluating", "objectives=[distance,slow.digits]"]
    done = place.veabc("run", *solver, "instances.names=R101.25", "seeds=4", "workers=2")
    assert (done.stdout + done.stderr).count("numba cannot compile") == 1
    assert (len(place.trials()), place.trials()["log"].count()) == (4, 0)


@pytest.mark.slow
def test_an_empty_front_under_a_cap_is_a_result_even_after_a_timeout(place):
    faults = "solver.faults=[none,yields_and_hangs,yields_and_hangs_natively]"
    place.veabc("run", *PUPPET, faults, "seeds=3", "instances.max_vehicles=24", "timeout=1", "workers=2")
    results = veabc.load_results(place.output, "latest")
    assert (results.trials["front_size"].tolist(), len(results.failures)) == ([0, 0, 0], 0)
    assert results.anytime["hypervolume_ratio"].tolist() == [0, 0, 0]
