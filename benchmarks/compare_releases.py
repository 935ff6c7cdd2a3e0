"""This tree beside a checkout of another release, in turns in one process.

python -m benchmarks.compare_releases FOLDER [--rows COUNT] [--rounds COUNT]
"""

import argparse
import gc
import importlib.util
import os
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import numpy as np

import rotvec

from .common import in_turns, print_table
from .compare_files import beside_polars
from .suite.inputs import BASIC, PAIRS, rotations

_CUBIC = ("reduce", "disorientation")


def imported_from(checkout):
    """The package of another checkout, under another name."""
    spec = importlib.util.spec_from_file_location("other_rotvec", Path(checkout, "rotvec", "__init__.py"))
    sys.modules[spec.name] = package = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(package)
    return package


def _calls_of(package, inputs):
    calls = {(src, dst): partial(package.convert, inputs[src], src, dst) for src, dst in PAIRS}
    a, b = inputs["qu"], inputs["qu"][::-1].copy()
    calls["reduce"] = partial(package.symmetry.reduce, a, "m-3m")
    calls["disorientation"] = partial(package.symmetry.disorientation, a, b, "m-3m")
    return {work: partial(call, workers=1) for work, call in calls.items()}


def _first_call(call):
    gc.collect()  # or whichever call comes next would pay for all before it
    start = time.process_time()
    result = call()
    return time.process_time() - start, result.tobytes()


def _summary(name, times):
    gains = {work: theirs / ours for work, (ours, theirs) in times.items()}
    ends = (
        f"{gains[pair]:.2f} ({'→'.join(pair)})"
        for pair in (min(PAIRS, key=gains.get), max(PAIRS, key=gains.get))
    )
    mean = geometric_mean(gains[pair] for pair in PAIRS)
    return [name, f"{mean:.2f}", *ends, *(f"{gains[work]:.2f}" for work in _CUBIC)]


def _least_times(ours, theirs, rounds):
    """Ours and theirs, for each work. Each round runs them all, so a busy second spoils no figure."""
    turns = [[in_turns({0: ours[work], 1: theirs[work]}, 2) for work in ours] for _ in range(rounds)]
    return dict(zip(ours, np.min([[list(times.values()) for times in turn] for turn in turns], axis=0)))


def compare(other, inputs, rounds):
    """Print the other's times over ours."""
    ours, theirs = (_calls_of(package, inputs) for package in (rotvec, other))
    compiling = {}
    differing = []
    for work in ours:
        our_time, our_bits = _first_call(ours[work])
        their_time, their_bits = _first_call(theirs[work])
        compiling[work] = np.array([our_time, their_time])
        if our_bits != their_bits:
            differing.append(work)
    whole = _least_times(ours, theirs, rounds)
    firsts = {rep: rows[:1] for rep, rows in inputs.items()}
    single = _least_times(*(_calls_of(package, firsts) for package in (rotvec, other)), rounds)
    loops = {work: whole[work] - single[work] for work in ours}

    def cell(work):
        return f"{whole[work][0] / len(inputs['qu']) * 1e9:.1f} ns" if work in whole else ""

    print_table(["from \\ to", *BASIC], [[src, *(cell((src, dst)) for dst in BASIC)] for src in BASIC])
    kinds = {"A call": whole, "A call on one row": single, "The loop, as their difference": loops}
    table = [_summary(name, times) for name, times in (kinds | {"The first call": compiling}).items()]
    print_table(["Gain", "42 pairs, geometric mean", "Least", "Most", *_CUBIC], table)
    print("Results that differ in any bit:", differing or "none", "\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", help="the other checkout")
    parser.add_argument("--rows", type=int, default=4096, help="of each call (4096, which stay in the cache)")
    parser.add_argument("--rounds", type=int, default=400, help="in which each call is timed twice (400)")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache  # before Numba is imported, so that all first calls compile
        other = imported_from(options.folder)
        for package in (rotvec, other):  # the first of a process also starts Numba
            package.quaternion.conjugate([1.0, 0.0, 0.0, 0.0])
        # By way of another representation, so that no loop of the 42 pairs is compiled yet.
        vectors = rotations("rv", options.rows)
        inputs = {rep: rotvec.convert(vectors, "rv", rep) for rep in BASIC}
        for dtype in (np.float64, np.float32):
            print(f"## {dtype.__name__}\n")
            compare(other, {rep: rows.astype(dtype) for rep, rows in inputs.items()}, options.rounds)
        beside_polars()


if __name__ == "__main__":
    main()
