"""Nothing is replaced but the program's own output, as it wrote it."""

import os
import shutil
from functools import cache
from pathlib import Path

import pytest
from support import CLEAN, ROOT, command

import bayesfatigue as bf

RELEASED = Path(__file__).parent / "released"
QUICK = ("--law", "linear", "--methods", "lrcb", "--cycles", "1e6")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def fit(folder, *options, data=CLEAN):
    return command("fit", data, "-o", folder, *QUICK, *options)


@cache
def result():
    return bf.SNModel(CLEAN, "linear").fit(methods=["lrcb"], cycles=[1e6])


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    assert fit(folder).status == 0
    return folder


@pytest.fixture
def out(first_run, tmp_path):
    return shutil.copytree(first_run, tmp_path / "out")


def assert_refused(done, path):
    assert (done.status, done.err.count("\n")) == (2, 1) and str(path) in done.err


@pytest.mark.parametrize("words", [("export", "--to", "pylife"), ("report",)])
def test_a_command_leaves_the_tests_alone(out, tmp_path, words):
    table = Path(shutil.copy(CLEAN, tmp_path / "tests.csv"))
    assert_refused(command(*words, out, "-o", table), table)
    assert table.read_bytes() == CLEAN.read_bytes()


@pytest.mark.parametrize(
    "name", ["parameters.csv", "curve_lrcb.csv", "summary.json", "report.html", "result.nc"]
)
def test_a_fit_writes_nothing_if_one_of_its_names_is_taken(tmp_path, name):
    (tmp_path / name).write_bytes(b"name,value\nmine,1\n")
    assert_refused(fit(tmp_path), tmp_path / name)
    assert contents(tmp_path) == {name: b"name,value\nmine,1\n"}


@pytest.mark.parametrize(
    ("words", "name"),
    [
        (("notches",), "predictions.csv"),
        (("calibration",), "report.html"),
        (("coverage", ROOT / "models/alsi10mg"), "coverage.csv"),
    ],
)
def test_validation_refuses_before_its_work(tmp_path, words, name):
    (tmp_path / name).write_text("mine")
    assert_refused(command("validate", *words, "-o", tmp_path), tmp_path / name)
    assert contents(tmp_path) == {name: b"mine"}


def test_a_journal_does_not_replace_another_file(tmp_path):
    from bayesfatigue.validation.replicates import Workers, run

    (tmp_path / "ranks.jsonl").write_text('{"mine": 1}')
    with pytest.raises(bf.InputError, match=r"ranks\.jsonl"):
        run(float, 1, Workers(1), tmp_path / "ranks.jsonl", "")
    assert contents(tmp_path) == {"ranks.jsonl": b'{"mine": 1}'}


@pytest.mark.parametrize("method", ["save", "report"])
def test_a_method_replaces_its_own_file_until_that_is_edited(tmp_path, method):
    write, path = getattr(result(), method), tmp_path / "file"
    path.touch()  # as `tempfile` hands one over
    assert write(write(path)) == path
    edited = path.read_bytes().replace(b"linear", b"LINEAR")
    path.write_bytes(edited)
    with pytest.raises(bf.InputError, match="changed since"):
        write(path)
    assert path.read_bytes() == edited


def test_an_export_replaces_an_export_until_that_is_edited(out, tmp_path):
    path = tmp_path / "curve.csv"
    for form in ("csv", "pylife"):
        assert command("export", out, "--to", form, "-o", path).status == 0
    assert path.read_text().startswith("k_1")
    path.write_bytes(path.read_bytes().replace(b"0.5\n", b"0.1\n"))
    assert_refused(command("export", out, "--to", "pylife", "-o", path), path)


@pytest.mark.parametrize("name", ["design.csv", "summary.json", "report.html"])
def test_an_export_does_not_replace_part_of_a_result(out, name):
    before = contents(out)
    assert_refused(command("export", out, "--to", "pylife", "-o", out / name), out / name)
    assert contents(out) == before


@pytest.mark.parametrize("name", ["design.csv", "summary.json"])
def test_an_edited_part_of_a_result_stops_the_next_fit(out, name):
    (out / name).write_bytes((out / name).read_bytes().replace(b"0.9", b"0.8"))
    before = contents(out)
    assert_refused(fit(out), out / name)
    assert contents(out) == before


def test_an_edited_table_is_not_cleared_away(out):
    (out / "curve_lrcb.csv").write_text("mine")
    assert fit(out, "--methods", "bootstrap").status == 0
    assert (out / "curve_lrcb.csv").read_text() == "mine"


def test_own_output_is_kept_while_it_is_the_input(out):
    before = contents(out)
    done = fit(out, data=out / "fitted_tests.csv")
    assert "input" in done.err and contents(out) == before


def test_links_folders_and_protected_files_stay(tmp_path):
    saved = result().save(tmp_path / "saved.nc")
    (tmp_path / "folder").mkdir()
    saved.chmod(0o444)
    cases = {"folder": "is a folder", "saved.nc": "read-only"}
    if os.name != "nt":  # where a link needs a privilege
        (tmp_path / "link").symlink_to(saved)
        (tmp_path / "dangling").symlink_to(tmp_path / "nowhere")
        cases |= {"link": "is a link", "dangling": "is a link"}
        (tmp_path / "study.toml").symlink_to(tmp_path / "nowhere")
        assert_refused(command("example", "h13", tmp_path), tmp_path / "study.toml")
    for name, reason in cases.items():
        with pytest.raises(bf.InputError, match=reason):
            result().save(tmp_path / name)
    assert not (tmp_path / "nowhere").exists()


def folder_of(release, tmp_path):
    """Its report has lost the pictures, and its curves most rows."""
    folder = shutil.copytree(RELEASED / release, tmp_path / "old", copy_function=shutil.copyfile)
    stored = {"6c422d6": "format-1-sn.nc", "8347c6c": "format-2-sn.nc"}[release]
    shutil.copyfile(ROOT / "tests/stored" / stored, folder / "result.nc")
    return folder


@pytest.mark.parametrize("release", ["6c422d6", "8347c6c"])
def test_the_folder_of_a_release_can_be_written_again(tmp_path, first_run, release):
    folder = folder_of(release, tmp_path)
    assert command("report", folder).status in (0, 3)
    assert b'src="data:' in (folder / "report.html").read_bytes()
    assert fit(folder).status == 0
    assert {name for name in contents(folder) if name[0] != "."} == set(contents(first_run))


@pytest.mark.parametrize("edit", ["another table", "saved later"])
def test_an_edited_table_of_a_release_stays(tmp_path, edit):
    table = folder_of("8347c6c", tmp_path) / "parameters.csv"
    if edit == "another table":
        table.write_bytes(b"name,value\nmine,1\n")
    else:
        os.utime(table, (table.stat().st_mtime + 600,) * 2)
    assert_refused(fit(table.parent), table)


@pytest.mark.parametrize("old", sorted((RELEASED / "exports").iterdir()), ids=lambda p: p.name)
def test_the_export_of_a_release_can_be_written_again(first_run, tmp_path, old):
    path = shutil.copyfile(old, tmp_path / old.name)
    assert command("export", first_run, "--to", "csv", "-o", path).status == 0
    assert path.read_bytes() != old.read_bytes()
