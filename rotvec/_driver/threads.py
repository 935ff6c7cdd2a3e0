"""Spreading blocks of work over the cores.

Threads last for one call. So nothing is left to go wrong after a fork or at exit, callers on many
threads share no state, and the system places each new thread on an idle core.
"""

import os
import threading
from collections.abc import Callable, Iterator
from numbers import Integral
from typing import TypeVar

Task = TypeVar("Task")


def check_workers(workers: int | None) -> None:
    if workers is not None and (isinstance(workers, bool) or not isinstance(workers, Integral) or workers < 1):
        raise ValueError(f"workers must be None or a positive integer, not {workers!r}")


def thread_count(workers: int | None = None) -> int:
    """The cores this process may run on, limited by `workers` and NUMBA_NUM_THREADS."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limit = os.environ.get("NUMBA_NUM_THREADS", "").strip()
    return max(1, min(cores, workers or cores, int(limit) if limit.isdigit() else cores))


def share(work: Callable[[Iterator[Task]], None], tasks: Iterator[Task], threads: int) -> None:
    """Run `work` on several threads, this one among them, which all draw from the same tasks.

    The first exception, Ctrl-C included, stops the others after their current task and is raised here.
    """
    lock = threading.Lock()
    errors: list[BaseException] = []

    def draw() -> Iterator[Task]:
        while not errors:
            with lock:
                task = next(tasks, None)
            if task is None:
                return
            yield task

    def guarded() -> None:
        try:
            work(draw())
        except BaseException as error:
            errors.append(error)

    helpers = []
    try:
        for _ in range(threads - 1):
            helper = threading.Thread(target=guarded, name="rotvec", daemon=True)
            try:
                helper.start()
            except RuntimeError:  # no more threads are to be had; those running do the work
                break
            helpers.append(helper)
        work(draw())
    except BaseException as error:
        errors.insert(0, error)
    for helper in helpers:
        helper.join()
    if errors:
        raise errors[0]
