"""Folders of ordinary maps, as whole processes, beside loops over orix with PyEBSDIndex, and over MTEX."""

import importlib.util
import shutil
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
_MTEX_LOOP = """import pathlib, sys, numpy, mtex
for path in pathlib.Path(sys.argv[1]).iterdir():
    numpy.save(f"{sys.argv[2]}/{path.stem}", mtex.loadEBSD(str(path)).rotations.cubochoric().xyz)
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
    loops = {"A loop over orix and PyEBSDIndex, .ctf to .npy": partial(python, "-c", _LOOP, maps, out)}
    if importlib.util.find_spec("mtex"):
        loops["A loop over MTEX, .ctf to .npy"] = partial(python, "-c", _MTEX_LOOP, maps, out)
    summary = partial(python, "-m", "rotvec", "info", maps, "-o", out / "summary.csv")
    calls |= {
        "`info -o` of the .ctf": summary,
        "The same with `--grains 10`": partial(summary, "--grains", 10),
    }
    times = in_turns(calls | loops, 3, empty_output, warm_up=False)
    fastest = min(times[name] for name in loops)
    rows = [
        [name, f"{time:.1f} s", f"{fastest / time:.1f}×" if name.startswith(".ctf") else ""]
        for name, time in times.items()
    ]
    print_table([f"{FILES} maps", "Time", "Gain over the faster loop"], rows)
