"""The asv suite: rotvec alone, to follow from commit to commit. Run asv in the folder above."""

import shutil
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np

import rotvec

from .inputs import PAIRS, ROWS, grain_map, rotations, schmid_factor, write_map


class _Quick:
    rounds, repeat, number, warmup_time = 1, 9, 1, 0


class Convert(_Quick):
    params = ([f"{src}2{dst}" for src, dst in PAIRS], ["float64", "float32"])
    param_names = ("pair", "dtype")

    def setup_cache(self):
        """Compile beforehand, or the compiler's memory would count."""
        for src, dst in PAIRS:
            for dtype in self.params[1]:
                rotvec.convert(rotations(src, 1).astype(dtype), src, dst)

    def setup(self, pair, dtype):
        self.function = getattr(rotvec, pair)
        # Repeating a few rows keeps the peak memory of making them below that of converting them.
        few = rotations(pair[:2], 1000).astype(dtype)
        self.rows = np.resize(few, (ROWS, *few.shape[1:]))
        self.function(few)

    def time_million_rows(self, pair, dtype):
        self.function(self.rows)

    def peakmem_million_rows(self, pair, dtype):
        self.function(self.rows)


class Layouts(_Quick):
    params = ("plain", "strided", "big-endian", "float32")

    def setup(self, layout):
        rows = rotations("eu")
        types = {"big-endian": ">f8", "float32": "f4"}
        self.rows = np.asfortranarray(rows) if layout == "strided" else rows.astype(types.get(layout, "f8"))
        rotvec.eu2cu(self.rows)

    def time_eu2cu(self, layout):
        rotvec.eu2cu(self.rows)

    def track_bytes_beyond_the_output(self, layout):
        tracemalloc.start()
        size = rotvec.eu2cu(self.rows).nbytes
        return tracemalloc.get_traced_memory()[1] - size

    track_bytes_beyond_the_output.unit = "bytes"


class OneRotation:
    def setup(self):
        self.row = rotations("eu", 1)[0]
        rotvec.eu2cu(self.row)

    def time_eu2cu(self):
        rotvec.eu2cu(self.row)


_OPERATIONS = {
    "zyx to qu": lambda a, b, v: rotvec.convert(v, "zyx", "qu"),
    "qu to zyx": lambda a, b, v: rotvec.convert(a, "qu", "zyx"),
    "compose": lambda a, b, v: rotvec.compose(a, b),
    "apply": lambda a, b, v: rotvec.apply(a, v, sense="active"),
    "apply one": lambda a, b, v: rotvec.apply(a[0], v, sense="active"),
    "multiply": lambda a, b, v: rotvec.quaternion.multiply(a, b),
    "tangent": lambda a, b, v: rotvec.vectorial.tangent(v, "rv"),
    "mean": lambda a, b, v: rotvec.mean(a),
    "reduce": lambda a, b, v: rotvec.symmetry.reduce(a, "m-3m"),
    "disorientation angle": lambda a, b, v: rotvec.symmetry.disorientation_angle(a, b, "m-3m"),
    "colours": lambda a, b, v: rotvec.symmetry.ipf_colors(a, "m-3m"),
}


class Operations(_Quick):
    params = tuple(_OPERATIONS)

    def setup(self, name):
        self.operands = rotations("qu"), rotations("qu", seed=1), rotations("rv")
        _OPERATIONS[name](*self.operands)

    def time_million_rows(self, name):
        _OPERATIONS[name](*self.operands)


class Files(_Quick):
    params = (".ang", ".ctf")
    repeat = 3

    def setup_cache(self):
        for suffix in self.params:
            scan = rotvec.read(write_map(Path("map" + suffix), ROWS))
            rotvec.write("warm" + suffix, scan)
            scan.to("cu")

    def time_read_and_convert(self, suffix):
        rotvec.read("map" + suffix).to("cu")

    def time_read_and_write(self, suffix):
        rotvec.write("out" + suffix, rotvec.read("map" + suffix))

    def peakmem_stream_to_csv(self, suffix):
        rotvec.write("out.csv", rotvec.read_chunks("map" + suffix), "cu")


