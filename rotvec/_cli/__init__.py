"""The `rotvec` command. Nothing heavy is imported until the arguments have been understood."""

import importlib
import os
import signal
import sys
import threading
from collections.abc import Sequence

from .arguments import parser
from .reporting import describe, say, warnings_as_lines


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parser().parse_args(argv)
    # A request to stop then unwinds like Ctrl-C, which removes unfinished files.
    in_charge = threading.current_thread() is threading.main_thread()
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler) if in_charge else None
    for stream in (sys.stdout, sys.stderr):  # names from files must not stop a narrow terminal
        getattr(stream, "reconfigure", dict)(errors="backslashreplace")
    try:
        with warnings_as_lines(lambda message: say(f"warning: {message}")):
            status = importlib.import_module(f".{arguments.command}", __name__).run(arguments)
        sys.stdout.flush()
        return status or 0
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except Exception as error:
        say(f"error: {describe(error)}")
        return 1
    except KeyboardInterrupt:
        say("interrupted")
        return 130
    finally:
        if previous is not None:
            signal.signal(signal.SIGTERM, previous)
