"""The rotvec command."""

import ast
import multiprocessing
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import samples
from samples import ANG, DEGREES, EULERS, saved
from support import close, python, same, start_python

import rotvec
from rotvec._cli import main
from rotvec._cli.processes import in_processes
from rotvec._cli.reporting import spell_for_narrow_encodings


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "rotvec", "convert", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--scheduler" in result.stdout
    assert not re.search("numba|numpy|h5py", result.stderr)


def test_convert_one_file(run):
    assert run("convert a.ang --to cu -o cu.npy")[::2] == (0, [])
    same(np.load("cu.npy"), rotvec.eu2cu(samples.with_gaps(EULERS)))
    assert run("convert b.ctf --to ax -P -1 --degrees -o ax.csv -q") == (0, "", [])
    close(
        rotvec.read("ax.csv").rotations, rotvec.eu2ax(samples.with_gaps(DEGREES), P=-1, degrees=True), 1e-12
    )


def test_degrees_and_p_describe_a_table_only_where_it_is_silent(run, tmp_path):
    saved(tmp_path, "t.csv", samples.table("", EULERS))
    run("convert t.csv --from eu --degrees --to qu -o a.npy")
    same(np.load("a.npy"), rotvec.eu2qu(EULERS, degrees=True))
    run("convert t.csv --from eu --input-unit rad --degrees -o b.npy")
    close(np.load("b.npy"), np.degrees(EULERS), 1e-12)
    run("convert a.ang --degrees -o c.npy")
    close(np.load("c.npy"), samples.with_gaps(np.degrees(EULERS)), 1e-12)
    run("convert a.npy --from qu -P -1 --to om -o d.npy")
    same(np.load("d.npy"), rotvec.qu2om(np.load("a.npy"), P=-1))


def test_reduce_and_the_frames(run):
    for output in ("r.h5", "r.ctf"):
        assert run(f"convert a.ang --reduce -o {output}")[0] == 0
        scan = rotvec.read(output)
        close(scan.reduced().to("qu"), scan.to("qu"))
        close(scan.ipf_colors(), rotvec.read("a.ang").ipf_colors(), 1e-12)
    run("convert a.ang --turn-sample z 10 --crystal-frame oxford --degrees -o t.npy")
    close(np.load("t.npy")[:2], np.degrees(EULERS[:2]) + np.array([[-10, 0, 0], [-10, 0, 30]]), 1e-11)


