"""The files that a command's arguments name."""

import errno
import os
from pathlib import Path

import pytest
from samples import ANG, saved
from synthetic import two_grains

import rotvec
from rotvec._cli import main


def test_wildcards_folders_and_letter_case(run, tmp_path):
    (tmp_path / "maps [1]").mkdir()
    for name in ("maps [1]/c.ang", "d[1].ang", "d1.ang"):
        saved(tmp_path, name, ANG)
    assert run("convert ?.ang *.ctf d[1].ang -o new.v2/ --format CSV")[0] == 0
    assert sorted(os.listdir("new.v2")) == ["a.csv", "b.csv", "d[1].csv"]
    assert main(["convert", "maps [1]/*.ang", "-o", "one.v2/"]) == 0
    assert os.listdir("one.v2") == ["c.h5"]
    assert "No such file" in run("info *.osc")[2][0]


@pytest.fixture
def specimens(run):
    for name in "abc":
        os.makedirs(f"data/{name}")
        saved(Path("data", name), f"{name}.ang", ANG)


def written(folder="out"):
    return sorted(path.name for path in Path(folder).rglob("*.*"))


def test_the_recycle_bin_of_a_drive_is_not_searched(run, specimens):
    for folder in ("$RECYCLE.BIN/S-1-5", "$Recycle.Bin/S-1-5", "System Volume Information"):
        Path("data", folder).mkdir(parents=True, exist_ok=True)
        saved(Path("data", folder), "$R1.ang", ANG)
    assert run("convert data -r -o out")[0] == 0
    assert written() == ["a.h5", "b.h5", "c.h5"]


@pytest.mark.skipif(os.name != "nt", reason="only Windows has such paths")
@pytest.mark.parametrize("inputs", [[""], ["*", "*.ang"], ["**", "*.ang"]])
def test_the_form_that_windows_has_for_long_paths(specimens, inputs):
    pattern = "\\\\?\\" + os.path.join(os.path.abspath("data"), *inputs)
    assert main(["convert", pattern, "-r", "-o", "out"]) == 0
    assert written() == ["a.h5", "b.h5", "c.h5"]


def deny(monkeypatch, function, start):
    """Make a function of `os` refuse the paths that start so. Modes would not stop the superuser."""
    allowed = getattr(os, function)

    def guarded(path, *arguments, **options):
        if str(path).removeprefix(os.curdir + os.sep).startswith(start.replace("/", os.sep)):
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return allowed(path, *arguments, **options)

    monkeypatch.setattr(os, function, guarded)


needs_modes = pytest.mark.skipif(os.name != "posix", reason="on Windows, any folder may be entered")


@pytest.mark.parametrize(
    ("function", "start"), [("scandir", "data/b"), pytest.param("stat", "data/b/", marks=needs_modes)]
)
@pytest.mark.parametrize(
    "inputs",
    [
        "data -r",
        "data/**",
        "data/**/*.ang",
        "data/*",
        "data/*/*.ang",
        "data/a data/b data/c",
        "data -r --stack 1",
    ],
)
def test_a_folder_that_cannot_be_listed_or_entered(run, specimens, monkeypatch, function, start, inputs):
    deny(monkeypatch, function, start)
    status, summary, errors = run(f"convert {inputs} -o out")
    assert status == 1
    assert summary.splitlines()[-1].startswith("2 converted, 1 failed")
    assert errors == [f"rotvec: error: {Path('data/b')}: Permission denied"]
    assert written() == ["a.h5", "c.h5"]


def test_an_unreadable_folder_has_a_row_in_the_summary(run, specimens, monkeypatch):
    deny(monkeypatch, "scandir", "data/b")
    assert run("info data/*/*.ang -o summary.csv")[0] == 1
    rows = Path("summary.csv").read_text().splitlines()[1:]
    assert [row.endswith("Permission denied") for row in rows] == [False, False, True]


@pytest.mark.skipif(os.name != "posix", reason="needs links")
@pytest.mark.parametrize(
    ("link", "inputs"),
    [
        ("data/a/gone.ang", "data -r"),
        ("data/a/gone.ang", "data/a data/b data/c"),
        ("data/a/gone.ang", "data/**/*.ang"),
        ("data/a/gone.ang", "data/*/*.ang"),
        ("data/share", "data -r"),
        ("data/share", "data/*/*.ang"),
    ],
)
def test_a_broken_link_is_reported(run, specimens, link, inputs):
    os.symlink("nowhere", link)
    os.symlink("nowhere", "data/report.pdf")
    saved(Path("data"), "README", "Three specimens.")
    status, _, errors = run(f"convert {inputs} -o out")
    assert status == 1
    assert errors == [f"rotvec: error: {link}: this is a broken link to nowhere"]
    assert written() == ["a.h5", "b.h5", "c.h5"]


@pytest.mark.parametrize("materials", ["map.material.yaml", "material.yaml"])
def test_a_material_file_beside_its_grid_is_no_map_of_its_own(run, materials):
    pytest.importorskip("yaml")
    rotvec.write("map.h5", two_grains())
    assert run("convert map.h5 --format damask -o runs/")[0] == 0
    os.rename("runs/map.material.yaml", f"runs/{materials}")
    assert run("grains runs -o out")[0] == 0
    assert written() == ["map.csv"]
    assert run(f"info runs/{materials}")[1].startswith(str(Path("runs", materials)))
