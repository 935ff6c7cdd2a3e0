"""Trees of folders, the steps at the command line, and the summary."""

import csv
import os
from pathlib import Path

import numpy as np
import pytest
from samples import ANG, CTF, assert_same_points, saved
from support import close, same
from synthetic import grain_map, lattice, moved, two_grains

import rotvec
from rotvec._cli import batch, main


def files(folder):
    return sorted(path.relative_to(folder).as_posix() for path in Path(folder).rglob("*.*"))


@pytest.fixture
def tree(run, tmp_path):
    for name, text in {
        "site.ang": ANG,
        "site.ctf": CTF,
        "notes.txt": "Polished on Monday.\nKV 20\n1 2\n",
        "a/site.ang": ANG,
        "a/empty.txt": "",
        "a/b/deep.ctf": CTF,
        "a/b/log.csv": "sample,load\nA,5\n",
    }.items():
        (tmp_path / "data" / name).parent.mkdir(parents=True, exist_ok=True)
        saved(tmp_path / "data", name, text)
    if os.name == "posix":
        os.symlink(tmp_path / "data", tmp_path / "data/a/loop")
        os.symlink(tmp_path / "data/a", tmp_path / "data/a/b/other_loop")


@pytest.mark.parametrize("inputs", ["data -r", "data/**"])
def test_a_tree_is_kept(run, tree, inputs):
    for extra in ("", "--skip-existing"):
        status, _, notes = run(f"convert {inputs} -o data/new/out {extra}")
        assert (status, [line.count("left out") for line in notes]) == (0, [1, 1, 1])
        assert files("data/new/out") == ["a/b/deep.h5", "a/site.h5", "site_ang.h5", "site_ctf.h5"]
    assert "--skip-existing" in run(f"convert {inputs} -o data/new/out")[2][0]


def test_patterns_clashes_and_the_other_commands(run, tree):
    assert run("convert data/**/*.ang -o one")[0] == 0
    assert files("one") == ["a/site.h5", "site.h5"]
    assert run("convert data/site.ang data/a/site.ang -o two")[0] == 0
    assert files("two") == ["a_site.h5", "data_site.h5"]
    assert run("grains data/a -r -o tables")[0] == run("plot data/a -r -o pictures --dpi 30")[0] == 0
    assert files("tables") + files("pictures") == ["b/deep.csv", "site.csv", "b/deep.png", "site.png"]
    assert run("convert data/notes.txt -o x.h5")[0] == 1


def test_the_steps_apply_in_their_order(run):
    run("example -o map.ang")
    steps = "--phase nickel --fill --rotate z 90 --where CI>=0.2 --where x<40 --crop 10:50,:40 --align"
    status, summary, _ = run(f"convert map.ang {steps} -o out.h5")
    part = rotvec.read("map.ang").aligned().cropped(x=(10, 50), y=(None, 40))
    expected = part.where((part["CI"] >= 0.2) & (part.x < 40)).rotated("z", 90, degrees=True).filled()
    assert_same_points(rotvec.read("out.h5"), expected)
    assert (status, f"{81 * 81:,} points" in summary) == (0, True)
    assert "81 × 81" in run(f"info map.ang {steps}")[1]


def test_steps_stream_past_chunks_that_keep_nothing(run):
    x, y = lattice(600, 500)
    rotvec.write("big.h5", rotvec.Scan(np.zeros((len(x), 3)), x=x, y=y, columns={"CI": y}))
    assert run("convert big.h5 --crop :9,400: --where CI>497 -o out.h5")[0] == 0
    scan = rotvec.read("out.h5")
    assert (len(scan), scan.phase.sum()) == (1000, 20)


def test_the_count_is_that_of_the_output(run):
    rotvec.write("hex.h5", grain_map(*lattice(kind="hex")))
    summary = run("convert hex.h5 -o out.vti")[1]
    assert f" {len(rotvec.read('out.vti'))} points" in summary
    assert " 300 points" not in summary


def test_slices_stack_in_natural_order(run, tmp_path):
    (tmp_path / "cuts").mkdir()
    saved(tmp_path / "cuts", "notes.txt", "Milled slowly.")
    for number in (10, 2, 1):
        flat = two_grains()
        flat.columns["cut"] = np.full(300, number)
        rotvec.write(f"cuts/s{number}.h5", flat)
    assert run("convert cuts --stack 0.5 -o volume.h5")[0] == 0
    volume = rotvec.read("volume.h5")
    same([volume["cut"][::300], volume.z[::300]], [[1, 2, 10], [0, 0.5, 1]])
    rotvec.write("cuts/s3.h5", moved(flat, 2 * flat.x, flat.y))
    assert "s3.h5 has a square grid" in run("convert cuts --stack 0.5 -o other.h5")[2][0]


def test_the_summary(run, tmp_path):
    (tmp_path / "maps").mkdir()
    scan = two_grains()
    scan.phases[1] = rotvec.Phase("=1+1", "m-3m")
    scan.phase[scan.x >= 15] = 0
    rotvec.write("maps/a.h5", scan)
    saved(tmp_path / "maps", "b.ang", ANG[:-30])
    for _ in range(2):
        assert run("info maps -r -o maps/summary.csv --grains 10 -f")[0] == 1
        good, failed = csv.DictReader(Path("maps/summary.csv").read_text().splitlines())
    assert list(good)[:4] == ["file", "format", "points", "indexed"]
    assert (good["indexed"], good["grains"], good["phases"], good["error"]) == ("0.75", "2", "'=1+1", "")
    diameters = np.sqrt(4 / np.pi * np.array([150, 75]))
    means = [float(good["mean_diameter"]), float(good["area_weighted_diameter"])]
    close(means, [diameters.mean(), diameters @ [2 / 3, 1 / 3]], 1e-4)
    assert "b.ang, line" in failed["error"]


def test_the_table_of_grains_states_units_and_warns_of_noise(run):
    x, y = lattice()
    noise = rotvec.Scan(rotvec.random(300, "eu", rng=0), x=x, y=y, length_unit="nm")
    rotvec.write("noise.h5", noise)
    assert "--min-size" in run("grains noise.h5 --laue cubic -o a.csv")[2][0]
    assert "area [nm^2],equivalent_diameter [nm]" in Path("a.csv").read_text()
    assert "area" in rotvec.read("a.csv").columns
    assert run("grains noise.h5 --laue cubic --min-size 1 -o b.csv")[2] == []


def test_help_alone_and_pasted_numbers(run, capsys):
    assert "convert" in run("")[1]
    main(["show", "eu", "[10,", "20, 30]", "--degrees"])
    assert capsys.readouterr().out == run("show eu 10 20 30 --degrees")[1]


def test_the_number_of_processes_is_capped(run, tmp_path, monkeypatch):
    for index in range(40):
        saved(tmp_path, f"{index}.ang", ANG)
    counts = []

    def in_this_process(function, tasks, count, lost):
        counts.append(count)
        return (function(task) for task in tasks)

    monkeypatch.setattr(batch, "thread_count", lambda workers: 128)
    monkeypatch.setattr(batch, "MOST_PROCESSES", 3)
    monkeypatch.setattr(batch, "in_processes", in_this_process)
    assert (run("convert . -o out")[0], counts) == (0, [3])
