"""Runs that fail, are interrupted or are resumed."""

import os
import signal
import stat
import subprocess
import sys
import time

import numpy as np
import pytest
import samples
from samples import ANG, saved
from synthetic import two_grains

import rotvec


def test_a_folder_goes_on_past_a_failure(run, tmp_path):
    saved(tmp_path, "aa.ang", ANG[:-30])
    saved(tmp_path, "c.cpr", samples.CPR)
    saved(tmp_path, "c.crc", samples.CRC)
    status, output, (error,) = run("convert . --to qu -o out")
    assert status == 1
    assert sorted(os.listdir("out")) == ["a.h5", "b.h5", "c.h5"]
    assert error.startswith("rotvec: error: aa.ang, line ")
    assert output.splitlines()[-1].startswith("3 converted, 1 failed: 18 points")
    saved(tmp_path, "aa.ang", ANG)
    assert run("convert . --to qu -o out --skip-existing")[1].startswith("1 converted, 3 skipped")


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
    assert process.communicate(timeout=60)[1] == b"rotvec: interrupted\n"
    assert process.returncode == 130
    assert os.listdir(tmp_path) == ["a.npy"]


@pytest.mark.skipif(os.name != "nt", reason="only Windows refuses to replace an open file")
def test_an_output_that_is_open_elsewhere(run, tmp_path):
    before = saved(tmp_path, "out.csv", "old"), sorted(os.listdir())
    with open("out.csv"):
        status, _, (error,) = run("convert a.ang -f -o out.csv")
    assert status == 1
    assert "out.csv: the file is open in another program" in error
    assert before[0].read_text() == "old"
    assert sorted(os.listdir()) == before[1]


@pytest.mark.skipif(os.name != "nt", reason="only Windows refuses to replace a read-only file")
@pytest.mark.parametrize("name", ["a.vti", "a.material.yaml"])
def test_a_read_only_half_of_a_pair_stays_and_leaves_no_draft(run, name):
    rotvec.write("a.h5", two_grains())
    line = "convert a.h5 --format damask -f -o out"
    assert run(line)[0] == 0
    os.chmod(f"out/{name}", stat.S_IREAD)
    status, _, errors = run(line)
    assert status == 1
    assert errors[-1].endswith(f"{name}: the file is read-only")
    assert sorted(os.listdir("out")) == ["a.material.yaml", "a.vti"]


def test_an_output_that_is_older_than_its_input_is_not_finished(run):
    run("convert a.ang b.ctf -o out")
    a_minute_earlier = os.stat("a.ang").st_mtime - 60
    os.utime("out/a.h5", (a_minute_earlier, a_minute_earlier))
    status, _, errors = run("convert a.ang b.ctf -o out --skip-existing")
    assert status == 1
    assert "its input is newer" in errors[0]
    summary = run("convert a.ang b.ctf -o out --skip-existing --force")[1]
    assert summary.startswith("1 converted, 1 skipped")