def test_a_folder_goes_on_past_a_failure(run, tmp_path):
    saved(tmp_path, "aa.ang", ANG[:-30])
    saved(tmp_path, "c.cpr", samples.CPR)
    saved(tmp_path, "c.crc", samples.CRC)
    status, output, (error,) = run("convert . --to qu -o out")
    assert (status, sorted(os.listdir("out"))) == (1, ["a.h5", "b.h5", "c.h5"])
    assert error.startswith("rotvec: error: aa.ang, line ")
    assert output.startswith("3 converted, 1 failed: 18 points")
    saved(tmp_path, "aa.ang", ANG)
    assert run("convert . --to qu -o out --skip-existing")[1].startswith("1 converted, 3 skipped")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("convert nowhere.ang -o x.npy", "nowhere.ang: No such file"),
        ("convert nowhere.ang -o new/x.npy", "No such file"),
        ("convert a.ang -o old.csv", "old.csv exists; pass --force"),
        ("convert a.ang -o a.ang --force", "never overwritten"),
        ("convert a.ang b.ctf -o . --format ctf --force", "never overwritten"),
        ("convert a.ang --to ang -o out", "--format ang"),
        ("convert a.ang --crop 50:60 -o x.h5", "leaves no point; the map has x from 0 to"),
        ("convert a.ang --where CI>5 -o x.h5", "--where leaves no indexed point"),
        ("convert a.ang --where MAD<1 -o x.h5", "the columns are IQ, CI"),
        ("convert a.ang --where CI>__import__('os') -o x.h5", "a comparison and a number"),
        ("convert a.ang --phase gold -o x.h5", "the phases are 1 (Nickel), 2 (Fe2"),
        ("convert a.ang --laue gold=cubic -o x.h5", "the phases are 1 (Nickel), 2 (Fe2"),
        ("convert a.ang --rotate x 90 -o x.h5", "in its plane"),
        ("convert a.ang --sample-frame tsl -o x.h5", "expected one of edax"),
        ("convert A.csv --from eu --radians --align -o x.h5", "give it with --sample-frame"),
        ("convert a.ang --materials old.csv -o x.h5", "is for DAMASK and for .inp"),
        ("convert a.ang --materials old.csv -o x.inp", "*Material"),
        ("info a.ang -o old.csv", "old.csv exists"),
        ("info A.csv -o A.csv -f", "never overwritten"),
        ("plot a.ang --cmap nope -o x.png", "no colour map"),
        ("convert a.ang b.ctf -o x.csv", "must name a folder"),
        ("convert a.ang --to quat -o x.npy", "did you mean 'qu'"),
        ("convert a.ang -o x.xlsx", "cannot write this format"),
        ("convert A.csv -o x.npy", "give --from"),
        ("convert A.csv --from eu -o x.npy", "give --degrees or --radians"),
        (
            "convert A.csv --from cu -o x.npy",
            "invalid rotation at index 0: [0.5, 1.25, 3.0]: it is outside the cube",
        ),
        ("convert A.csv --from gibbs --reduce -o x.npy", "give it with --laue"),
        ("convert a.ang", "required: -o"),
        ("info nowhere.ctf", "No such file"),
        ("plot a.ang -o x.npy", "picture"),
        ("plot a.ang --slice 3 -o x.png", "no slice 3"),
        ("sample --laue cube -n 2 -o x.npy", "m-3m"),
        ("sample -n 99999999 -o x.npy", "rotations"),
        ("show qu 1 0 0", "takes 4 numbers"),
        ("show qu 0 0 0 0", "zero quaternion"),
    ],
)
def test_an_error_is_one_line_and_writes_nothing(run, tmp_path, line, message):
    saved(tmp_path, "old.csv", "old")
    saved(tmp_path, "A.csv", samples.table("", EULERS))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, _, (error,) = run(line)
    assert status != 0
    assert error.startswith("rotvec: error: ")
    assert message in error
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_show_info_sample_and_example(run):
    lines = run("show eu 10 20 30 --degrees")[1].splitlines()
    assert lines[-1].split() == [
        "cu",
        "(cubochoric",
        "vector)",
        "-0.189310050515",
        "0.037192835292",
        "-0.310119638361",
    ]
    assert "pass --degrees" in run("show eu 10 20 30")[2][0]
    assert run("show ax 0 0 1 -1e-3 --to rv")[1].split()[-1] == "-0.001000000000"
    assert all(
        fact in run("info b.ctf")[1]
        for fact in ("6, of which 1 unindexed", "square, 3 × 2", "hématite), -3m")
    )
    run("sample --laue -3m -n 4 -o grid.npy")
    same(np.load("grid.npy"), rotvec.symmetry.sample(4, "-3m"))
    run("example -o example.ctf")
    assert rotvec.read("example.ctf").grid.shape == (120, 160)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_an_interrupted_conversion_leaves_nothing(tmp_path, name):
    np.lib.format.open_memmap(
        tmp_path / "a.npy", "w+", np.float32, (300_000_000, 3)
    )  # sparse: it takes no room
    process = subprocess.Popen(
        [sys.executable, "-m", "rotvec", "convert", "a.npy", "--from", "cu", "--to", "eu", "-o", "a.csv"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while process.poll() is None and not any(path.stat().st_size for path in tmp_path.glob(".*.part")):
        time.sleep(0.02)
    process.send_signal(getattr(signal, name))
    assert (process.communicate(timeout=60)[1], process.returncode) == (b"rotvec: interrupted\n", 130)
    assert os.listdir(tmp_path) == ["a.npy"]


@pytest.mark.skipif(os.name != "nt", reason="only Windows refuses to replace an open file")
def test_an_output_that_is_open_elsewhere(run, tmp_path):
    before = saved(tmp_path, "out.csv", "old"), sorted(os.listdir())
    with open("out.csv"):
        status, _, (error,) = run("convert a.ang -f -o out.csv")
    assert status == 1
    assert "out.csv: the file is open in another program" in error
    assert (before[0].read_text(), sorted(os.listdir())) == ("old", before[1])


def test_a_progress_bar_on_a_terminal(run, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "0%|" in "".join(run("convert a.ang -o a.npy")[2])


@pytest.mark.parametrize(
    ("extra", "module", "line"),
    [
        ("plot", "matplotlib.backend_bases", "plot a.ang -o a.png"),
        ("dask", "distributed", "convert a.ang -o a.npy --scheduler tcp://127.0.0.1:1"),
    ],
)
def test_a_missing_extra_says_what_to_install(run, monkeypatch, extra, module, line):
    monkeypatch.setitem(sys.modules, module, None)
    assert f'pip install ".[{extra}]"' in run(line)[2][0]


def test_wildcards_folders_and_letter_case(run, tmp_path):
    (tmp_path / "maps [1]").mkdir()
    for name in ("maps [1]/c.ang", "d[1].ang", "d1.ang"):
        saved(tmp_path, name, ANG)
    assert run("convert ?.ang *.ctf d[1].ang -o new.v2/ --format CSV")[0] == 0
    assert sorted(os.listdir("new.v2")) == ["a.csv", "b.csv", "d[1].csv"]
    assert main(["convert", "maps [1]/*.ang", "-o", "one.v2/"]) == 0
    assert os.listdir("one.v2") == ["c.h5"]
    assert "No such file" in run("info *.osc")[2][0]


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "cp1251", "ascii"])
def test_our_own_words_need_no_escapes(encoding):
    """Every symbol in a message of the package, whose source stands for them all."""
    texts = [
        node.value
        for path in Path(rotvec.__file__).parent.rglob("*.py")
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(call, ast.Raise)
        or re.search("warn|reject", ast.unparse(getattr(call, "func", ast.Pass())))
        or path.parent.name == "_cli"
        for node in ast.walk(call)
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    ]
    symbols = "".join({symbol for text in texts for symbol in text if not symbol.isascii()})
    spell_for_narrow_encodings()
    assert "φ" in symbols
    assert b"\\" not in symbols.encode(encoding, "rotvec.spelled")


def test_redirected_output_in_a_code_page(tmp_path):
    saved(tmp_path, "a.ang", ANG)
    command = [sys.executable, "-m", "rotvec", "convert", "a.ang", "-o", "a.ctf"]
    variables = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    assert b"phi2 +30\xb0" in subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True).stderr


