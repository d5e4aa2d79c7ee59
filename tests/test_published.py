"""results/published/ is what it says it is."""

import re
import runpy
import tarfile

import pandas as pd
import pytest
from support.commands import ROOT

import veabc
from experiments.rebuild import full_tables
from veabc.problem.checker import verified
from veabc.store.instances import StoredInstances

PUBLISHED = ROOT / "results" / "published"
STUDIES = ["paper", "sweeps", "solvers", "fronts", "tuning"]
EXPERIMENTS = ["paper/paper", "paper/sectors", "sweeps/limit", "sweeps/iterations", "sweeps/bees"]
EXPERIMENTS += ["solvers/small"]
EXPERIMENTS += [f"solvers/{objective}-{size}" for objective in ("distance", "vehicles") for size in (100, 200, 1000)]
EXPERIMENTS += ["fronts/exact-25", "fronts/exact-50", "fronts/exact-100", "fronts/exact-100-long"]
EXPERIMENTS += ["tuning/tune-25", "tuning/tune-25-gap", "tuning/tune-50", "tuning/tune-50-gap"]


@pytest.mark.parametrize("experiment", EXPERIMENTS)
@pytest.mark.slow
def test_the_committed_tables_are_complete_and_come_from_the_parquet(experiment):
    study, name = experiment.split("/")
    output = full_tables(veabc.load_results(PUBLISHED / study, name), name)
    assert output == (PUBLISHED / experiment / "tables.md").read_text()
    assert "Missing" not in output


@pytest.mark.parametrize("study", STUDIES)
def test_a_study_holds_its_experiments_and_nothing_else(study):
    folder = PUBLISHED / study
    trials = pd.read_parquet(folder / "trials")
    listed = pd.read_parquet(folder / "experiments", columns=["trial_id"])
    assert sorted(trials["trial_id"]) == sorted(set(listed["trial_id"]))
    assert not list(folder.glob("failures/*"))
    assert not [log for log in trials.get("log", []) if re.search(r"(^|\s)/\w+/", str(log))]


def front_points(study):
    results = veabc.load_results(PUBLISHED / study)
    return results.fronts.merge(results.trials[["trial_id", "benchmark", "instance_digest"]]).to_dict("records")


def claim(point):
    return veabc.Solution(point["vehicles"], point["distance"], point["waiting"], point["routes"])


@pytest.mark.parametrize("study", STUDIES)
@pytest.mark.slow
def test_the_stored_routes_pass_the_checker(study):
    instances = StoredInstances(PUBLISHED / study)
    points = [point for point in front_points(study) if point["customers"] < 1000]
    assert len(points) > 400
    for point in points:
        assert verified(instances.of_trial(point), claim(point)).distance == point["distance"]
        assert point["gap"] > -1e-6, "below a best-known figure: a record, or more likely a bug"


@pytest.mark.slow
def test_the_routes_of_1000_customers_pass_the_checker(shared, tmp_path):
    points = [point for point in front_points("solvers") if point["customers"] == 1000]
    assert points
    with tarfile.open(shared / "data" / "homberger.tar.xz") as archive:
        for name in {point["instance"] for point in points}:
            (tmp_path / name).write_bytes(archive.extractfile(f"homberger/{name}.txt").read())
    for point in points:
        instance = veabc.read_instance(tmp_path / point["instance"])
        assert verified(instance, claim(point)).distance == point["distance"]


def test_a_users_run_has_a_folder_of_its_own(command, monkeypatch):
    monkeypatch.chdir(ROOT)
    output = command("run", "dry_run=true", "instances.names=R101.25")[1]
    assert f"Output: {ROOT / 'results' / 'runs'}\n" in output


def test_the_pages_show_the_published_figures():
    for page, text in runpy.run_path(ROOT / "experiments" / "rebuild.py")["pages_with_claims"]().items():
        assert "<!-- claims:" in text
        assert page.read_text() == text


def test_the_readmes_table_agrees_with_veabc_table():
    def rows(path, pattern):
        return [line.strip("| ").split(" | ") for line in path.read_text().splitlines() if re.search(pattern, line)]

    printed = rows(PUBLISHED / "paper" / "paper" / "tables.md", r"_v, (more|equal|fewer) \|")
    shown = rows(ROOT / "README.md", r"_v, (more|equal|fewer) \|")
    assert len(printed) == 9
    for cells, short in zip(printed, shown, strict=True):
        expected = [float(cells[column]) for column in (2, 5, 3, 6)]
        assert [float(cell) for cell in short[-4:]] == pytest.approx(expected, abs=0.5)


def test_the_docs_quote_the_tested_example():
    assert (ROOT / "examples" / "my_conf" / "loads.py").read_text() in (ROOT / "docs" / "objectives.md").read_text()


def test_the_solver_in_the_docs_runs():
    names = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs" / "own-solvers.md").read_text(), re.DOTALL)[1], names)
    assert [point.vehicles for point in veabc.solve("R101.25", names["Mine"]()).front] == [25]


def test_every_link_in_the_manual_leads_somewhere():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    for page in (ROOT / "README.md", *(ROOT / "docs").iterdir(), PUBLISHED / "paper" / "claims.md"):
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            assert not anchor or anchor in anchors(target), (page.name, path, anchor)
