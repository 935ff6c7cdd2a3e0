"""Ctrl-C and other requests to stop, put off until a moment at which stopping is safe.

An exception that a signal raises in a callback or a finalizer is swallowed, and the work goes on with a
piece missing. So while files are open, signals are only recorded, and `check` acts on them.
"""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any

SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


class _Record:
    def __init__(self) -> None:
        self.handlers: dict[int, Any] = {}  # those that were in charge before
        self.received: list[int] = []
        self.at_once = False

    def receive(self, number: int, frame: object) -> None:
        self.received.append(number)
        if self.at_once:
            self.act()

    def act(self) -> None:
        for number in list(self.received):
            if self.handlers[number] in (signal.SIG_DFL, signal.default_int_handler):
                self.at_once = False
                raise KeyboardInterrupt  # it stays recorded, in case this is swallowed
            if threading.current_thread() is threading.main_thread():
                self.received.remove(number)
                self.handlers[number](number, None)

    @contextlib.contextmanager
    def acting(self, at_once: bool) -> Iterator[None]:
        before = self.at_once
        self.at_once = at_once
        try:
            self.act()
            yield
        finally:
            self.at_once = before


_record: ContextVar[_Record | None] = ContextVar("record", default=None)


def check() -> None:
    """Stop here, if that was asked for."""
    if record := _record.get():
        record.act()


@contextlib.contextmanager
def deferred() -> Iterator[Callable[[], contextlib.AbstractContextManager[None]]]:
    """Put signals off until `check` or the end. Gives a way to lift that around the caller's own code."""
    record = _record.get()
    if record or threading.current_thread() is not threading.main_thread():
        with record.acting(at_once=False) if record else contextlib.nullcontext():
            yield contextlib.nullcontext
        return
    new = _Record()
    token = _record.set(new)
    try:
        for number in SIGNALS:
            if (handler := signal.getsignal(number)) not in (signal.SIG_IGN, None):
                new.handlers[number] = handler
                signal.signal(number, new.receive)
        yield lambda: new.acting(at_once=True)
    except InterruptedError:  # on Windows, Ctrl-C ends a wait with this
        new.act()
        raise
    finally:
        _record.reset(token)
        for number, handler in reversed(new.handlers.items()):
            signal.signal(number, handler)
        for number in new.received:
            if new.handlers[number] == signal.SIG_DFL:  # all is tidy now, so it may end the process
                signal.raise_signal(number)
    new.act()
