"""Threads, forks, caches and processors, each in a real process of its own."""

import itertools
import os
import platform
import shutil
import signal
import time
from pathlib import Path

import numpy as np
import pytest
import reference
from families import hard_rows
from support import BOUND, close, finish, python, start_python

import rotvec

posix = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")
CONVERT = "print(rotvec.eu2qu([0.0, 1.0, 0.0])[0])\n"
COUNT_COMPILES = """
from numba.core import event
with event.install_recorder("numba:compile") as compiles:
    print(rotvec.eu2qu([0.0, 1.0, 0.0])[0])
print(len(compiles.buffer) > 0)
"""
EXPECTED = str(float(np.cos(0.5)))


@pytest.fixture
def installed(tmp_path):
    """A private copy of the package, which a process started in this folder imports."""
    shutil.copytree(
        Path(rotvec.__file__).parent, tmp_path / "rotvec", ignore=shutil.ignore_patterns("__pycache__")
    )
    return tmp_path


@pytest.fixture(scope="module")
def first_cache(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cache")
    assert python(COUNT_COMPILES, NUMBA_CACHE_DIR=folder).split() == [EXPECTED, "True"]
    return folder


@pytest.fixture
def _warm_cache(first_cache, tmp_path):
    """The test's folder starts as the cache that one conversion in another process has left."""
    shutil.copytree(first_cache, tmp_path, dirs_exist_ok=True)


def test_importing_compiles_nothing(tmp_path):
    code = """
        import sys
        print("numba" in sys.modules)
        from numba.core import event
        with event.install_recorder("numba:compile") as compiles:
            from rotvec import *
        print(len(compiles.buffer), {"h5py", "matplotlib", "dask", "tqdm", "pandas"} & set(sys.modules))
    """
    assert python(code, NUMBA_CACHE_DIR=tmp_path).splitlines() == ["False", "0 set()"]


@pytest.mark.usefixtures("_warm_cache")
def test_a_second_process_loads_from_the_cache(tmp_path):
    assert python(COUNT_COMPILES, NUMBA_CACHE_DIR=tmp_path).split() == [EXPECTED, "False"]


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[:999] + b"\xcc" * 99 + b[1098:]]
)
@pytest.mark.usefixtures("_warm_cache")
@pytest.mark.exhaustive
def test_a_corrupt_cache_file_is_replaced(tmp_path, damage):
    (entry,) = tmp_path.rglob("*.bin")
    entry.write_bytes(damage(entry.read_bytes()))
    assert python(COUNT_COMPILES, NUMBA_CACHE_DIR=tmp_path).split() == [EXPECTED, "True"]
    assert python(COUNT_COMPILES, NUMBA_CACHE_DIR=tmp_path).split() == [EXPECTED, "False"]


def test_an_edited_kernel_is_never_served_from_the_cache(installed):
    options = {"NUMBA_CACHE_DIR": None, "PYTHONDONTWRITEBYTECODE": 1}
    assert python(CONVERT, installed, **options) == EXPECTED
    source = installed / "rotvec" / "_math" / "angles.py"
    status = source.stat()
    assert b"sine, 1.0 - versine" in source.read_bytes()
    source.write_bytes(source.read_bytes().replace(b"sine, 1.0 - versine", b"sine, 2.0 - versine"))
    os.utime(source, ns=(status.st_atime_ns, status.st_mtime_ns))
    close(float(python(CONVERT, installed, **options)), (1 + np.cos(0.5)) * 2)
    assert len(list(installed.rglob("*.bin"))) == 1


@pytest.mark.usefixtures("_warm_cache")
def test_an_upgrade_of_numba_is_never_served_from_the_cache(tmp_path):
    upgraded = "import numba; numba.__version__ += '.1'" + COUNT_COMPILES
    assert python(upgraded, NUMBA_CACHE_DIR=tmp_path).split() == [EXPECTED, "True"]


@pytest.mark.parametrize(
    "damage",
    [
        "from numba.core.compiler import CompileResult as c; del c._rebuild, c._reduce",
        "from numba.core.codegen import CPUCodegen; del CPUCodegen.magic_tuple",
    ],
)
@pytest.mark.usefixtures("_warm_cache")
@pytest.mark.exhaustive
def test_a_numba_with_other_internals_costs_the_disk_cache_alone(tmp_path, damage):
    code = f"""
        import warnings
        {damage}
        open("a.csv", "w").write("q0,q1,q2,q3\\n0,1,0,0\\n")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            print(rotvec.eu2qu([0.0, 1.0, 0.0])[0], rotvec.read("a.csv").to("ax", degrees=True)[0, 3])
        print(["disk cache" in str(w.message) for w in caught if w.category is rotvec.RotvecWarning])
    """
    assert python(code, tmp_path, NUMBA_CACHE_DIR=tmp_path).split() == [EXPECTED, "180.0", "[True]"]
    assert len(list(tmp_path.rglob("*.bin"))) == 1


@pytest.mark.exhaustive
def test_processes_fill_a_cold_cache_together(tmp_path):
    code = """
        targets = np.random.default_rng().permutation(["om", "ax", "ro", "qu", "ho", "cu"]).tolist()
        print(sorted((dst, rotvec.convert([1, 2, 3], "eu", dst).tolist()) for dst in targets))
    """
    expected = str(
        sorted((dst, rotvec.convert([1, 2, 3], "eu", dst).tolist()) for dst in reference.BASIC[1:])
    )
    processes = [start_python(code, NUMBA_CACHE_DIR=tmp_path) for _ in range(4)]
    assert {*map(finish, processes), python(code, NUMBA_CACHE_DIR=tmp_path)} == {expected}
    assert [path.suffix for path in (tmp_path / "rotvec").iterdir()] == [".bin"] * 6


