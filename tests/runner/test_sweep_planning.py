"""Formulas, the control, the stored defaults and the caution on too few instances, as a run plans them."""

import json
import sys
from dataclasses import replace

import pytest

import veabc
from veabc.errors import InputError
from veabc.runner.planning.compose import compose_experiments
from veabc.runner.planning.plan import make_plan
from veabc.runner.planning.reuse import with_former_ids
from veabc.runner.tuning.tuning import Tuning
from veabc.store.experiments import list_experiments, save_experiment
from veabc.store.trials import StoredTrials

ONE = "instances.names=R101.25"
SIX = "instances.names=[R101.25,R102.25,R103.25,R104.25,R105.25,R106.25]"
TWO_SIZES = ["instances.names=R101", "instances.customers=[25,50]"]
PROGRAM = ["solver=command", f"solver.command={sys.executable} {{instance}} {{alpha}}"]


def plan(*overrides, config_dir=None):
    (configs,) = compose_experiments(overrides, [config_dir] if config_dir else [])
    return make_plan(configs)


def stored_form(*overrides):
    return [(trial.trial_id, json.dumps(trial.method.parameters)) for trial in plan(ONE, *overrides).trials]


def dry_run(capsys, tmp_path, *overrides):
    veabc.run(overrides, dry_run=True, output=tmp_path)
    return capsys.readouterr().out


@pytest.mark.parametrize(
    ("shared", "formula", "number"),
    [
        ([], "solver.limit=5.3e-2*n**2-3*n+66.7", "solver.limit=25"),
        ([], "solver.limit=-2*(n-30)^2+100", "solver.limit=50"),
        ([], "solver.limit=n,max(n,30),(n+1)*2,7", "solver.limit=25,30,52,7"),
        ([], "solver={limit:min(n,9),time_limit:0.2*n}", "solver={limit:9,time_limit:5}"),
        ([], "sweep.values.limit=[sqrt(n),n^2]", "sweep.values.limit=[5,625]"),
        ([], "sweep.cases={a:{limit:2*(n+1)},b:{}}", "sweep.cases={a:{limit:52},b:{}}"),
        (["+sweep=limit"], "solver.limit=2*n", "solver.limit=50"),
        (["solver.employed=n+1"], "solver.onlookers=2*(${solver.employed})", "solver.onlookers=52"),
        (["solver=sectors", "solver.group_size=5"], "solver.inner.limit=2*n", "solver.inner.limit=10"),
        (PROGRAM, "solver.alpha=2*n,n/2", "solver.alpha=50,12.5"),
    ],
)
def test_a_formula_makes_the_same_trials_as_its_number(shared, formula, number):
    assert stored_form(*shared, formula) == stored_form(*shared, number)


def test_a_formula_in_a_file_follows_the_size(tmp_path):
    (tmp_path / "sweep").mkdir()
    (tmp_path / "sweep" / "mine.yaml").write_text("values:\n  limit: [n, -n+2*(n+5)]\nagainst: limit=n\n")
    planned = plan(*TWO_SIZES, "+sweep=mine", config_dir=tmp_path)
    assert [trial.method.parameters["limit"] for trial in planned.trials] == [25, 35, 50, 60]
    assert planned.experiment.control == "limit=n"


def test_a_tuning_takes_a_formula_for_a_fixed_parameter():
    pytest.importorskip("optuna")
    ((config,),) = compose_experiments(["+tune=paper", "instances.customers=[25,50]", "solver.limit=2*(n+1)"])
    methods = Tuning([config], dict)._defaults.methods
    assert {size: method.parameters["limit"] for size, method in methods.items()} == {25: 52, 50: 102}


@pytest.mark.parametrize(
    ("overrides", "control"),
    [
        (["+sweep=operators"], "all operators"),
        (["+sweep=operators", "sweep.against=null"], None),
        (["+sweep=operators", "sweep.factors.limit=2"], "all operators, limit x2"),
        (["solver.limit=1,10", "sweep.against=limit=1"], "limit=1"),
        (["+sweep=bees", "sweep.against=onlookers x1, employed x1"], "employed x1, onlookers x1"),
    ],
)
def test_the_control_is_stored_as_a_label(overrides, control):
    planned = plan(ONE, *overrides)
    assert (planned.experiment.control, planned.warnings) == (control, [])


