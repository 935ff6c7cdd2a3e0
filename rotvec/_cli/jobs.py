"""The conversion of one file, here or on a worker of a cluster."""

import argparse
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from .._driver.threads import at_most
from .._errors import FileFormatError, collecting_warnings
from .._files.chunks import each_chunk, joined
from .._files.contract import Chunk
from .._files.writing import destination, write
from .._maps.cells import Cells
from .._maps.editing import without_invalid
from .._maps.scan import Scan
from .._options import speaking_as_command
from .arguments import CRYSTAL_FRAMES
from .inputs import chunks
from .reporting import describe


class Job(NamedTuple):
    source: Path
    output: Path
    arguments: argparse.Namespace
    is_doubtful: bool = False  # it only lay in a folder, and may well be no map

    @property
    def outputs(self) -> list[Path]:
        return destination(self.output, self.arguments.format)[1]

    @property
    def size(self) -> int:
        return self.source.stat().st_size if self.source.is_file() else 0


class Outcome(NamedTuple):
    points: int
    warnings: list[str]
    error: str | None = None
    grains: int = 0
    is_no_map: bool = False


def _adjusted(arguments: argparse.Namespace, chunk: Scan) -> Scan:
    if arguments.invalid == "nan":
        chunk = without_invalid(chunk, None)
    if arguments.turn_sample:
        chunk = chunk.turn_sample(*arguments.turn_sample)
    if arguments.crystal_frame:
        chunk = chunk.in_crystal_frame(CRYSTAL_FRAMES[arguments.crystal_frame])
    return chunk


def _cleaned(scan: Scan, arguments: argparse.Namespace) -> Scan:
    can_fill = arguments.resample is None or Cells.if_on_grid(scan)
    scan = scan.filled() if arguments.fill and can_fill else scan
    if arguments.resample is None:
        return scan
    scan = scan.resampled(arguments.resample or None)
    return scan.filled() if arguments.fill else scan  # where rows were missing


def _convert(job: Job, advance: Callable[[float], object]) -> tuple[int, int]:
    """Returns the numbers of points and grains. Unless the whole map is needed, it streams."""
    arguments, points, grains = job.arguments, 0, None
    is_whole = bool(arguments.fill or arguments.grains or arguments.resample is not None)

    def stream() -> Iterator[Chunk]:
        nonlocal points
        size, before = job.size, 0.0
        for chunk in chunks(job.source, arguments, is_whole):
            yield chunk
            advance((chunk.done - before) * size)
            points, before = points + len(chunk.scan), chunk.done

    scans: Iterable[Scan]
    if is_whole:
        scans = [scan := _cleaned(_adjusted(arguments, joined(stream())), arguments)]
        points = len(scan)
        if arguments.grains:
            grains = scan.grains(arguments.grains, degrees=True, min_size=arguments.min_size or 1)
            if arguments.command == "grains":
                scans = [grains.to_scan(degrees=bool(arguments.degrees))]
    else:
        scans = each_chunk(partial(_adjusted, arguments), (scan for scan, _ in stream()))
    write(
        job.output,
        scans,
        arguments.to,
        P=arguments.P,
        degrees=bool(arguments.degrees),
        invalid=arguments.invalid,
        overwrite=arguments.force,
        reduce=arguments.reduce,
        standard=arguments.standard,
        format=arguments.format,
        phase=arguments.phase,
        grains=None if arguments.command == "grains" else grains,
    )
    if grains is None:
        return points, 0
    return points, int((grains.phase == arguments.phase).sum()) if arguments.phase else len(grains)


def perform(job: Job, workers: int, advance: Callable[[float], object] = bool) -> Outcome:
    """An error is part of the outcome, so that other files can go on. `advance` is told of the bytes read."""
    with collecting_warnings() as messages, at_most(workers), speaking_as_command():
        try:
            points, grains = _convert(job, advance)
        except Exception as error:
            if job.is_doubtful and isinstance(error, FileFormatError | ImportError):
                return Outcome(0, [f"left out {describe(error, job.source)}"], is_no_map=True)
            return Outcome(0, [], describe(error, job.source))
    paths = str(job.source), str(job.output)
    lines = (text if text.startswith(paths) else f"{job.source}: {text}" for text in dict.fromkeys(messages))
    return Outcome(points, list(lines), grains=grains)
