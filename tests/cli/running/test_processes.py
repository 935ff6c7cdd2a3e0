"""Folders that are spread over several processes."""

import multiprocessing
import os
import re
import signal
import time

import numpy as np
import pytest
import samples
from samples import ANG, EULERS, saved
from support import python, same, start_python

import rotvec
from rotvec._cli.running import batch
from rotvec._cli.running.processes import in_processes

FOLDER_RUN = """
    import multiprocessing, sys
    from rotvec._cli import main
    from rotvec._cli.running import batch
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
    assert summary.startswith("20 converted, 10 failed")
    assert status == "1"
    same(np.load(tmp_path / "out" / "28.npy"), rotvec.eu2qu(samples.with_gaps(EULERS)))


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("start", ["fork", "spawn"])
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
@pytest.mark.exhaustive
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
    assert output.split()[-1:] == ([] if name == "SIGKILL" else ["130"])
    assert errors == ""
    assert os.listdir(tmp_path / "out") == ["a.csv"]


def test_a_process_that_dies_costs_its_own_task_alone():
    tasks = ["1", "__import__('os')._exit(1)", *map(str, range(3, 20))]
    assert list(in_processes(eval, tasks, 2, lambda task: 2)) == list(range(1, 20))


def test_a_death_is_noticed_although_the_pipe_stays_open(monkeypatch):
    """On Windows, both ends stay with the command if a process dies while it starts."""
    pipe = multiprocessing.Pipe
    kept_ends = []

    def pipe_that_stays_open(duplex=True):
        ours, theirs = pipe(duplex)
        theirs.close = lambda: None
        kept_ends.append(theirs)
        return ours, theirs

    monkeypatch.setattr(multiprocessing, "Pipe", pipe_that_stays_open)
    tasks = ["1", "__import__('os')._exit(1)", "3"]
    assert list(in_processes(eval, tasks, 2, lambda task: 2)) == [1, 2, 3]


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
    assert run("convert . -o out")[0] == 0
    assert counts == [3]