def test_a_name_that_fits_no_setting_is_refused():
    with pytest.raises(InputError, match=r"sweep.against 'all operator'\. The nearest is 'all operators'"):
        plan(ONE, "+sweep=operators", "sweep.against=all operator")


def test_a_name_that_fits_several_settings_gives_no_control(capsys, tmp_path):
    overrides = [ONE, "+sweep=operators", "solver.limit=10,20"]
    assert plan(*overrides).experiment.control is None
    assert "`veabc table --against 'all operators, limit=10'`" in dry_run(capsys, tmp_path, *overrides)


def test_the_defaults_are_the_values_without_the_sweep():
    defaults = plan(*TWO_SIZES, "solver.employed=10,30", "solver.iterations=7").experiment.defaults["paper"]
    assert [defaults["25"][name] for name in ("employed", "onlookers", "iterations")] == [125, 1250, 7]
    assert defaults["50"]["employed"] == 250
    assert "_target_" not in defaults["50"]
    assert plan(ONE, "solver=paper,hybrid").experiment.defaults == {}


@pytest.mark.parametrize("base", ["solver.limit=2*n", "solver={limit:50,iterations:9}"])
def test_the_base_of_a_factor_is_not_the_default(base, tmp_path):
    (tmp_path / "solver").mkdir()
    for name, extra in (("plain", ""), ("mine", "limit: 11")):
        (tmp_path / "solver" / f"{name}.yaml").write_text(f"_target_: veabc.solvers.paper.PaperSolver\n{extra}")
    defaults = plan(ONE, "solver=paper,plain,mine", "+sweep=limit", base, config_dir=tmp_path).experiment.defaults
    assert [defaults[name]["25"]["limit"] for name in ("paper", "plain", "mine")] == [25, 25, 11]


def test_the_defaults_omit_long_texts_and_what_cannot_be_known():
    assert plan(ONE, *PROGRAM, "solver.alpha=1,2").experiment.defaults == {}
    defaults = plan(ONE, *PROGRAM, "solver.alpha=1", "solver.time_limit=1,2").experiment.defaults["command"]["25"]
    assert defaults["time_limit"] == 5
    assert "command" not in defaults
    defaults = plan(ONE, "solver=sectors", "solver.inner=paper,hybrid").experiment.defaults["sectors"]["25"]
    assert defaults["group_size"] == 25
    assert not {"inner.limit", "inner.employed"} & defaults.keys()


def test_the_control_and_defaults_are_saved_under_the_same_key(tmp_path):
    experiment = with_former_ids(plan(ONE, "+sweep=operators"), StoredTrials(tmp_path, None)).experiment
    bare = replace(experiment, control=None, defaults={})
    assert save_experiment(tmp_path, bare) == save_experiment(tmp_path, experiment)
    (saved,) = list_experiments(tmp_path)
    assert (saved.control, saved.defaults["paper"]["25"]["without"]) == ("all operators", [])


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ([SIX, "+sweep=limit", "seeds=4"], ["With 6 instances,", "least 7,", "5 seeds"]),
        ([SIX, "solver.limit=1,2"], []),
        (["instances.names=[C1*.25,R101.50]", "solver.limit=1,2"], ["With 1 instance at 50 customers,", "6 at each"]),
        (["instances.names=R101", "instances.customers=[5,6,7,8,9]", "solver.limit=1,2"], ["With 5 instances,"]),
        (["instances.names=[R101,R102]", "instances.customers=[5,6,7,8,9]", "solver.limit=1,2"], []),
        ([ONE], []),
    ],
)
def test_a_run_says_if_it_has_too_few_instances(overrides, expected, capsys, tmp_path):
    printed = dry_run(capsys, tmp_path, *overrides)
    assert printed.count("--part per-instance") == bool(expected)
    assert all(part in printed for part in expected)
