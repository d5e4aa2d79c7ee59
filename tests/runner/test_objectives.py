"""Objectives and constraints in a run: what is planned, what is stored, and what makes a trial another."""

import shutil
import sys

import pytest
from support.commands import OWN, ROOT

import veabc
from veabc.runner.planning.compose import compose_experiments
from veabc.runner.planning.plan import make_plan


def planned(*overrides, folder=ROOT / "tests" / "support" / "conf"):
    (configs,) = compose_experiments(["instances.names=R101.25", *overrides], [folder])
    return make_plan(configs).trials


def ids(*overrides):
    return [trial.trial_id for trial in planned(*overrides)]


@pytest.mark.slow
def test_only_other_objectives_or_constraints_make_other_trials():
    defaults = ["objectives=[distance,vehicles]", "instances.departure=latest", "instances.max_lateness=0"]
    assert ids() == ids(*defaults)
    assert ids("solver=hybrid") == ids("solver=hybrid", *defaults)
    assert (
        ids("objectives=[waiting,distance]")
        == ids("solver.objectives=[distance,waiting]")
        == ids("objectives=distance,waiting")
    )
    others = [
        "objectives=[makespan]",
        "instances.max_duration=200",
        "instances.max_lateness=5",
        "instances.departure=opening",
    ]
    for solver in ("solver=paper", "solver=pairs"):
        assert len({*ids(solver), *(ids(solver, other)[0] for other in others)}) == 5


def test_one_solvers_objectives_are_the_experiments_where_it_names_none():
    def optimised(*overrides):
        return [trial.method.objectives for trial in planned(*overrides)]

    stated, usual = ("distance", "waiting"), ("vehicles", "distance")
    assert optimised("solver=paper,pairs,exact", "solver.objectives=[distance,waiting]") == [stated, stated, usual]
    assert optimised("solver.objectives=[distance,waiting],[vehicles,distance]") == [stated, usual]
    assert optimised("solver.objectives=[distance,waiting]", "objectives=[makespan]") == [("makespan",)]


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        (["solver=exact", "objectives=[distance,makespan]"], "cannot optimise makespan. solver="),
        (["solver=sectors", "solver.inner=exact", "instances.max_duration=200"], "under max_duration"),
        (["solver=pyvrp", "objectives=[distance,fairness.largest_load]"], "cannot optimise fairness.largest_load"),
        (["solver=command", "solver.command=cat {instance}", "instances.max_duration=200"], "{max_duration}"),
        (["objectives=[distance,lateness]"], "instances.max_lateness"),
        (["objectives=[distanse]"], "nearest is 'distance'"),
        (["instances.max_duration=20"], "alone takes"),
        (["+tune=paper", "tune.aim=gap", "objectives=[waiting,makespan]", "instances.names=R10*.25"], "no objective"),
    ],
)
def test_a_run_that_cannot_work_is_refused_before_it_starts(tmp_path, command, overrides, cause):
    folder = ROOT / "tests" / "support" / "conf"
    code, _, errors = command("run", "-cd", folder, "instances.names=R101.25", *overrides, f"output={tmp_path / 'x'}")
    assert (code, cause in errors, (tmp_path / "x").exists()) == (2, True, False)


def test_a_program_is_told_the_objectives_and_the_constraints(tmp_path, capfd):
    script = "import sys; print(*sys.argv[2:], open(sys.argv[1]).read()); print('Route #1: 1\\nRoute #2: 2\\nCost 1')"
    (tmp_path / "program.py").write_text(script)
    words = f"{sys.executable} {tmp_path / 'program.py'}"
    words += " {instance} {objectives} {max_duration} {max_lateness} {departure}"
    constraints = {"max_duration": 200, "max_lateness": 2.5, "departure": "opening"}
    parameters = {"command": words, "format": "vrplib"}
    solved = veabc.solve("R101.2", "command", parameters=parameters, objectives=["lateness", "makespan"], **constraints)
    printed = capfd.readouterr().err
    assert "makespan,lateness 200 2.5 opening" in printed
    assert "VEHICLES_MAX_DURATION : 200" in printed
    assert solved.front[0].makespan == 186.2


@pytest.mark.slow
def test_an_own_objective_is_stored_renewed_by_an_edit_and_read_without_its_code(place):
    done = place.veabc("run", *OWN, "solver.step=1,4", "instances.max_duration=990", "workers=1")
    assert "fronts of distance and largest_load" in done.stdout
    assert set(place.trials()["log"]) == {"distance fairness.largest_load 990.0\n"}
    module, again = place.folder / "conf" / "fairness.py", ["run", *OWN, "instances.max_duration=990", "dry_run=true"]
    # The solver stays the same, so that only the objective can renew a trial.
    shutil.copy(module, module.with_name("apart.py"))
    apart = ["objectives=[distance,apart.largest_load]", "solver=pairs"]
    before = planned(*apart, folder=module.parent)[0].trial_id
    module.with_name("apart.py").write_text(module.read_text() + "# A remark\n")
    assert planned(*apart, folder=module.parent)[0].trial_id == before
    module.with_name("apart.py").write_text(module.read_text().replace("return max(", "return min("))
    assert planned(*apart, folder=module.parent)[0].trial_id != before
    assert "1 stored, 0 to run" in place.veabc(*again).stdout

    shutil.rmtree(module.parent)
    results, demand = veabc.load_results(place.output, "latest"), veabc.read_instance("R204.25").demand
    loads = [max(demand[route].sum() for route in routes) for routes in results.fronts["routes"]]
    assert results.fronts["largest_load"].tolist() == loads
    assert results.traces["largest_load"].min() == min(loads) == results.reference_fronts["largest_load"].min()
    assert "Judged on makespan and largest_load" in place.veabc("table", "--objectives", "largest_load,makespan").stdout
    place.veabc("report")
    figures = {path.stem for path in (place.output / "report" / "figures").iterdir()}
    assert figures >= {"sweep", "fronts", "convergence-largest_load"}


@pytest.mark.slow
def test_a_tuning_follows_the_objectives(place):
    tuning = ["+tune=paper", "tune.trials=12", "tune.candidates=2", "instances.names=[R101.25,R102.25,R103.25]"]
    assert "fronts of waiting and makespan" in place.veabc("run", *tuning, "objectives=[waiting,makespan]").stdout
