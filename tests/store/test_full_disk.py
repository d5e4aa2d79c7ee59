"""On a full disk a command says so in one line, leaves nothing behind, and spoils no earlier file."""

import errno
import os
import shlex
import shutil
import stat
from pathlib import Path

import pytest

from veabc.store.file_access import StoreError, write_bytes
from veabc.store.trials import StoredTrials
from veabc.store.writer import RowWriter

FORMATS = Path(__file__).with_name("formats")
EXPORT = ("export", FORMATS / "2", "R103.25", "-e", "exact")


@pytest.fixture
def room_for(monkeypatch):
    """Lets so many more files be written whole. The disk is full from then on, or for `failures` files."""

    def room_for(files, failures=1000):
        outcomes = iter([True] * files + [False] * failures)

        def fsync(_descriptor):
            if not next(outcomes, True):
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

        monkeypatch.setattr(os, "fsync", fsync)

    return room_for


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*") if path.name != ".claims"}


def is_one_line_on_the_full_disk(errors):
    return errors.startswith("error: cannot write to ") and errors.count("\n") == 1 and "No space left" in errors


@pytest.mark.parametrize(
    ("flag", "name", "room"),
    [
        ("--sol", "new/routes", 1),
        ("--sheets", "old.xlsx", 0),
        ("--sheets", "new/a.xlsx", 0),
        pytest.param("--plot", "a.svg", 0, marks=pytest.mark.slow),
    ],
)
def test_the_files_of_a_front_are_written_whole_or_not_at_all(tmp_path, command, room_for, flag, name, room):
    (tmp_path / "old.xlsx").write_text("yesterday's")
    before = contents(tmp_path)
    room_for(room)
    code, _, errors = command(*EXPORT, flag, tmp_path / name)
    assert (code, is_one_line_on_the_full_disk(errors), contents(tmp_path)) == (2, True, before)


def test_remove_changes_nothing_wherever_the_room_ends(tmp_path, command, room_for):
    shutil.copytree(FORMATS / "1", tmp_path, dirs_exist_ok=True)
    before = contents(tmp_path)
    for files in range(20):
        room_for(files)
        code, _, errors = command("remove", tmp_path, "-e", "format-1")
        if code == 0:
            break
        assert (is_one_line_on_the_full_disk(errors), contents(tmp_path)) == (True, before)
    assert (code, files > 8) == (0, True)


def test_merge_adds_the_rest_when_it_is_repeated(tmp_path, command, room_for):
    merge = ("merge", FORMATS / "1", FORMATS / "2", "-o", tmp_path / "all")
    room_for(2)
    assert (is_one_line_on_the_full_disk(command(*merge)[2]), contents(tmp_path)) == (True, {})
    room_for(4)
    assert "the same command will add the rest" in command(*merge)[2]
    room_for(1000)
    assert command(*merge)[1].startswith("4 trials added")


def test_the_advice_on_rescued_trials_brings_them_back(tmp_path, monkeypatch, command, room_for):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    writer = RowWriter(tmp_path / "my results", "trials")
    writer.add({"trial_id": "lost"})
    room_for(0)
    with pytest.raises(StoreError, match="will run again"):
        writer.flush()
    assert contents(tmp_path) == {}
    writer.add({"trial_id": "rescued", "seconds": 1.0})
    room_for(0, failures=1)
    with pytest.raises(StoreError, match="written again") as refusal:
        writer.flush()
    assert command(*shlex.split(str(refusal.value).split("`")[1])[1:])[0] == 0
    assert StoredTrials(tmp_path / "my results").seconds == {"rescued": 1.0}


def test_a_link_and_a_files_permissions_outlast_a_write(tmp_path):
    (private := tmp_path / "private").touch(0o600)
    (link := tmp_path / "link").symlink_to(private)
    write_bytes(link, b"new")
    assert (link.is_symlink(), private.read_bytes(), stat.S_IMODE(private.stat().st_mode)) == (True, b"new", 0o600)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_bytes(pipe, b"new")
        assert (reader.read(), pipe.is_fifo()) == (b"new", True)


def test_a_write_protected_file_is_not_replaced(tmp_path, command, monkeypatch):
    (sheets := tmp_path / "a.xlsx").write_text("final")
    # No permission would stop the tests if they run as root.
    monkeypatch.setattr(os, "access", lambda path, _mode: path != sheets)
    code, _, errors = command(*EXPORT, "--sheets", sheets)
    assert (code, "write-protected" in errors, sheets.read_text()) == (2, True, "final")


@pytest.mark.slow
def test_a_report_is_written_whole_or_not_at_all(tmp_path, command, room_for):
    shutil.copytree(FORMATS / "2", tmp_path, dirs_exist_ok=True)
    before = contents(tmp_path)
    room_for(2)
    code, _, errors = command("report", tmp_path, "-e", "exact")
    assert (code, is_one_line_on_the_full_disk(errors), contents(tmp_path)) == (2, True, before)
