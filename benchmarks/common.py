"""Inputs and timing shared by the benchmarks."""

import itertools
import time

import numpy as np

import rotvec

BASIC = ("eu", "om", "ax", "ro", "qu", "ho", "cu")
PAIRS = list(itertools.permutations(BASIC, 2))
ROWS = 1_000_000


def rotations(rep, rows=ROWS, seed=0):
    return rotvec.convert(np.random.default_rng(seed).normal(size=(rows, 4)), "qu", rep)


def best(function, repeat=15, budget=1.5):
    """The shortest of up to `repeat` calls, in seconds, after one that warms up. Slow functions get two."""
    function()
    times = []
    while len(times) < 2 or (len(times) < repeat and sum(times) < budget):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def print_table(header, rows):
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
