"""A write that fails or is killed leaves what was there, and in the end nothing else."""

import os
import subprocess
import sys
import time

import pytest
from support import ROOT

from bayesfatigue import InputError, writing

SAVE_ON_A_SMALL_DISK = """
import resource, sys
import bayesfatigue as bf
result = bf.load(sys.argv[1])
result.save(sys.argv[2])
resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))
try:
    result.save(sys.argv[2])
except bf.InputError as error:
    print(error)
"""
WAIT_WHILE_WRITING = """
import sys
from bayesfatigue import writing
writing.write_file(sys.argv[1], lambda path: (path.write_text("half"), print(flush=True), input()))
"""


def leftovers(folder):
    return sorted(path.name for path in folder.glob(".writing-*"))


@pytest.mark.skipif(os.name == "nt", reason="Windows has no limit on the size of a file")
def test_a_full_disk_gives_one_error_and_no_crash(tmp_path):
    import bayesfatigue as bf

    stored, path = ROOT / "tests/stored/format-2-sn.nc", tmp_path / "result.nc"
    done = subprocess.run(
        [sys.executable, "-c", SAVE_ON_A_SMALL_DISK, stored, path], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith(f"{path}: cannot write here") and not leftovers(tmp_path)
    assert bf.load(path).tree.equals(bf.load(stored).tree)


def test_a_file_that_is_held_open_leaves_all_as_they_were(tmp_path, monkeypatch):
    writing.write_together(tmp_path, {"a.csv": "old", "c.csv": "old"})
    replace = os.replace

    def held_open(source, target):
        if target.name == "c.csv":
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", held_open)
    with pytest.raises(InputError, match=r"c\.csv: cannot write here \(Access is denied"):
        writing.write_together(tmp_path, dict.fromkeys(["a.csv", "b.csv", "c.csv"], "new"))
    found = {path.name: path.read_text() for path in tmp_path.glob("*.csv")}
    assert found == {"a.csv": "old", "c.csv": "old"}
    monkeypatch.undo()
    assert writing.write_file(tmp_path / "a.csv", "newer").read_text() == "newer"


def test_a_read_only_disk_is_named(tmp_path, monkeypatch):
    def read_only(*_):
        raise OSError(30, "Read-only file system")

    monkeypatch.setattr(os, "mkdir", read_only)
    with pytest.raises(InputError, match="Read-only file system"):
        writing.write_file(tmp_path / "a.csv", "new")


def test_a_run_keeps_its_folder_only_while_it_lives(tmp_path):
    words = [sys.executable, "-c", WAIT_WHILE_WRITING, tmp_path / "slow.csv"]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as run:
        run.stdout.readline()
        (name,) = leftovers(tmp_path)
        for path in (*(tmp_path / name).iterdir(), tmp_path / name):
            os.utime(path, (0, 0))
        writing.write_file(tmp_path / "other.csv", "1")
        assert leftovers(tmp_path) == [name]
        run.kill()
    writing.write_file(tmp_path / "other.csv", "2")
    assert not leftovers(tmp_path) and not (tmp_path / "slow.csv").exists()


def test_a_folder_without_a_lock_goes_once_it_is_old(tmp_path):
    cases = {"old": ("result.nc", 7200), "young": ("result.nc", 5), "notes": ("thesis.tex", 7200)}
    for name, (file, age) in cases.items():
        folder = tmp_path / f".writing-{name}"
        folder.mkdir()
        (folder / file).write_text("half")
        for path in (folder / file, folder):
            os.utime(path, (time.time() - age,) * 2)
    writing.write_file(tmp_path / "other.csv", "1")
    assert leftovers(tmp_path) == [".writing-notes", ".writing-young"]
