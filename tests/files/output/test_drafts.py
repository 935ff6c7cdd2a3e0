"""Signals, kills and special files: the old output stays, or a complete new one takes its place."""

import os
import signal
import stat
import threading
from pathlib import Path

import numpy as np
import pytest
from samples import EULERS, quietly, saved
from support import finish, same, start_python

import rotvec
from rotvec import _interrupts
from rotvec._files.output.drafts import drafted
from rotvec._files.registry import output_names

posix = pytest.mark.skipif(os.name != "posix", reason="needs fork, signals or modes")
SCAN = rotvec.Scan(EULERS)

# A warm process forks a child for each moment, which a timer signals.
TRIALS = """
    import os, signal, sys, time, timeit, warnings
    from pathlib import Path
    from rotvec._cli import main
    warnings.simplefilter("ignore")
    source, name, way = {arguments}
    y, x = np.divmod(np.arange(100_000), 500)
    phases = {{1: rotvec.Phase("Ni", "m-3m", (3, 3, 3, 90, 90, 90), "x||a", 225)}}
    angles = rotvec.random(len(x), "eu", rng=0).round(5)
    rotvec.write(source, rotvec.Scan(angles, x=x, y=y, phases=phases, length_unit="um"))
    os.mkdir("out")

    def convert():
        if way == "command":
            return main(f"convert {{source}} -o out --format {{name}} --from eu --radians -fq".split())
        rotvec.write(f"out/in.{{name}}", rotvec.read_chunks(source, 40_000))
        return 0

    def contents():
        return {{path: path.read_bytes() for path in Path("out").iterdir()}}

    # The shortest, since the first two may compile.
    duration = min(timeit.repeat(convert, number=1, repeat=3))
    new = contents()
    old = dict.fromkeys(new, b"old")
    stopped = 0
    for trial in range(12):
        number = [signal.SIGINT, signal.SIGTERM, signal.SIGHUP][trial % 3]
        for path in old:
            path.write_bytes(b"old")
        waiting, ready = os.pipe()
        if not (child := os.fork()):
            try:
                os.write(ready, b".")
                status = convert()
                time.sleep(0 if status else 60)  # a late signal must arrive too
            except KeyboardInterrupt:
                status = 130
            finally:
                os._exit(status)
        os.read(waiting, 1)
        time.sleep(duration * (trial + 1) / 10)
        os.kill(child, number)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status == 130 or (number != signal.SIGINT and status == -number), (trial, status)
        assert contents() in (old, new), (trial, list(contents()))
        stopped += contents() == old
    print(stopped)
"""


@pytest.mark.parametrize(
    ("source", "name", "way"),
    [
        *(("in.ang", name, "command") for name in output_names()),
        *(("in.h5", name, "library") for name in ("h5", "csv", "ctf")),
        *((f"in.{suffix}", "h5", "command") for suffix in ("h5", "ctf", "csv", "npy")),
        ("in.ang", "h5", "library"),
    ],
)
@pytest.mark.exhaustive
@posix
def test_a_signal_at_any_moment(tmp_path, source, name, way):
    assert int(finish(start_python(TRIALS.format(arguments=(source, name, way)), tmp_path))) > 0


SLOW_WRITE = """
    import time
    def chunks():
        yield rotvec.Scan([[1, 2, 3]])
        print(flush=True)
        time.sleep(200)
    rotvec.write("a.npy", chunks())
"""


@posix
def test_a_rerun_clears_dead_drafts_and_spares_live_ones(tmp_path):
    live, killed = (start_python(SLOW_WRITE, tmp_path) for _ in range(2))
    assert [process.stdout.readline() for process in (live, killed)] == ["\n", "\n"]
    killed.kill()
    killed.communicate()
    assert len(list(tmp_path.glob(".*.part"))) == 2
    rotvec.write(tmp_path / "a.npy", SCAN)
    assert len(list(tmp_path.glob(".*.part"))) == 1
    live.send_signal(signal.SIGTERM)  # it is heard within the caller's own code
    live.communicate(timeout=60)
    assert live.returncode == -signal.SIGTERM
    assert os.listdir(tmp_path) == ["a.npy"]


