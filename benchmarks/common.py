"""Timing shared by the comparisons."""

import importlib
import random
import subprocess
import sys
import time

# A small parent, since a child's peak memory starts at that of the process that forks it.
_MEASURE = """import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.perf_counter() - start, peak / 1e6)
"""


def in_turns(calls, rounds=7, before=lambda: None, warm_up=True, clock=time.perf_counter):
    """The shortest time of each call, in seconds. All run equally often, one after the other."""
    times, order, chance = {name: [] for name in calls}, list(calls), random.Random(0)
    for _ in range(rounds + warm_up):
        for name in order:
            before()
            start = clock()
            calls[name]()
            times[name].append(clock() - start)
        chance.shuffle(order)  # or one call would always pay for the pages that the one before gave back
    return {name: min(each[warm_up:]) for name, each in times.items()}


def installed(name):
    """A peer that not everyone has; or None, with a word on its absence."""
    try:
        return importlib.import_module(name)
    except ImportError:
        print(f"{name} is not installed, so it is left out.\n")
        return None


def ratio(first, second, **options):
    """The time of the first, and its ratio to that of the second."""
    times = in_turns({0: first, 1: second}, **options)
    return times[0], times[0] / times[1]


def python(*arguments, **options):
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True, **options)


def seconds_and_megabytes(*arguments):
    """Of a new Python process."""
    command = [sys.executable, "-c", _MEASURE, sys.executable, *map(str, arguments)]
    return tuple(map(float, subprocess.check_output(command).split()))


def print_table(header, rows):
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
