"""Files beside polars, pandas and orix, and data larger than memory."""

import contextlib
import io
import itertools
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

import rotvec

from .common import in_turns, installed, print_table, seconds_and_megabytes
from .compare_folders import REAL_MAP
from .suite.inputs import HEADER_LINES, ROWS, grain_map, rotations, write_map


def _write_real_rows(path):
    """The real map, repeated downwards to a million rows. Returns the number of header lines."""
    lines = REAL_MAP.read_text(encoding="latin-1").splitlines()
    start = next(index for index, line in enumerate(lines, 1) if line.startswith("Phase\t"))
    height, width = rotvec.read(REAL_MAP).grid.shape
    header = "\n".join(lines[:start]).replace(f"YCells\t{height}", f"YCells\t{ROWS // width}")
    cells = itertools.cycle(line.split("\t", 3) for line in lines[start:])
    rows = (
        f"{phase}\t{x}\t{row // width * 0.3:.5g}\t{rest}"
        for row, (phase, x, _, rest) in zip(range(ROWS // width * width), cells)
    )
    path.write_text("\n".join([header, *rows, ""]), encoding="latin-1", newline="\r\n")
    return start


def _time_format(folder, suffix):
    import pandas
    from orix.io import load

    path = write_map(folder / f"map{suffix}", ROWS)
    header_lines = HEADER_LINES[suffix]
    if suffix == ".ctf" and REAL_MAP.exists():
        header_lines = _write_real_rows(path)
    separator = r"\s+" if suffix == ".ang" else "\t"
    parse = partial(pandas.read_csv, path, sep=separator, skiprows=header_lines, header=None)

    def parse_on_one_thread():
        with pandas.option_context("mode.max_threads", 1):
            parse()

    scan, out, table = rotvec.read(path), folder / f"out{suffix}", folder / "out.csv"
    calls = {
        "ours": lambda: rotvec.read(path).to("cu"),
        "orix": partial(load, path),
        "pandas": parse,
        "pandas on one thread": parse_on_one_thread,
        "write": partial(rotvec.write, out, scan),
        "read": partial(rotvec.read, out),
        "write csv": partial(rotvec.write, table, scan, "qu"),
        "read csv": partial(rotvec.read, table),
    }
    with contextlib.redirect_stdout(io.StringIO()):  # orix reports as it loads
        times = in_turns(calls, 9)
    gains = (f"{times[peer] / times['ours']:.1f}×" for peer in ("pandas", "pandas on one thread", "orix"))
    writing = (f"{times[f'write{kind}'] / times[f'read{kind}']:.1f}" for kind in ("", " csv"))
    return [
        f"{suffix}, {path.stat().st_size / 1e6:.0f} MB",
        f"{times['ours'] * 1e3:.0f} ms",
        *gains,
        *writing,
    ]


def beside_polars():
    """The fastest reader and writer of text. The files lie in memory, where the system has a folder there."""
    polars = installed("polars")
    if not polars:
        return
    q = rotations("qu")
    scan = rotvec.Scan(q, "qu")
    frame = polars.DataFrame(q, schema=list("wxyz")).with_columns(phase=scan.phase)  # as in rotvec's file
    with tempfile.TemporaryDirectory(dir="/dev/shm" if Path("/dev/shm").is_dir() else None) as folder:
        ours, theirs = Path(folder, "ours.csv"), Path(folder, "theirs.csv")
        ctf = write_map(Path(folder, "map.ctf"), ROWS)
        cases = {
            "Writing quaternions as .csv": (
                partial(rotvec.write, ours, scan),
                partial(frame.write_csv, theirs),
            ),
            "Reading them": (partial(rotvec.read, ours), partial(polars.read_csv, ours)),
            "Reading a .ctf": (
                partial(rotvec.read, ctf),
                partial(polars.read_csv, ctf, separator="\t", skip_lines=HEADER_LINES[".ctf"] - 1),
            ),
        }
        rows = []
        for name, calls in cases.items():
            rows.append([name])
            for clock in (time.perf_counter, time.process_time):
                times = in_turns(dict(enumerate(calls)), clock=clock)
                rows[-1] += f"{times[0] * 1e3:.0f} ms", f"{times[1] / times[0]:.2f}×"
    print_table(["1e6 rows", "Time", "Gain over polars", "CPU time", "Gain in that"], rows)


def reading_and_writing(folder, options):
    header = ["1e6 rows", "Read, to cu", "pandas", "pandas, one thread", "orix", "Write / read", "As .csv"]
    print_table(header, [_time_format(folder, suffix) for suffix in (".ang", ".ctf")])
    beside_polars()


def outputs(folder, options):
    scan = grain_map()
    (folder / "new").mkdir()

    def clear():
        for path in (folder / "new").iterdir():
            path.unlink()

    names = ("ang", "ctf", "dream3d", "vti", "tesr", "tex", "damask", "inp", "moose")
    calls = {name: partial(rotvec.write, folder / "new", scan, format=name) for name in names}
    times = in_turns(calls, before=clear)
    ratios = (f"{time / times['ang']:.1f}" for time in times.values())
    print_table(["1e6 points", *names], [[f"Time over that of .ang, {times['ang'] * 1e3:.0f} ms", *ratios]])


def streaming(folder, options):
    def convert(source, suffix, *steps):
        output = folder / f"out{suffix}"
        measured = seconds_and_megabytes(
            "-m", "rotvec", "convert", source, "--to", "cu", "-o", output, *steps
        )
        output.unlink()
        return "{:.1f} s, {:.0f} MB".format(*measured)

    steps = "--crop", "10:200", "--where", "CI >= 0.1", "--phase", "1"
    outputs = {".npy": [".npy"], ".h5": [".h5"], ".csv": [".csv"], ".h5, filtered": [".h5", *steps]}
    outputs[".h5, aligned"] = [".h5", "--align"]
    table = []
    for rows in (1_000_000, 5_000_000, 20_000_000):
        source = write_map(folder / "map.ang", rows)
        table.append(
            [
                f"{rows:,} rows, {source.stat().st_size / 1e9:.1f} GB",
                *(convert(source, *each) for each in outputs.values()),
            ]
        )
    print_table([".ang to", *outputs], table[1:])  # the first filled the cache


def larger_than_memory(folder, options):
    import dask.array as da
    import distributed
    import zarr

    rows, limit, source, target = 250_000_000, 750e6, str(folder / "eu.zarr"), str(folder / "cu.zarr")
    plain = {"shape": (rows, 3), "chunks": (ROWS, 3), "dtype": "f8", "compressors": None}
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, memory_limit=limit, **local) as cluster,
        cluster.get_client() as client,
    ):
        eulers = da.random.default_rng(0).uniform(0, np.pi, (rows, 3), chunks=(ROWS, 3))
        da.store(eulers, zarr.create_array(source, **plain), lock=False)
        table = []
        for name, function in {"Copy alone": lambda lazy: lazy, "eu→cu": rotvec.eu2cu}.items():
            start = time.perf_counter()
            da.store(
                function(da.from_zarr(source)), zarr.create_array(target, **plain, overwrite=True), lock=False
            )
            seconds = time.perf_counter() - start
            peak = max(client.run(lambda dask_worker: max(dask_worker.monitor.quantities["memory"])).values())
            table.append([name, f"{seconds:.1f} s", f"{peak / 1e6:.0f} MB"])
    np.testing.assert_array_equal(zarr.open(target)[-ROWS:], rotvec.eu2cu(zarr.open(source)[-ROWS:]))
    print_table(
        [f"{rows * 24 / 1e9:.0f} GB, 2 workers of {limit / 1e6:.0f} MB", "Time", "Peak of a worker"], table
    )
