import errno
import itertools
import os
import shutil
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support.problems import random_instance
from support.stored import store, trial

import veabc
from veabc.problem.checker import Checker, verified
from veabc.store import writer
from veabc.store.experiments import list_experiments
from veabc.store.file_access import StoreError, list_files
from veabc.store.instance_data import StoredInstances, save_instances
from veabc.store.schema import FORMAT_KEY, FORMAT_VERSION, SCHEMAS
from veabc.store.trials import StoredTrials

FORMATS = Path(__file__).with_name("formats")


@pytest.fixture
def folder(paper_run, tmp_path):
    return shutil.copytree(paper_run.output, tmp_path / "copy")


def test_flushes_extend_one_file_until_it_is_full(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "MOST_ROWS", 4)
    rows = writer.RowWriter(tmp_path, "trials")
    for number in range(10):
        rows.add({"trial_id": str(number)})
        rows.flush()
        assert sorted(pd.read_parquet(tmp_path / "trials")["trial_id"]) == [str(known) for known in range(number + 1)]
    assert len(list_files(tmp_path, "trials")) == 3


def test_rows_that_cannot_be_written_are_rescued_for_a_merge(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    rows = writer.RowWriter(Path("/proc/nowhere"), "trials")
    rows.add({"trial_id": "a", "seconds": 1.0})
    with pytest.raises(StoreError, match="veabc merge"):
        rows.flush()
    assert StoredTrials(next(tmp_path.iterdir())).seconds == {"a": 1.0}


@pytest.mark.parametrize(
    "damage", [lambda old: b"", lambda old: old[:100] + bytes([old[100] ^ 1]) + old[101:]], ids=["empty", "one bit"]
)
def test_a_damaged_file_is_named_and_kept_and_its_trials_are_missing(folder, command, damage):
    path = list_files(folder, "trials")[-1]
    path.write_bytes(content := damage(path.read_bytes()))
    code, output, errors = command("table", folder)
    assert (code, f"{path} is damaged" in errors, "Missing trials (9" in output) == (0, True, True)
    assert [kept.read_bytes() for kept in (folder / "damaged").iterdir()] == [content]


@pytest.mark.parametrize("arguments", [["table", "{}"], ["status", "{}"], ["run", "output={}"]])
def test_a_newer_format_is_refused_and_left_alone(folder, command, arguments):
    newer = pa.table({"other": [1]}).replace_schema_metadata({FORMAT_KEY: str(FORMAT_VERSION + 1)})
    pq.write_table(newer, folder / "trials" / "newer.parquet")
    before = sorted(folder.rglob("*"))
    code, _, errors = command(*(argument.format(folder) for argument in arguments))
    assert (code, "Upgrade veabc" in errors, sorted(folder.rglob("*"))) == (2, True, before)


def test_a_file_copied_twice_counts_once(folder):
    shutil.copy(list_files(folder, "trials")[-1], folder / "trials" / "again.parquet")
    assert len(veabc.load_results(folder).trials) == 9


def test_merging_keeps_everything_and_counts_duplicates_once(folder, tmp_path, command):
    _, output, _ = command("merge", folder, FORMATS / "1", folder, "--output", tmp_path / "all")
    assert "13 trials added" in output
    assert "9 duplicates" in output
    assert pd.read_parquet(tmp_path / "all" / "trials")["trial_id"].is_unique
    for source, name in ((folder, "paper"), (FORMATS / "1", "format-1")):
        assert command("table", tmp_path / "all", "-e", name) == command("table", source)


@pytest.mark.parametrize("asymmetric", [False, True])
def test_an_own_instance_comes_back_as_it_was_stored(tmp_path, asymmetric):
    instance = random_instance(1, 5, asymmetric=asymmetric)
    save_instances(tmp_path, [instance, veabc.read_instance("R101")])
    assert len(pd.read_parquet(tmp_path / "instances")) == 1
    trial = {
        "benchmark": None,
        "instance": "x",
        "customers": 5,
        "rounding": "exact",
        "instance_digest": instance.digest,
    }
    restored = StoredInstances(tmp_path).of_trial(trial)
    assert (restored.digest, restored.ids) == (instance.digest, instance.ids)


def test_there_is_a_fixture_of_every_format():
    assert {path.name for path in FORMATS.iterdir()} == {str(version) for version in range(1, FORMAT_VERSION + 1)}


def test_format_1_opens_whole(tmp_path):
    results = veabc.load_results(shutil.copytree(FORMATS / "1", tmp_path / "1"), "format-1")
    assert (len(results.trials), len(results.missing), len(results.failures)) == (4, 2, 2)
    assert set(results.trials["iterations"].dropna()) == {5}
    assert set(results.traces["trial_id"]) == set(results.trials["trial_id"])
    assert len(results.operators) == 4 * 9
    stored = StoredInstances(results.folder)
    for point in results.fronts.merge(results.trials[["trial_id", "benchmark", "instance_digest"]]).to_dict("records"):
        assert verified(stored.of_trial(point), point["routes"]).distance == point["distance"]


def test_format_2_opens_whole():
    results = veabc.load_results(FORMATS / "2", "format-2")
    trials = results.trials.sort_values("seed")
    assert trials["vehicles"].fillna(0).tolist() == [25, 0, 25]
    assert trials["timing_flag"].tolist() == ["timeout", None, None]
    assert (trials["peak_megabytes"] > 0).all()
    assert (len(results.fronts), results.failures["seed"].tolist()) == (2, [3])
    proved = veabc.load_results(FORMATS / "2", "exact")
    assert (proved.trials["proved"].item(), proved.fronts["distance_bound"].tolist()) == (True, [472.3, 454.6])


def test_format_3_opens_whole():
    results = veabc.load_results(FORMATS / "3", "format-3")
    assert set(results.trials["rules"]) == {"max_duration=220 max_lateness=10 departure=opening"}
    stored = StoredInstances(results.folder)
    for point in results.fronts.merge(results.trials[["trial_id", "benchmark", "instance_digest"]]).to_dict("records"):
        solution = verified(stored.of_trial(point), point["routes"])
        assert (solution.makespan, solution.lateness) == (point["makespan"], point["lateness"])
    assert results.traces["makespan"].min() == pytest.approx(results.fronts["makespan"].min())
    assert veabc.load_results(FORMATS / "3", "own").fronts["largest_load"].min() == 29
    clock = veabc.load_results(FORMATS / "3", "clock")
    assert clock.solved("deliveries").schedule()["start_clock"].str.fullmatch(r"\d+:\d\d(:\d\d)?").all()
    imported = veabc.load_results(FORMATS / "3", "figures")
    assert imported.fronts["unreachable"].tolist() == [True, False]
    assert pd.read_parquet(FORMATS / "3" / "trials")["distance_precision"].count() == 1


def test_format_4_opens_whole():
    results = veabc.load_results(FORMATS / "4", "format-4")
    assert set(results.trials["rules"]) == {"max_vehicles=20"}
    stored = StoredInstances(results.folder)
    for point in results.fronts.merge(results.trials[["trial_id", "benchmark", "instance_digest"]]).to_dict("records"):
        assert Checker(stored.of_trial(point), ("fuel",)).verified(point["routes"]).further == {"fuel": point["fuel"]}
    for _, rows in results.anytime.groupby("trial_id"):
        assert rows["hypervolume_ratio"].is_monotonic_increasing
        assert rows["hypervolume_ratio"].nunique() > 2


def test_merge_and_remove_carry_the_snapshots(tmp_path, command):
    assert command("merge", FORMATS / "3", FORMATS / "4", "-o", tmp_path)[0] == 0
    assert command("remove", tmp_path, "-e", "format-4")[0] == 0
    (removed,) = (tmp_path / "removed").iterdir()
    original, moved = (veabc.load_results(folder, "format-4").anytime for folder in (FORMATS / "4", removed))
    pd.testing.assert_frame_equal(original, moved)


def test_a_launch_of_an_earlier_format_keeps_its_key(tmp_path, command):
    assert command("merge", FORMATS / "1", FORMATS / "2", "-o", tmp_path)[0] == 0
    keys = {path.name for version in "12" for path in (FORMATS / version / "experiments").iterdir()}
    assert {f"{experiment.key}.parquet" for experiment in list_experiments(tmp_path)} == keys


def test_a_folder_of_all_formats_opens_in_veabc_and_in_plain_pandas(tmp_path):
    for version in "4321":
        shutil.copytree(FORMATS / version, tmp_path, dirs_exist_ok=True)
    plain, results = pd.read_parquet(tmp_path / "trials"), veabc.load_results(tmp_path)
    for trials in (plain, results.trials):
        assert (len(trials), trials["cpu_seconds"].count(), trials["seconds"].count()) == (15, 10, 14)
    assert (plain["front_values"].count(), results.fronts["makespan"].count()) == (7, results.fronts["routes"].count())
    assert (plain["snapshots"].count(), results.anytime["trial_id"].nunique()) == (2, 14)
    assert len(pd.read_parquet(tmp_path / "failures")) == 3
    assert not (tmp_path / "damaged").exists()


@pytest.mark.parametrize("kind", ["trials", "failures", "experiments"])
def test_plain_pandas_sees_todays_columns_once_a_folder_of_old_formats_has_been_written_to(tmp_path, command, kind):
    for version in "123":
        shutil.copytree(FORMATS / version, tmp_path, dirs_exist_ok=True)
    before = pd.read_parquet(tmp_path / kind)
    assert list(before) != SCHEMAS[kind].names
    assert command("merge", FORMATS / "1", "-o", tmp_path)[0] == 0
    after = pd.read_parquet(tmp_path / kind)
    assert (list(after), len(after)) == (SCHEMAS[kind].names, len(before))
    column = "log" if kind == "failures" else "objectives"
    assert after[column].count() == sum(
        pd.read_parquet(path).reindex(columns=[column]).count().item() for path in list_files(tmp_path, kind)
    )


@pytest.mark.parametrize("order", list(itertools.permutations([1.0, 5.0, None], 2)))
def test_of_a_trial_that_was_cut_short_and_run_again_the_longest_run_counts(tmp_path, command, order):
    for index, cut_at in enumerate(order):
        row = trial("R101", [(8, 700 - (cut_at or 50))]) | {"cut_at_seconds": cut_at}
        store(tmp_path / "both", [row])
        command("merge", store(tmp_path / str(index), [row]), "--output", tmp_path / "merged")
    longest = max(cut_at or 50 for cut_at in order)
    for folder in (tmp_path / "both", tmp_path / "merged"):
        assert veabc.load_results(folder).fronts["distance"].tolist() == [700 - longest]
        assert [bool(StoredTrials(folder, timeout).seconds) for timeout in (5, 6, None)] == [True, *[longest > 5] * 2]


@pytest.mark.parametrize(("owner", "name"), [(Path, "read_bytes"), (Path, "stat"), (os, "scandir"), (os, "fsync")])
def test_a_stale_file_handle_is_tried_again(folder, monkeypatch, owner, name):
    real, calls = getattr(owner, name), itertools.count()

    def stale_at_first(*arguments, **keywords):
        is_ours = name != "stat" or arguments[0].suffix == ".parquet"
        if is_ours and next(calls) % 2 == 0:
            raise OSError(errno.ESTALE, os.strerror(errno.ESTALE))
        return real(*arguments, **keywords)

    monkeypatch.setattr(owner, name, stale_at_first)
    store(folder, [trial("R101", [(8, 700)])])
    assert len(StoredTrials(folder).seconds) == len(veabc.load_results(folder).trials) == 10
    assert next(calls) > 1
