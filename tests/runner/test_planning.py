import shutil
import sys

import pytest
from support.commands import PUPPET
from support.files import CSV

import veabc
from veabc.errors import InputError
from veabc.runner.planning.compose import compose_experiments
from veabc.runner.planning.plan import make_plan
from veabc.runner.slurm.submission import divide_among_jobs

ONE = "instances.names=R101.25"


def plan(*overrides, config_dir=None):
    (configs,) = compose_experiments(overrides, [config_dir] if config_dir else [])
    return make_plan(configs)


def ids(*overrides):
    return {trial.trial_id for trial in plan(*overrides).trials}


def values(planned, name):
    return [trial.method.parameters[name] for trial in planned.trials]


def test_the_default_is_the_papers_experiment_smallest_first():
    assert [trial.instance.customers for trial in plan().trials] == [25] * 56 + [50] * 56 + [100] * 56


def test_selects_by_pattern_size_and_seed():
    trials = plan("instances.names=[r101,C1*]", "instances.customers=25", "seeds=[7,8]").trials
    assert (len(trials), {trial.seed for trial in trials}) == (20, {7, 8})
    assert len(plan("instances=homberger200", "solver=hybrid").trials) == 60


@pytest.mark.parametrize(
    "same",
    [
        "workers=1",
        "output=elsewhere",
        "solver.limit=25",
        "solver.iterations=1.25e2",
        "rounding=trunc1",
        "name=x",
        "timeout=9",
        "cluster=slurm",
    ],
)
def test_identity_ignores_what_cannot_change_a_result(same):
    assert ids(ONE, same) == ids(ONE)


@pytest.mark.parametrize(
    "other", ["solver.limit=26", "rounding=exact", "seeds=[2]", "instances.names=R102.25", "solver=hybrid"]
)
def test_identity_covers_what_can(other):
    assert ids(ONE, other).isdisjoint(ids(ONE))


def test_identity_follows_a_files_data_and_not_its_name(tmp_path):
    found = []
    for name, text in (("a.csv", CSV), ("b.txt", CSV.replace(",", "\t")), ("a.csv", CSV.replace("12.5", "12.6"))):
        (tmp_path / name).write_text(text)
        found.append(ids("instances=files", f"instances.path={tmp_path / name}", "instances.capacity=9"))
    assert found[0] == found[1] != found[2]


@pytest.mark.slow
def test_identity_follows_the_solvers_code_and_its_helpers_but_not_their_place(place):
    (place.folder / "conf" / "helper.py").write_text("STEP = 1\n")
    with (place.folder / "conf" / "puppet.py").open("a") as file:
        file.write("\nimport helper\n")
    place.veabc("run", *PUPPET)
    shutil.move(place.folder / "conf", place.folder / "moved")
    dry_run = ["run", *PUPPET[2:], "--config-dir", "moved", "dry_run=true"]
    assert "1 stored, 0 to run" in place.veabc(*dry_run).stdout
    (place.folder / "moved" / "helper.py").write_text("STEP = 22\n")
    assert "0 stored, 1 to run" in place.veabc(*dry_run).stdout


@pytest.mark.parametrize("sweep", ["limit", "iterations", "bees"])
def test_a_papers_sweep_contains_the_default_run_and_costs_at_most_five_of_them(sweep):
    def cost(planned):
        return sum(trial.method.estimate for trial in planned.trials)

    swept, default = plan(f"+sweep={sweep}"), plan()
    assert {trial.trial_id for trial in default.trials} < {trial.trial_id for trial in swept.trials}
    assert cost(swept) <= 5 * cost(default)


def test_factors_scale_the_papers_value_for_each_size():
    assert values(plan("+sweep=limit", "instances.names=R101", "instances.customers=[50,100]"), "limit") == [
        12,
        25,
        50,
        100,
        75,
        150,
        300,
        600,
    ]
    bees = plan("+sweep=bees", ONE)
    assert (set(values(bees, "employed")), set(values(bees, "onlookers"))) == ({62, 125, 250}, {125, 312, 1250})


def test_the_operator_sweep_leaves_out_each_of_nine():
    planned = plan("+sweep=operators", ONE)
    assert (
        len({tuple(without) for without in values(planned, "without")}),
        values(planned, "roulette").count("uniform"),
    ) == (10, 1)


def test_the_solver_sweep_gives_each_the_same_time():
    planned = plan("+sweep=solvers", "sweep.solvers=[paper,hybrid,sectors]", "solver.time_limit=7", ONE)
    assert list(planned.experiment.settings) == ["paper", "hybrid", "sectors"]
    assert values(planned, "time_limit") == [trial.method.estimate for trial in planned.trials] == [7, 7, 7]


def test_command_line_values_make_a_grid():
    assert len(plan(ONE, "solver.limit=10,20", "solver.keep=feasible,not_worse", "seeds=2").trials) == 8
    assert (
        values(plan(ONE, "solver.limit=range(1,4)"), "limit")
        == values(plan(ONE, "sweep.values.limit=[1,2,3]"), "limit")
        == [1, 2, 3]
    )
    assert list(plan(ONE, "solver=paper,hybrid").experiment.settings) == ["paper", "hybrid"]
    assert len(compose_experiments(["+sweep=limit,bees"])) == 2


def test_the_inner_solver_of_sectors_can_be_chosen_and_swept():
    inner = values(plan(ONE, "solver=sectors", "solver.inner=hybrid", "solver.inner.iterations=10,20"), "inner")
    assert [(config["_target_"][-12:], config["iterations"]) for config in inner] == [
        ("HybridSolver", 10),
        ("HybridSolver", 20),
    ]