FOLDER_RUN = """
    import multiprocessing, sys
    from rotvec._cli import batch, main
    multiprocessing.set_start_method({!r})
    batch.thread_count = lambda workers: 2  # whatever the machine has
    sys.stderr = sys.stdout
    print(main("convert maps --to qu --format npy -o out".split()))
"""


@pytest.mark.parametrize("start", sorted({"fork", "spawn"} & set(multiprocessing.get_all_start_methods())))
def test_many_files_at_once_keep_their_order_and_their_messages(tmp_path, start):
    (tmp_path / "maps").mkdir()
    texts = [ANG, ANG.replace("NROWS: 2", "NROWS: 3"), ANG[:-30]] * 10
    for index, text in enumerate(texts):
        saved(tmp_path / "maps", f"{index:02}.ang", text)
    *lines, summary, status = python(FOLDER_RUN.format(start), tmp_path).splitlines()
    expected = [(["", "warning", "error"][index % 3], f"{index:02}") for index in range(30) if index % 3]
    assert [re.match(r"rotvec: (\w+): maps.(\d+)", line).groups() for line in lines] == expected
    assert (summary.startswith("20 converted, 10 failed"), status) == (True, "1")
    same(np.load(tmp_path / "out" / "28.npy"), rotvec.eu2qu(samples.with_gaps(EULERS)))


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("start", ["fork", "spawn"])
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_the_processes_of_a_folder_stop_with_the_command(tmp_path, start, name):
    (tmp_path / "maps").mkdir()
    np.save(tmp_path / "maps" / "a.npy", EULERS / 10)
    for stem in "bc":
        np.lib.format.open_memmap(tmp_path / "maps" / f"{stem}.npy", "w+", np.float32, (300_000_000, 3))
    code = FOLDER_RUN.format(start).replace("--format npy", "--from cu --format csv")
    process = start_python(code, tmp_path)
    while process.poll() is None and len(list(tmp_path.glob("out/.*.part"))) < 2:
        time.sleep(0.02)
    process.send_signal(getattr(signal, name))
    output, errors = process.communicate(timeout=60)  # which waits for all that share its pipes
    assert (output.split()[-1:], errors) == ([] if name == "SIGKILL" else ["130"], "")
    assert os.listdir(tmp_path / "out") == ["a.csv"]