class Folder(_Quick):
    params = ("npy", "h5", "ctf")
    repeat, timeout = 3, 300

    def setup_cache(self):
        Path("maps").mkdir()
        original = write_map(Path("map.ctf"), 23_000)
        for index in range(200):
            shutil.copy(original, f"maps/{index}.ctf")
        for format in self.params:
            self.time_200_maps(format)

    def setup(self, format):
        shutil.rmtree("out", ignore_errors=True)

    def time_200_maps(self, format):
        command = [sys.executable, "-m", "rotvec", "convert", "maps", "--format", format, "-o", "out"]
        subprocess.run(command, check=True, capture_output=True)


_METHODS = {
    "reduced": lambda scan: scan.reduced(),
    "kam": lambda scan: scan.kam(),
    "grains": lambda scan: scan.grains(10, degrees=True).spread(),
    "cleaned": lambda scan: scan.where(scan.columns["CI"] > 0.1).cleaned(),
    "filled": lambda scan: scan.filled(scan.columns["CI"] < 0.1),
    "resampled": lambda scan: scan.resampled(),
    "poles": lambda scan: rotvec.pole_density(scan.poles((1, 0, 0)), rotations("rv", 10_000)),
    "ipf_colors": lambda scan: scan.ipf_colors(),
    "disorientation_angle": lambda scan: scan.disorientation_angle(np.arange(ROWS - 1), np.arange(1, ROWS)),
}


class ScanMethods(_Quick):
    params = tuple(_METHODS)

    def setup(self, name):
        _require(rotvec.Scan, name)
        self.scan = grain_map()
        _METHODS[name](self.scan)

    def time_million_points(self, name):
        _METHODS[name](self.scan)


def _require(thing, name):
    if not hasattr(thing, name):
        raise NotImplementedError  # asv then skips it, for a commit that lacks the name


class Nearest(_Quick):
    def setup(self):
        _require(rotvec.symmetry, "nearest")
        self.sets = rotations("qu", 100_000), rotations("qu", 100_000, seed=1)
        self.time_1e5_among_1e5()

    def time_1e5_among_1e5(self):
        rotvec.symmetry.nearest(*self.sets, "m-3m")


class Tree(_Quick):
    def setup(self):
        _require(rotvec.symmetry, "Tree")
        self.queries = rotations("qu", 100_000)
        self.references = rotations("qu", 100_000, seed=1)
        self.tree = rotvec.symmetry.Tree(self.references, "m-3m")
        self.time_query_1e5()
        self.time_within_2_degrees()

    def time_build_1e5(self):
        rotvec.symmetry.Tree(self.references, "m-3m")

    def time_query_1e5(self):
        self.tree.query(self.queries)

    def time_query_one(self):
        self.tree.query(self.queries[0])

    def time_within_2_degrees(self):
        self.tree.within(self.queries, 0.035)


class Interpolate(_Quick):
    params = (["slerp", "spline"], [10, ROWS])
    param_names = ("method", "keyframes")

    def setup(self, method, keyframes):
        _require(rotvec, "interpolate")
        self.times = np.arange(keyframes, dtype=float)
        self.keyframes = rotvec.accumulate(rotvec.power(rotations("qu", keyframes), 0.05))
        self.at = np.linspace(0, keyframes - 1, ROWS)
        rotvec.interpolate(self.times[:10], self.keyframes[:10], 0.5, method=method)

    def time_million_rows(self, method, keyframes):
        rotvec.interpolate(self.times, self.keyframes, self.at, method=method)


class Fused(_Quick):
    def setup(self):
        _require(rotvec, "fuse")
        self.function = rotvec.fuse("(3),(3)->()")(schmid_factor)
        self.rows = rotations("eu")
        self.time_million_schmid_factors()

    def time_million_schmid_factors(self):
        self.function(self.rows, [1, 0, 0])


class Jacobians(_Quick):
    def setup(self):
        _require(rotvec, "jacobian")
        self.rows = rotations("eu")
        self.time_million_rows_eu2cu()

    def time_million_rows_eu2cu(self):
        rotvec.jacobian(self.rows, "eu", "cu")


class Simulations(_Quick):
    repeat = 3

    def setup(self):
        _require(rotvec.Scan, "aligned")
        self.scan = grain_map()
        self.time_frame_check()
        rotvec.write("warm.inp", self.scan[:5000])

    def time_frame_check(self):
        self.scan.find_sample_frame()

    def time_million_bricks(self):
        rotvec.write("map.inp", self.scan)
