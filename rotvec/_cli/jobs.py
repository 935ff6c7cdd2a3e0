"""The conversion of one file, here or on a worker of a cluster."""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from .._errors import collecting_warnings
from .._files.scan import Scan
from .._files.writing import output_format, write
from .inputs import chunks
from .reporting import describe, in_command_terms


class Job(NamedTuple):
    source: Path
    output: Path
    arguments: argparse.Namespace


class Outcome(NamedTuple):
    points: int
    warnings: list[str]
    error: str | None = None


def _adjusted(chunk: Scan, job: Job) -> Scan:
    arguments = job.arguments
    if arguments.invalid == "nan":
        chunk = chunk._converted(chunk.rep, chunk.P, chunk.degrees, "nan", arguments.workers)
    if arguments.turn_sample:
        chunk = chunk.turn_sample(*arguments.turn_sample)
    if arguments.crystal_frame:
        chunk = chunk.in_crystal_frame("x||a" if arguments.crystal_frame == "edax" else "x||a*")
    if arguments.reduce:
        # The zone must be that of the frame in which the file is written.
        frame = output_format(job.output).frame
        if frame and (moved := chunk._in_frame(frame)) is not chunk:
            return moved.reduced()._in_frame("x||a" if frame == "x||a*" else "x||a*")
        chunk = chunk.reduced()
    return chunk


def perform(job: Job, progress: Callable[[float], object] = bool) -> Outcome:
    """Stream an input to its output. An error is part of the outcome, so that other files can go on."""
    arguments, points = job.arguments, 0

    def stream() -> Iterator[Scan]:
        nonlocal points
        for chunk in chunks(job.source, arguments):
            yield _adjusted(chunk, job)
            points += len(chunk)
            progress(chunk._done)

    with collecting_warnings() as messages:
        try:
            options = {"P": arguments.P, "degrees": bool(arguments.degrees), "invalid": arguments.invalid}
            write(
                job.output,
                stream(),
                arguments.to,
                overwrite=arguments.force,
                workers=arguments.workers,
                **options,
            )
        except Exception as error:
            return Outcome(0, [], describe(error, job.source))
    paths = str(job.source), str(job.output)
    lines = (text if text.startswith(paths) else f"{job.source}: {text}" for text in dict.fromkeys(messages))
    return Outcome(points, list(map(in_command_terms, lines)))