@pytest.fixture
def own_sweep(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "sweep").mkdir()

    def write(text):
        (tmp_path / "sweep" / "mine.yaml").write_text(text)
        return tmp_path

    return write


@pytest.mark.parametrize(
    "text", ["values: {limit: [3, 4]}", "# @package _global_\nsweep: {values: {solver.limit: [3, 4]}}"]
)
def test_a_sweep_file_works_with_or_without_the_package_line(own_sweep, text):
    assert values(plan(ONE, "+sweep=mine", config_dir=own_sweep(text)), "limit") == [3, 4]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("valeus: {limit: [3]}", "nearest is 'sweep.values'"),
        ("values: {limt: [3]}", "nearest is 'solver.limit'"),
        ("factors: {limt: [3]}", "nearest is 'solver.limit'"),
        ("factors: {time_limit: [3]}", "nothing to multiply"),
        ("sweep: {values: {limit: [3]}}", "@package _global_"),
        ("values: [", "cannot compose"),
    ],
)
def test_a_mistake_in_a_sweep_file_is_named(own_sweep, command, text, message):
    code, _, errors = command("run", "--config-dir", own_sweep(text), "+sweep=mine", "dry_run=true")
    assert (code, message in errors) == (2, True), errors


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("instances.names=R1011", "nearest is 'R1"),
        ("solver=hybird", "nearest is 'hybrid'"),
        ("+sweep=limt", "nearest is 'limit'"),
        ("solver.limt=3", "nearest is 'solver.limit'"),
        ("+typo=1", "unknown key 'typo'"),
        ("seed=3", "nearest is 'seeds'"),
        ("cluster.jobs=2", "unknown key 'cluster.jobs'"),
        ("solver.limit=0", "solver.limit must be a whole number of at least 1"),
        ("solver.limit=2.5", "solver.limit must be a whole number"),
        ("solver.time_limit=nan", "solver.time_limit must be a number above 0"),
        ("solver.objectives=[vehicles,wait]", "nearest is 'waiting'"),
        ("solver.without=swop", "nearest is 'swap'"),
        ("rounding=exakt", "nearest is 'exact'"),
        ("workers=0", "workers must be above 0"),
        ("seeds=0", "seeds must be"),
        ("seeds=[]", "seeds must"),
        ("instances.customers=101", "cannot be cut to 101"),
        ("instances=files", "needs instances.path"),
        ("instances=files instances.path=nowhere/*.txt", "matches no instance file"),
        ("cluster=ray", "HOST:PORT"),
        ("seeds=100000000", "the limit is 1,000,000"),
        ("solver._target_=no.Such", "cannot import"),
        ("solver.limit=[", "cannot read the override"),
        ("hybrid", "KEY=VALUE"),
    ],
)
def test_bad_input_exits_2_naming_the_cause_and_writes_nothing(command, tmp_path, overrides, message):
    code, output, errors = command("run", *overrides.split(), f"output={tmp_path / 'out'}")
    assert (code, output, message in errors) == (2, "", True), errors
    assert not (tmp_path / "out").exists()


def test_a_dry_run_counts_what_is_stored_and_writes_nothing(command, paper_run):
    before = sorted(paper_run.output.rglob("*"))
    code, output, _ = command(
        "run", "-m", ONE, "solver.iterations=8,9", "seeds=2", "dry_run=true", f"output={paper_run.output}"
    )
    assert (code, "4 trials, 1 stored, 3 to run, an estimated" in output) == (0, True)
    assert sorted(paper_run.output.rglob("*")) == before


def test_packing_balances_cost_and_loses_no_trial():
    trials = plan().trials
    packs = divide_among_jobs(trials, {trial.method: trial.method.estimate for trial in trials}, jobs=5)
    loads = [sum(trial.method.estimate for trial in job) for job in packs]
    assert max(loads) / min(loads) < 1.02
    assert sorted(trial.trial_id for job in packs for trial in job) == sorted(trial.trial_id for trial in trials)


def test_among_several_solvers_a_key_goes_to_those_that_have_it():
    program = ["solver.command=echo {instance} {alpha}", "solver.alpha=1,2", "solver.recombine=false"]
    planned = plan(ONE, "solver=command,hybrid", "solver.time_limit=3", *program)
    assert list(planned.experiment.settings) == ["command, alpha=1", "command, alpha=2", "hybrid"]
    given = [trial.method.parameters for trial in planned.trials]
    assert [(own["time_limit"], own.get("alpha"), own.get("recombine")) for own in given] == [
        (3, 1, None),
        (3, 2, None),
        (3, None, False),
    ]
    assert len(plan(ONE, "+sweep=solvers", "sweep.solvers=[paper,hybrid]", "solver.keep=feasible").trials) == 2
    with pytest.raises(InputError, match=r"solver\.limt"):
        plan(ONE, "solver=paper,hybrid", "solver.limt=3")


def test_a_solver_with_an_unknown_objective_is_refused(tmp_path):
    (tmp_path / "fruity.py").write_text(
        "class Fruity:\n    objectives = ('distance', 'banana')\n    def solve(self, problem, seed): return []\n"
    )
    with pytest.raises(InputError, match="unknown objective 'banana'"):
        plan(ONE, "~solver", "solver._target_=fruity.Fruity", config_dir=tmp_path)
    with pytest.raises(InputError, match="unknown objective 'banana'"):
        veabc.solve("R101.25", "fruity.Fruity")