@pytest.mark.parametrize("home_is_writable", [False, True])
@pytest.mark.exhaustive
def test_a_read_only_install(installed, home_is_writable):
    # A file in a directory's place stops root too, which permissions would not.
    (installed / "rotvec" / "__pycache__").touch()
    home = installed / "home"
    home.mkdir() if home_is_writable else home.touch()
    places = {"HOME": home, "LOCALAPPDATA": home, "XDG_CACHE_HOME": None, "NUMBA_CACHE_DIR": None}
    assert (
        python(CONVERT + "assert rotvec.__file__.startswith(__import__('os').getcwd())", installed, **places)
        == EXPECTED
    )
    assert len(list(installed.rglob("*.bin"))) == home_is_writable


def test_with_numba_switched_off_for_debugging(tmp_path):
    code = """
        open("a.csv", "w").write("q0,q1,q2,q3\\n0,1,0,0\\n")
        print(rotvec.kernels.qu2ro(rotvec.read("a.csv").to("qu")[0]))
    """
    assert python(code, tmp_path, NUMBA_DISABLE_JIT=1, NUMBA_CACHE_DIR=tmp_path) == "(1.0, 0.0, 0.0, inf)"


@pytest.mark.exhaustive
def test_many_threads_call_at_once_from_a_cold_start(tmp_path):
    code = """
        from concurrent.futures import ThreadPoolExecutor
        rows = np.random.default_rng(0).normal(size=(300_000, 4))
        targets = ["eu", "om", "cu", "tan7"] * 8
        with ThreadPoolExecutor(16) as pool:
            sums = list(pool.map(lambda dst: hash(rotvec.convert(rows, "qu", dst).tobytes()), targets))
        print(sums == [hash(rotvec.convert(rows, "qu", dst, workers=1).tobytes()) for dst in targets])
    """
    assert python(code, NUMBA_CACHE_DIR=tmp_path) == "True"


@posix
@pytest.mark.exhaustive
def test_a_fork_after_first_use_and_during_a_compilation(tmp_path):
    code = """
        import os, threading, time
        rows = rotvec.random(1_000_000, rng=0)
        before = rotvec.qu2cu(rows)
        threading.Thread(target=rotvec.qu2om, args=(rows,)).start()
        time.sleep(0.03)
        if os.fork() == 0:
            right = (rotvec.qu2cu(rows) == before).all() and np.isfinite(rotvec.qu2eu(rows)).all()
            os._exit(0 if right else 1)
        print(os.wait()[1])
    """
    assert python(code, NUMBA_CACHE_DIR=tmp_path) == "0"


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs processor affinity")
def test_what_limits_the_threads():
    code = """
        import os, threading
        started, start = [], threading.Thread.start
        threading.Thread.start = lambda thread: (started.append(thread), start(thread))
        def threads(rows, **options):
            started.clear()
            rotvec.eu2cu(np.zeros((rows, 3)), **options)
            return 1 + len(started)
        cores = sorted(os.sched_getaffinity(0))[:2]
        os.sched_setaffinity(0, cores)
        print(threads(10**6) == len(cores), threads(10**4), threads(10**6, workers=1))
        os.sched_setaffinity(0, cores[:1])
        print(threads(10**6, workers=8))
        os.sched_setaffinity(0, cores)
        os.environ["NUMBA_NUM_THREADS"] = "1"
        print(threads(10**6))
    """
    assert python(code, NUMBA_NUM_THREADS=None).split() == ["True", "1", "1", "1", "1"]


@posix
def test_ctrl_c_interrupts_a_long_call():
    code = """
        import threading
        rotvec.eu2cu([0.0, 0.0, 0.0])
        endless = np.lib.stride_tricks.as_strided(np.zeros(3), (10**12, 3), (0, 8))  # hours of work
        try:
            print("ready", flush=True)
            rotvec.eu2cu(np.broadcast_to(np.ones(3), endless.shape), out=endless)
        except KeyboardInterrupt:
            print("interrupted", threading.active_count())
    """
    process = start_python(code)
    assert process.stdout.readline() == "ready\n"
    time.sleep(0.5)
    process.send_signal(signal.SIGINT)
    assert finish(process) == "interrupted 1"


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="names x86 processors")
@pytest.mark.parametrize(
    ("cpu", "features"), [("x86-64", ""), ("haswell", "+avx,+avx2,+fma")], ids=["SSE2", "AVX2"]
)
@pytest.mark.exhaustive
def test_accuracy_on_older_processors(tmp_path, cpu, features):
    from llvmlite.binding import get_host_cpu_features

    if features and not get_host_cpu_features().get("avx2"):
        pytest.skip("this processor lacks AVX2")
    np.savez(tmp_path / "in.npz", **{rep: hard_rows(rep)[0] for rep in reference.BASIC})
    code = """
        rows = np.load("in.npz")
        np.savez("out.npz", **{a + b: rotvec.convert(rows[a], a, b) for a in rows for b in rows})
    """
    python(code, tmp_path, NUMBA_CPU_NAME=cpu, NUMBA_CPU_FEATURES=features, NUMBA_CACHE_DIR=tmp_path)
    for pair, result in np.load(tmp_path / "out.npz").items():
        src = pair[:2]
        dst = pair[2:]
        rows, rotations = hard_rows(src)
        # The tests of accuracy hold this processor's own rows to the same bound.
        differs = (result != rotvec.convert(rows, src, dst)).reshape(len(rows), -1).any(axis=1)
        errors = reference.errors(itertools.compress(rotations, differs), result[differs], dst)
        assert errors.max(initial=0) <= BOUND["float64"], pair
