"""rotvec convert: which input goes to which output, and how each fared."""

import argparse
import contextlib
import os
import time
from collections import Counter
from collections.abc import Callable, Generator
from functools import partial
from pathlib import Path

from .._driver.threads import thread_count
from .._files.drafts import already_exists, remove_dead_drafts
from .._files.registry import output_names
from .._files.text.code_pages import check_encoding
from .._files.writing import destination, refuse_to_overwrite
from .._graph import form
from .._symmetry.names import laue_group
from .cluster import perform_on_cluster
from .inputs import input_files, stem_of
from .jobs import Job, Outcome, perform
from .processes import MOST_PROCESSES, in_processes
from .reporting import describe, progress_bar, say

# Work that is worth starting a process for.
_FILES_PER_PROCESS, _BYTES_PER_PROCESS = 8, 1 << 24


def _outputs(sources: list[Path], arguments: argparse.Namespace) -> list[Path]:
    output, format = arguments.output, arguments.format
    kind = output.suffix[1:].lower()
    suffix = (
        (destination(output, format)[0].suffixes or [f".{format}"])[0]
        if format
        else f".{arguments.usual_format}"
    )
    from_folder = any(map(Path.is_dir, arguments.inputs)) and kind not in (*output_names(), "hdf5")
    if not output.is_dir() and not arguments.output_is_folder:
        if len(sources) == 1 and kind and (not format or suffix == f".{kind}") and not from_folder:
            return [output]
        if output.exists() or kind in output_names():
            raise ValueError(f"{output}: here -o must name a folder, and --format the format of its files")
    return [output / f"{stem_of(source)}{suffix}" for source in sources]


def _identity(path: Path) -> object:
    """What all names of a file share, or None if there is no such file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()


def _jobs(arguments: argparse.Namespace) -> list[Job]:
    """Check all that can be checked before any file is written."""
    for rep in filter(None, (arguments.to, arguments.source)):
        form(rep)
    if arguments.laue:
        laue_group(arguments.laue)
    if arguments.min_size and not arguments.grains:
        raise ValueError("--min-size is for grains; give --grains too")
    check_encoding(arguments.encoding)
    sources = input_files(arguments.inputs)
    inputs = {identity: source for source in sources if (identity := _identity(source))}
    claimed: dict[str, Path] = {}
    options = argparse.Namespace(**{**vars(arguments), "inputs": None})  # which travel with each job
    outputs = _outputs(list(sources), arguments)
    jobs = [Job(source, output, options, sources[source]) for source, output in zip(sources, outputs)]
    for source, output, *_ in jobs:
        for path in destination(output, arguments.format, arguments.to)[1]:
            refuse_to_overwrite(path, inputs.get(_identity(path)))
        # Some file systems ignore case.
        if (rival := claimed.setdefault(str(output).casefold(), source)) != source:
            raise ValueError(
                f"{rival} and {source} would both be written to {output}; convert them in separate runs"
            )
    return jobs


def _is_finished(job: Job) -> bool:
    """Outputs appear whole, so one that exists is finished, unless its input has changed since."""
    return (
        all(map(Path.is_file, job.outputs))
        and job.source.exists()
        and job.output.stat().st_mtime >= job.source.stat().st_mtime
    )


def _lost(job: Job) -> Outcome:
    for path in job.outputs:
        remove_dead_drafts(path)
    return Outcome(0, [], f"{job.source}: the process that converted it died; memory may have run out")


def _perform_here(
    jobs: list[Job], workers: int | None, advance: Callable[[float], None]
) -> Generator[Outcome, None, None]:
    """The outcomes in order. The first file goes alone, so that what it needs is compiled once."""
    cores, others = thread_count(workers), jobs[1:]
    count = min(
        cores,
        MOST_PROCESSES,
        len(others),
        max(len(others) // _FILES_PER_PROCESS, sum(job.size for job in others) // _BYTES_PER_PROCESS),
    )
    for job in jobs if count < 2 else jobs[:1]:
        yield perform(job, cores, advance)
    if count > 1:
        with contextlib.closing(
            in_processes(partial(perform, workers=cores // count), others, count, _lost)
        ) as outcomes:
            for outcome, job in zip(outcomes, others):
                advance(job.size)
                yield outcome


def _perform(jobs: list[Job], arguments: argparse.Namespace, totals: Counter[str]) -> None:
    with progress_bar(lambda: sum(job.size for job in jobs), hidden=arguments.quiet) as advance:
        if arguments.scheduler:
            outcomes = perform_on_cluster(jobs, arguments.scheduler, advance)
        else:
            outcomes = _perform_here(jobs, arguments.workers, advance)
        with contextlib.closing(outcomes):
            for outcome in outcomes:
                for message in outcome.warnings:
                    say(f"warning: {message}")
                if outcome.error:
                    say(f"error: {outcome.error}")
                totals["failed" if outcome.error else "skipped" if outcome.is_no_map else "converted"] += 1
                totals.update(points=outcome.points, grains=outcome.grains)


def run(arguments: argparse.Namespace) -> int:
    started, jobs, pending = time.perf_counter(), _jobs(arguments), []
    totals: Counter[str] = Counter()
    for job in jobs:
        for path in (existing := list(filter(os.path.lexists, job.outputs))):
            remove_dead_drafts(path)
        if arguments.skip_existing and _is_finished(job):
            totals["skipped"] += 1
        elif existing and not arguments.force:
            say(f"error: {describe(already_exists(existing[0]))}")
            totals["failed"] += 1
        else:
            pending.append(job)
    if any(job.output != arguments.output and job.source.exists() for job in pending):
        arguments.output.mkdir(parents=True, exist_ok=True)
    _perform(pending, arguments, totals)

    if not arguments.quiet and (len(jobs) > 1 or not totals["failed"]):
        counts = (f"{totals[kind]} {kind}" for kind in ("converted", "skipped", "failed") if totals[kind])
        found = (
            f"{totals['grains']:,} grains at a threshold of {arguments.grains:g}°" if arguments.grains else ""
        )
        what = (
            found
            if arguments.command == "grains"
            else f"{totals['points']:,} points{found and f' in {found}'}"
        )
        written = f"{what} written to {arguments.output}"
        print(f"{', '.join(counts)}: {written} in {time.perf_counter() - started:.1f} s")
    return 1 if totals["failed"] else 0