def test_the_callers_own_handlers_are_called_and_restored(tmp_path):
    def chunks():
        yield SCAN
        signal.raise_signal(signal.SIGTERM)
        yield SCAN

    def handler(number, frame):
        heard.append(number)

    if threading.current_thread() is not threading.main_thread():
        pytest.skip("only the main thread has signals")
    heard = []
    before = signal.signal(signal.SIGTERM, handler)
    rotvec.write(tmp_path / "a.npy", chunks())
    assert signal.signal(signal.SIGTERM, before) is handler
    assert heard == [signal.SIGTERM]
    assert len(np.load(tmp_path / "a.npy")) == 12


@posix
def test_a_replaced_file_keeps_its_mode_and_owner_and_reaches_the_disk_first(tmp_path, monkeypatch):
    def chunks():
        yield SCAN
        modes.extend(stat.S_IMODE(draft.stat().st_mode) for draft in tmp_path.glob(".*.part"))

    path = saved(tmp_path, "a.npy", "old")
    modes = []
    synced = []
    path.chmod(0o640)
    owner = (12345, 54321) if os.geteuid() == 0 else (path.stat().st_uid, path.stat().st_gid)
    os.chown(path, *owner)
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.append(path.read_bytes()))
    rotvec.write(path, chunks())
    status = path.stat()
    assert (stat.S_IMODE(status.st_mode), status.st_uid, status.st_gid) == (0o640, *owner)
    assert modes == [0o600]
    assert synced == [b"old"]
    same(np.load(path), EULERS)


@posix
def test_a_pipe_is_neither_replaced_nor_waited_for(tmp_path):
    path = tmp_path / "a.csv"
    os.mkfifo(path)
    with pytest.raises(OSError, match="pipe or a device"):
        quietly(rotvec.write, path, SCAN)
    with pytest.raises(rotvec.FileFormatError, match="pipe or a device"):
        rotvec.read(path)
    assert path.is_fifo()
    assert os.listdir(tmp_path) == ["a.csv"]


def test_a_wait_that_ctrl_c_breaks_off_as_on_windows():
    def wait():
        with _interrupts.deferred():
            signal.raise_signal(signal.SIGINT)
            raise InterruptedError

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            wait()
    finally:
        signal.signal(signal.SIGINT, before)


def write_pair(folder):
    with drafted([folder / "main", folder / "partner"], overwrite=True) as files:
        for file in files:
            file.write(b"new")


def contents(folder, pattern="*"):
    return {path.name: path.read_text() for path in folder.glob(pattern)}


def test_a_kill_at_any_rename_never_mixes_a_pair(tmp_path, monkeypatch):
    def watched(source, destination):
        os.replace(source, destination)
        states.append(contents(tmp_path, "[!.]*"))

    states = []
    saved(tmp_path, "main", "old")
    saved(tmp_path, "partner", "old")
    monkeypatch.setattr(Path, "replace", watched)
    write_pair(tmp_path)
    assert states == [{"partner": "old"}, {"partner": "new"}, {"main": "new", "partner": "new"}]
    assert contents(tmp_path) == states[-1]


@pytest.mark.parametrize("old", [["main", "partner"], ["main"], ["partner"], []])
def test_an_error_at_any_rename_restores_the_old_pair(tmp_path, monkeypatch, old):
    def failing(source, destination):
        if next(renames) == 0:
            raise OSError("the share is gone")
        os.replace(source, destination)

    for name in old:
        saved(tmp_path, name, "old")
    monkeypatch.setattr(Path, "replace", failing)
    for successes in range(old.count("main") + 2):
        renames = iter(range(successes, -9, -1))
        with pytest.raises(OSError, match="the share is gone"):
            write_pair(tmp_path)
        assert contents(tmp_path) == dict.fromkeys(old, "old")
