"""This tree beside a checkout of another release, in turns in one process.

python -m benchmarks.compare_releases FOLDER [--rows COUNT] [--rounds COUNT]
"""

import argparse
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
    start = time.process_time()
    result = call()
    return time.process_time() - start, result.tobytes()


def _summary(name, ratios):
    least = min(ratios, key=ratios.get)
    most = max(ratios, key=ratios.get)
    ends = (f"{ratios[pair]:.2f} ({'→'.join(pair)})" for pair in (least, most))
    return [name, f"{geometric_mean(ratios.values()):.2f}", *ends]


def compare(other, inputs, rounds):
    """Print the other's times over ours. Each round runs all the work, so a busy second spoils no figure."""
    ours = _calls_of(rotvec, inputs)
    theirs = _calls_of(other, inputs)
    compiling = {}
    differing = []
    for work in ours:
        our_time, our_bits = _first_call(ours[work])
        their_time, their_bits = _first_call(theirs[work])
        compiling[work] = their_time / our_time
        if our_bits != their_bits:
            differing.append(work)
    turns = [
        {work: in_turns({"ours": ours[work], "theirs": theirs[work]}, 2) for work in ours}
        for _ in range(rounds)
    ]
    least = {
        work: {side: min(turn[work][side] for turn in turns) for side in turns[0][work]} for work in ours
    }
    gains = {work: times["theirs"] / times["ours"] for work, times in least.items()}

    def cell(work):
        if work not in gains:
            return ""
        return f"{least[work]['ours'] / len(inputs['qu']) * 1e9:.1f} ns, {gains[work]:.2f}×"

    print_table(["from \\ to", *BASIC], [[src, *(cell((src, dst)) for dst in BASIC)] for src in BASIC])
    table = [
        _summary("The 42 pairs", {pair: gains[pair] for pair in PAIRS}),
        _summary("Their first calls", {pair: compiling[pair] for pair in PAIRS}),
    ]
    print_table(["Gain", "Geometric mean", "Least", "Most"], table)
    cubic = [[work, cell(work), f"{compiling[work]:.2f}×"] for work in ("reduce", "disorientation")]
    print_table(["Cubic", "A row, and gain", "Gain of the first call"], cubic)
    print("Results that differ in any bit:", differing or "none", "\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", help="the other checkout")
    parser.add_argument("--rows", type=int, default=4096, help="of each call (4096, which stay in the cache)")
    parser.add_argument("--rounds", type=int, default=200, help="in which each call is timed twice (200)")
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
