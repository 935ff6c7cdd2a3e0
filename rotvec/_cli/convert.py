"""rotvec convert: which input goes to which output, and how each fared."""

import argparse
import os
import sys
import time
from collections import Counter
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from tqdm import tqdm

from .._files.drafts import already_exists, remove_dead_drafts
from .._files.registry import output_names
from .._files.text.code_pages import check_encoding
from .._files.writing import refuse_to_overwrite, writer_of
from .._graph import form
from .._symmetry.groups import laue_group
from .cluster import perform_on_cluster
from .inputs import input_files
from .jobs import Job, Outcome, perform
from .reporting import describe, say


def _outputs(sources: list[Path], arguments: argparse.Namespace) -> list[Path]:
    output: Path = arguments.output
    kind = output.suffix[1:].lower()
    from_folder = any(map(Path.is_dir, arguments.inputs)) and kind not in output_names() and kind != "hdf5"
    if not output.is_dir() and not arguments.output_is_folder:
        if len(sources) == 1 and output.suffix and arguments.format in (None, kind) and not from_folder:
            return [output]
        if output.exists() or kind in output_names():
            raise ValueError(f"{output}: here -o must name a folder, and --format the format of its files")
    return [output / f"{source.stem}.{arguments.format or 'h5'}" for source in sources]


def _identity(path: Path) -> object:
    return (
        (status.st_dev, status.st_ino) if path.exists() and (status := path.stat()).st_ino else path.resolve()
    )


def _jobs(arguments: argparse.Namespace) -> list[Job]:
    """Check all that can be checked before any file is written."""
    for rep in filter(None, (arguments.to, arguments.source)):
        form(rep)
    if arguments.laue:
        laue_group(arguments.laue)
    check_encoding(arguments.encoding)
    sources = input_files(arguments.inputs)
    inputs = {_identity(source): source for source in sources}
    claimed: dict[str, Path] = {}
    jobs = [Job(source, output, arguments) for source, output in zip(sources, _outputs(sources, arguments))]
    for source, output, _ in jobs:
        writer_of(output, arguments.to)
        refuse_to_overwrite(output, inputs.get(_identity(output)))
        # Some file systems ignore case.
        if (rival := claimed.setdefault(str(output).casefold(), source)) != source:
            raise ValueError(
                f"{rival} and {source} would both be written to {output}; convert them in separate runs"
            )
    return jobs


def _is_finished(job: Job) -> bool:
    """Outputs appear whole, so one that exists is finished, unless its input has changed since."""
    return (
        job.output.is_file()
        and job.source.exists()
        and job.output.stat().st_mtime >= job.source.stat().st_mtime
    )


def _size(job: Job) -> int:
    return job.source.stat().st_size if job.source.is_file() else 0


def _perform_here(jobs: list[Job], bar: Any) -> Iterator[Outcome]:
    for job in jobs:
        yield perform(job, partial(_advance, bar, bar.n, _size(job)))


def _advance(bar: Any, start: float, size: int, share: float) -> None:
    bar.update(start + share * size - bar.n)


def _perform(jobs: list[Job], arguments: argparse.Namespace, totals: Counter[str]) -> None:
    hidden, done = arguments.quiet or not sys.stderr.isatty(), 0
    with tqdm(total=sum(map(_size, jobs)), unit="B", unit_scale=True, disable=hidden, leave=False) as bar:
        cluster = arguments.scheduler
        for job, outcome in zip(
            jobs, perform_on_cluster(jobs, cluster) if cluster else _perform_here(jobs, bar), strict=True
        ):
            for message in outcome.warnings:
                say(f"warning: {message}")
            if outcome.error:
                say(f"error: {outcome.error}")
            totals["failed" if outcome.error else "converted"] += 1
            totals["points"] += outcome.points
            done += _size(job)
            bar.update(done - bar.n)


def run(arguments: argparse.Namespace) -> int:
    started, jobs, pending = time.perf_counter(), _jobs(arguments), []
    totals: Counter[str] = Counter()
    for job in jobs:
        if os.path.lexists(job.output):
            remove_dead_drafts(job.output)
        if arguments.skip_existing and _is_finished(job):
            totals["skipped"] += 1
        elif os.path.lexists(job.output) and not arguments.force:
            say(f"error: {describe(already_exists(job.output))}")
            totals["failed"] += 1
        else:
            pending.append(job)
    if any(job.output != arguments.output and job.source.exists() for job in pending):
        arguments.output.mkdir(parents=True, exist_ok=True)
    _perform(pending, arguments, totals)

    if not arguments.quiet and (len(jobs) > 1 or not totals["failed"]):
        counts = (f"{totals[kind]} {kind}" for kind in ("converted", "skipped", "failed") if totals[kind])
        written = f"{totals['points']:,} points written to {arguments.output}"
        print(f"{', '.join(counts)}: {written} in {time.perf_counter() - started:.1f} s")
    return 1 if totals["failed"] else 0
