"""The conversion of one file, here or on a worker of a cluster."""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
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

    @property
    def size(self) -> int:
        return self.source.stat().st_size if self.source.is_file() else 0


class Outcome(NamedTuple):
    points: int
    warnings: list[str]
    error: str | None = None


def _adjusted(arguments: argparse.Namespace, workers: int, chunk: Scan) -> Scan:
    if arguments.invalid == "nan":
        chunk = without_invalid(chunk, workers)
    if arguments.turn_sample:
        chunk = chunk.turn_sample(*arguments.turn_sample)
    if arguments.crystal_frame:
        chunk = chunk.in_crystal_frame(CRYSTAL_FRAMES[arguments.crystal_frame])
    return chunk


def perform(job: Job, workers: int, advance: Callable[[float], object] = bool) -> Outcome:
    """Stream an input to its output. An error is part of the outcome, so that other files can go on.

    `advance` is told of the bytes as they are read.
    """
    arguments, points = job.arguments, 0

    def stream() -> Iterator[Scan]:
        nonlocal points
        size, before = job.size, 0.0
        for scan, done in chunks(job.source, arguments, workers):
            yield scan
            advance((done - before) * size)
            points, before = points + len(scan), done

    with collecting_warnings() as messages:
        try:
            write(
                job.output,
                each_chunk(partial(_adjusted, arguments, workers), stream()),
                arguments.to,
                P=arguments.P,
                degrees=bool(arguments.degrees),
                invalid=arguments.invalid,
                overwrite=arguments.force,
                workers=workers,
                reduce=arguments.reduce,
            )
        except Exception as error:
            return Outcome(0, [], describe(error, job.source))
    paths = str(job.source), str(job.output)
    lines = (text if text.startswith(paths) else f"{job.source}: {text}" for text in dict.fromkeys(messages))
    return Outcome(points, list(map(in_command_terms, lines)))