def test_a_process_that_dies_costs_its_own_task_alone():
    tasks = ["1", "__import__('os')._exit(1)", *map(str, range(3, 20))]
    assert list(in_processes(eval, tasks, 2, lambda task: 2)) == list(range(1, 20))


def test_a_terminal_is_told_of_compiling(tmp_path):
    code = """
        import sys
        from rotvec._cli import main
        sys.stderr = sys.stdout
        sys.stdout.isatty = lambda: True
        main("show eu 1 2 3 --to qu --to om".split())
    """
    assert [python(code, NUMBA_CACHE_DIR=tmp_path).count("compiling") for _ in range(2)] == [1, 0]


def test_grains_and_the_steps_before_them(run):
    run("example -o map.ang")
    scan = rotvec.read("map.ang")
    status, summary, _ = run("grains map.ang --min-size 5 --to qu --degrees -o grains.csv")
    grains, table = scan.grains(10, degrees=True, min_size=5), rotvec.read("grains.csv")
    assert (status, f"{len(grains)} grains at a threshold of 10°" in summary) == (0, True)
    close(table.rotations, grains.to("qu"))
    close([table.x, table.y], grains.centroid.T)
    measures = grains.size, grains.area, grains.equivalent_diameter, grains.spread(degrees=True)
    measures += grains.aspect_ratio, grains.on_edge
    close(list(table.columns.values()), [np.arange(len(grains)) + 1, *measures])
    assert run("grains *.ang -o tables")[0] == 0
    assert sorted(os.listdir("tables")) == ["a.csv", "map.csv"]

    assert run("convert map.ang --fill --resample 1 --grains 15 -o clean.h5")[0] == 0
    expected, clean = scan.filled().resampled(1), rotvec.read("clean.h5")
    samples.assert_same_points(clean, expected)
    same(clean.columns["grain"], expected.grains(15, degrees=True).labels)
    assert "vast" in run("convert map.ang --resample 1e-5 -o x.h5")[2][0]


def test_the_summary_counts_the_grains_of_the_kept_phase(run):
    y, x = np.divmod(np.arange(12), 4)
    phases = {1: rotvec.Phase("Ni", "m-3m"), 2: rotvec.Phase("Fe", "m-3m")}
    stripes = rotvec.Scan(np.zeros((12, 3)), x=x, y=y, phase=np.where(x % 2, 1, 2), phases=phases)
    rotvec.write("stripes.h5", stripes)
    status, summary, _ = run("convert stripes.h5 --grains 10 --phase 2 -o out.tex")
    assert (status, " 2 grains" in summary, len(rotvec.read("out.tex"))) == (0, True, 2)
