"""The conversion of one file, here or on a worker of a cluster."""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from .._errors import collecting_warnings
from .._files.chunks import each_chunk
from .._files.writing import write
from .._maps.editing import without_invalid
from .._maps.scan import Scan
from .arguments import CRYSTAL_FRAMES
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
        chunk = without_invalid(chunk, arguments.workers)
    if arguments.turn_sample:
        chunk = chunk.turn_sample(*arguments.turn_sample)
    if arguments.crystal_frame:
        chunk = chunk.in_crystal_frame(CRYSTAL_FRAMES[arguments.crystal_frame])
    return chunk


def perform(job: Job, progress: Callable[[float], object] = bool) -> Outcome:
    """Stream an input to its output. An error is part of the outcome, so that other files can go on."""
    arguments, points = job.arguments, 0

    def stream() -> Iterator[Scan]:
        nonlocal points
        for scan, done in chunks(job.source, arguments):
            yield scan
            points += len(scan)
            progress(done)

    with collecting_warnings() as messages:
        try:
            options = {"P": arguments.P, "degrees": bool(arguments.degrees), "invalid": arguments.invalid}
            write(
                job.output,
                each_chunk(lambda chunk: _adjusted(chunk, job), stream()),
                arguments.to,
                overwrite=arguments.force,
                workers=arguments.workers,
                reduce=arguments.reduce,
                **options,
            )
        except Exception as error:
            return Outcome(0, [], describe(error, job.source))
    paths = str(job.source), str(job.output)
    lines = (text if text.startswith(paths) else f"{job.source}: {text}" for text in dict.fromkeys(messages))
    return Outcome(points, list(map(in_command_terms, lines)))
