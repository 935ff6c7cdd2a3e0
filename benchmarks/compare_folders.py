"""Folders of ordinary maps, as whole processes, beside a loop over orix and PyEBSDIndex."""

import os
import shutil
import tempfile
from functools import partial
from pathlib import Path

import rotvec

from .common import in_turns, print_table, python
from .suite.inputs import write_crc, write_h5oina, write_map

FILES, POINTS = 500, 23_000
REAL_MAP = Path(__file__).parents[2] / "shared" / "ebsd" / "ctf" / "channel5_mg_twins.ctf"
_LOOP = """import pathlib, sys, numpy, orix.io, pyebsdindex.rotlib
for path in pathlib.Path(sys.argv[1]).iterdir():
    numpy.save(f"{sys.argv[2]}/{path.stem}", pyebsdindex.rotlib.qu2cu(orix.io.load(path).rotations.data))
"""


def _copies(folder, *originals):
    maps = folder / originals[0].suffix[1:]
    maps.mkdir()
    for index in range(FILES):
        for original in originals:
            shutil.copy(original, maps / f"{index}{original.suffix}")
    return maps


def folders(folder, options):
    out = folder / "out"

    def empty_output():
        shutil.rmtree(out, ignore_errors=True)
        out.mkdir()

    def convert(maps, format):
        rep = "eu" if format in ("ang", "ctf") else "cu"
        return partial(python, "-m", "rotvec", "convert", maps, "--to", rep, "--format", format, "-o", out)

    ctf = REAL_MAP if REAL_MAP.exists() else write_map(folder / "map.ctf", POINTS)
    print(f"{FILES} copies of {ctf.name}\n")
    maps, scan = _copies(folder, ctf), rotvec.read(ctf)
    calls = {f".ctf to .{format}": convert(maps, format) for format in ("npy", "h5", "csv", "ang", "ctf")}
    others = [write_map(folder / "map.ang", POINTS)], [write_h5oina(folder, scan)], write_crc(folder, scan)
    calls |= {f"{files[0].suffix} to .npy": convert(_copies(folder, *files), "npy") for files in others}
    in_turns(calls, 1, empty_output, warm_up=False)  # to fill the cache
    calls["The loop, .ctf to .npy"] = partial(python, "-c", _LOOP, maps, out)
    *_, loop = (times := in_turns(calls, 3, empty_output, warm_up=False)).values()
    rows = [
        [name, f"{time:.1f} s", f"{loop / time:.1f}×" * name.startswith(".ctf")]
        for name, time in times.items()
    ]
    print_table([f"{FILES} maps", "Time", "Gain over the loop"], rows)

    def cold():
        variables = {**os.environ, "NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=folder)}
        python("-m", "rotvec", "convert", folder / "map.ang", "-o", out / "map.csv", env=variables)

    print(
        f"First conversion of an .ang to .csv, cold cache: {in_turns({0: cold}, 3, empty_output)[0]:.1f} s\n"
    )
