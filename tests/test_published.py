"""results/published/ is what it says it is."""

import os
import re
import runpy
import shutil
import tarfile

import pandas as pd
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest
from support.commands import ROOT

import veabc
from experiments.common.abridging import thin_snapshots
from experiments.common.publishing import run_undisturbed, study_on_files, write_if_changed
from experiments.common.run_conditions import CASTRO_GUTIERREZ_INSTANCES, FIVE_OBJECTIVES
from experiments.rebuild import EXPERIMENTS, full_tables, published_results
from veabc.problem.checker import verified
from veabc.runner.planning.config import InstancesConfig
from veabc.runner.planning.selection import select_instances
from veabc.store.instance_data import StoredInstances, save_instances

PUBLISHED = ROOT / "results" / "published"
STUDIES = list(EXPERIMENTS)


@pytest.mark.parametrize(("study", "name"), [(study, name) for study in STUDIES for name in EXPERIMENTS[study]])
@pytest.mark.slow
def test_the_committed_tables_are_complete_and_come_from_the_parquet(study, name):
    output = full_tables(published_results(PUBLISHED / study, name), name)
    assert output == (PUBLISHED / study / name / "tables.md").read_text()
    assert "Missing" not in output


def test_every_committed_table_is_rebuilt():
    rebuilt = {PUBLISHED / study / name / "tables.md" for study in STUDIES for name in EXPERIMENTS[study]}
    assert set(PUBLISHED.rglob("tables.md")) == rebuilt


def test_rebuilding_touches_only_a_file_that_changes(tmp_path):
    write_if_changed(path := tmp_path / "tables.md", b"one")
    os.utime(path, (0, 0))
    write_if_changed(path, b"one")
    assert path.stat().st_mtime == 0
    write_if_changed(path, b"two")
    assert path.read_bytes() == b"two"


def test_a_study_on_other_peoples_files_keeps_none_of_them_even_when_interrupted(tmp_path, monkeypatch):
    def interrupted():
        with study_on_files("study", "*.csv", "tables") as output:
            save_instances(output, [veabc.read_instance("bakery.csv")])
            assert list(output.glob("instances/*"))
            raise KeyboardInterrupt

    monkeypatch.setattr("sys.argv", ["script", str(ROOT / "examples"), str(tmp_path)])
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert not list((tmp_path / "study").iterdir())


@pytest.mark.slow
def test_a_study_runs_a_starved_trial_again_and_no_other(tmp_path):
    work = ["solver.iterations=2", "instances.names=R101.25", "seeds=2"]
    first = veabc.run(work, output=tmp_path).trials.set_index("seed")["finished"]
    for path in tmp_path.glob("trials/*"):
        table = pq.read_table(path)
        seconds = pc.if_else(pc.equal(table["seed"], 2), 99.0, table["seconds"])
        pq.write_table(table.set_column(table.column_names.index("seconds"), table.field("seconds"), seconds), path)
    run_undisturbed(work, output=tmp_path)
    second = veabc.load_results(tmp_path).trials.set_index("seed")["finished"]
    assert (second[1] == first[1], second[2] > first[2]) == (True, True)


def test_thinning_keeps_the_last_snapshot_and_changes_nothing_when_it_is_repeated(paper_run, tmp_path):
    def moments():
        return [[each["seconds"] for each in row] for row in pd.read_parquet(folder / "trials")["snapshots"]]

    folder = shutil.copytree(paper_run.output, tmp_path / "runs")
    whole = moments()
    assert max(map(len, whole)) > 2
    thin_snapshots(folder, 2)
    thinned = moments()
    for few, all_of_them in zip(thinned, whole, strict=True):
        assert len(few) == min(2, len(all_of_them))
        assert few[-1:] == all_of_them[-1:]
    thin_snapshots(folder, 2)
    assert moments() == thinned


@pytest.mark.parametrize("study", STUDIES)
def test_a_study_holds_its_experiments_and_nothing_else(study):
    folder = PUBLISHED / study
    trials = pd.read_parquet(folder / "trials")
    listed = pd.read_parquet(folder / "experiments", columns=["trial_id"])
    assert sorted(trials["trial_id"]) == sorted(set(listed["trial_id"]))
    assert not any(len(pd.read_parquet(path)) for path in (*folder.glob("failures/*"), *folder.glob("instances/*")))
    assert not [log for log in trials.get("log", []) if re.search(r"(^|\s)/\w+/", str(log))]


def front_points(study):
    results = veabc.load_results(PUBLISHED / study)
    trials = results.trials[["trial_id", "benchmark", "instance_digest"]]
    return results.fronts.dropna(subset="routes").merge(trials).to_dict("records")


def claim(point):
    return veabc.Solution(point["vehicles"], point["distance"], point["waiting"], point["routes"])


@pytest.mark.parametrize("study", [study for study in STUDIES if study != "five-objectives"])
@pytest.mark.slow
def test_the_stored_routes_pass_the_checker(study):
    instances = StoredInstances(PUBLISHED / study)
    points = [point for point in front_points(study) if point["customers"] < 1000]
    assert len(points) > 400
    for point in points:
        solution = verified(instances.of_trial(point), claim(point))
        assert (solution.distance, solution.makespan) == (point["distance"], point["makespan"])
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


@pytest.mark.slow
def test_the_routes_on_five_objectives_pass_the_checker(shared, tmp_path):
    with tarfile.open(shared / "data" / "castro-gutierrez.tar.xz") as archive:
        for file in filter(tarfile.TarInfo.isfile, archive):
            (tmp_path / os.path.basename(file.name)).write_bytes(archive.extractfile(file).read())
    config = InstancesConfig(**CASTRO_GUTIERREZ_INSTANCES, path=[str(tmp_path)])
    instances = {instance.name: instance for instance in select_instances(config, "auto")}
    points = front_points("five-objectives")
    assert {point["instance"] for point in points} == set(instances)
    for point in points:
        solution = verified(instances[point["instance"]], point["routes"])
        assert [getattr(solution, name) for name in FIVE_OBJECTIVES] == [point[name] for name in FIVE_OBJECTIVES]


def test_a_users_run_has_a_folder_of_its_own(command, monkeypatch):
    monkeypatch.chdir(ROOT)
    output = command("run", "dry_run=true", "instances.names=R101.25")[1]
    assert f"Output: {ROOT / 'results' / 'runs'}\n" in output


@pytest.mark.slow
def test_the_pages_show_the_published_values():
    pages = runpy.run_path(ROOT / "experiments" / "rebuild.py")["pages_with_claims"]()
    assert ROOT / "README.md" in pages
    for page, text in pages.items():
        assert "<!-- claims:" in text
        assert page.read_text() == text


def test_the_readmes_table_agrees_with_veabc_table():
    def rows(path, pattern):
        return [line.strip("| ").split(" | ") for line in path.read_text().splitlines() if re.search(pattern, line)]

    printed = rows(PUBLISHED / "paper" / "paper" / "tables.md", r"Opt\\_v .{1,2} Best\\_v \|")
    shown = rows(ROOT / "README.md", r"Best_v\) \|")
    assert len(printed) == 9
    for cells, short in zip(printed, shown, strict=True):
        expected = [float(cells[column]) for column in (-9, -6, -8, -5)]
        assert [float(cell) for cell in short[-4:]] == pytest.approx(expected, abs=0.5)


def test_every_link_in_the_manual_leads_somewhere():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md"), PUBLISHED / "paper" / "claims.md"):
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            assert not anchor or anchor in anchors(target), (page.name, path, anchor)
