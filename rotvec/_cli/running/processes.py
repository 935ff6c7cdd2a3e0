"""`map` on several processes. Threads gain little on ordinary maps, whose headers and HDF5 hold the GIL.

The standard pools cannot stop a task that has begun, and lose all tasks with one process. This module is
light, so that a spawned process hears of Ctrl-C only once it is ready for it.
"""

import _thread
import contextlib
import multiprocessing
import pickle
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from multiprocessing.connection import wait
from typing import Any, Generic, TypeVar

from ... import _interrupts

Task = TypeVar("Task")
Result = TypeVar("Result")

# Windows before Python 3.13 waits on at most 63 handles, and keeps two for itself.
MOST_PROCESSES = 61 if sys.platform == "win32" else sys.maxsize
_POLL_SECONDS = 0.1
_AHEAD = 2  # tasks that a process is given, so that it never waits for the next
_LARGE_BLOCK = 30 << 20


def _warm_the_allocator() -> None:
    """Free one large block. From then on glibc keeps smaller blocks, rather than fault them in anew."""
    block = bytes(_LARGE_BLOCK)
    del block


def _serve(connection: Any, stop: Any) -> None:
    """Run tasks until the parent says stop or dies. A task under way is interrupted."""
    ends = [stop, multiprocessing.parent_process().sentinel]  # type: ignore[union-attr]

    def watch() -> None:
        wait(ends)
        _thread.interrupt_main(signal.SIGTERM)

    with contextlib.suppress(KeyboardInterrupt, EOFError, OSError), _interrupts.deferred():
        threading.Thread(target=watch, daemon=True).start()
        _warm_the_allocator()
        while wait([connection, *ends]) == [connection]:
            function, task = pickle.loads(connection.recv_bytes())
            connection.send(function(task))


class _Worker:
    def __init__(self, stop: Any) -> None:
        self.connection, theirs = multiprocessing.Pipe()
        self.process = multiprocessing.Process(target=_serve, args=(theirs, stop))
        self.process.start()
        theirs.close()
        self.given: deque[int] = deque()  # the indices of its tasks, the one under way first


class _Pool(Generic[Task, Result]):
    """Processes, the tasks that wait for one, and the results that have come back."""

    def __init__(
        self,
        function: Callable[[Task], Result],
        tasks: Sequence[Task],
        count: int,
        lost: Callable[[Task], Result],
    ) -> None:
        self._function = function
        self._tasks = tasks
        self._count = count
        self._lost = lost
        self._stop, self._stopper = multiprocessing.Pipe(duplex=False)
        self._waiting = deque(range(len(tasks)))
        self._workers: list[_Worker] = []
        self._results: dict[int, Result] = {}

    def result(self, index: int) -> Result:
        """Keep all processes busy until the task of this index has ended."""
        while index not in self._results:
            _interrupts.check()
            self._hand_out()
            self._collect()
        return self._results.pop(index)

    def _has_room(self, worker: _Worker) -> bool:
        # Near the end, a task would wait behind a long one while other processes are idle.
        is_near_the_end = len(self._waiting) <= 2 * self._count
        most = 1 if is_near_the_end else _AHEAD
        return bool(self._waiting) and len(worker.given) < most

    def _hand_out(self) -> None:
        """Start the processes that are lacking, and give one task to each that has room."""
        while self._waiting and len(self._workers) < self._count:
            self._workers.append(_Worker(self._stop))
        for worker in sorted(self._workers, key=lambda worker: len(worker.given)):
            if self._has_room(worker):
                index = self._waiting.popleft()
                worker.given.append(index)
                with contextlib.suppress(OSError):  # its death shows when results are collected
                    worker.connection.send_bytes(pickle.dumps((self._function, self._tasks[index])))

    def _collect(self) -> None:
        """Take the results that are ready. Wait for one only if there is nothing to hand out."""
        seconds = 0 if any(map(self._has_room, self._workers)) else _POLL_SECONDS
        # On Windows, the pipe of a process that dies while it starts is never closed.
        dead = [worker for worker in self._workers if not worker.process.is_alive()]
        ready = wait([worker.connection for worker in self._workers], seconds)
        for worker in list(self._workers):
            if worker.connection in ready:
                self._receive(worker)
            elif worker in dead:
                self._remove_dead(worker)

    def _receive(self, worker: _Worker) -> None:
        try:
            result = worker.connection.recv()
        except (EOFError, OSError):
            self._remove_dead(worker)
        else:
            self._results[worker.given.popleft()] = result

    def _remove_dead(self, worker: _Worker) -> None:
        """The task that was under way is lost, and the process's other tasks wait again."""
        self._workers.remove(worker)
        worker.process.join()
        _interrupts.check()
        if worker.given:
            index = worker.given.popleft()
            self._results[index] = self._lost(self._tasks[index])
            self._waiting.extendleft(reversed(worker.given))

    def close(self) -> None:
        self._stopper.send_bytes(b"")  # nobody takes it, so all see it
        for worker in self._workers:
            worker.connection.close()
            worker.process.join()


def in_processes(
    function: Callable[[Task], Result], tasks: Sequence[Task], count: int, lost: Callable[[Task], Result]
) -> Generator[Result, None, None]:
    """The results in order. `lost` gives that of a task whose process died."""
    with contextlib.closing(_Pool(function, tasks, count, lost)) as pool:
        for index in range(len(tasks)):
            yield pool.result(index)
