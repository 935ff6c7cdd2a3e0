"""rotvec convert: which input goes to which output, and how each fared."""

import argparse
import os
import sys
import time
from collections import Counter
from pathlib import Path

from tqdm import tqdm

from .._files.atomic import already_exists
from .._files.writing import output_format, refuse_to_overwrite
from .._graph import form
from .._symmetry.groups import laue_group
from .inputs import input_files
from .jobs import Job, Outcome, perform
from .reporting import describe, say


def _outputs(sources: list[Path], arguments: argparse.Namespace) -> list[Path]:
    output: Path = arguments.output
    one_file = len(arguments.inputs) == 1 and not arguments.inputs[0].is_dir()
    if not output.is_dir() and output.suffix and (one_file or len(sources) == 1) and not arguments.format:
        return [output]
    if output.suffix[1:].lower() == arguments.format and len(sources) == 1 and not output.is_dir():
        return [output]
    if not output.is_dir() and (output.exists() or output.suffix[1:].lower() in ("h5", "csv", "npy", "ang", "ctf")):
        raise ValueError(f"{output}: here -o must name a folder, and --format the format of its files")
    return [output / f"{source.stem}.{arguments.format or 'h5'}" for source in sources]


def _identity(path: Path) -> object:
    return (status.st_dev, status.st_ino) if path.exists() and (status := path.stat()).st_ino else path.resolve()


def _jobs(arguments: argparse.Namespace) -> list[Job]:
    """Check all that can be checked before any file is written."""
    for rep in filter(None, (arguments.to, arguments.source)):
        form(rep)
    if arguments.laue:
        laue_group(arguments.laue)
    sources = input_files(arguments.inputs)
    inputs = {_identity(source): source for source in sources}
    claimed: dict[str, Path] = {}
    jobs = [Job(source, output, arguments) for source, output in zip(sources, _outputs(sources, arguments))]
    for source, output, _ in jobs:
        output_format(output, arguments.to)
        refuse_to_overwrite(output, inputs.get(_identity(output)))
        # Some file systems ignore case.
        if (rival := claimed.setdefault(str(output).casefold(), source)) != source:
            raise ValueError(f"{rival} and {source} would both be written to {output}; convert them in separate runs")
    return jobs


def _is_finished(job: Job) -> bool:
    """Outputs appear whole, so one that exists is finished, unless its input has changed since."""
    return job.output.is_file() and job.source.exists() and job.output.stat().st_mtime >= job.source.stat().st_mtime


def _size(job: Job) -> int:
    return job.source.stat().st_size if job.source.is_file() else 0


def run(arguments: argparse.Namespace) -> int:
    started, jobs = time.perf_counter(), _jobs(arguments)
    pending = [job for job in jobs if not (arguments.skip_existing and _is_finished(job))]
    refused = [job for job in pending if os.path.lexists(job.output) and not arguments.force]
    for job in refused:
        say(f"error: {describe(already_exists(job.output))}")
    totals = Counter(skipped=len(jobs) - len(pending), failed=len(refused))
    pending = [job for job in pending if not os.path.lexists(job.output) or arguments.force]
    if pending and jobs[0].output != arguments.output and any(job.source.exists() for job in pending):
        arguments.output.mkdir(parents=True, exist_ok=True)

    hidden = arguments.quiet or not sys.stderr.isatty()
    with tqdm(total=sum(map(_size, pending)), unit="B", unit_scale=True, disable=hidden, leave=False) as bar:

        def record(job: Job, outcome: Outcome, position: float) -> None:
            for message in outcome.warnings:
                say(f"warning: {message}")
            if outcome.error:
                say(f"error: {outcome.error}")
            totals.update(failed=int(bool(outcome.error)), converted=int(not outcome.error), points=outcome.points)
            bar.update(position + _size(job) - bar.n)

        if arguments.scheduler:
            from .cluster import perform_on_cluster

            for job, outcome in perform_on_cluster(pending, arguments.scheduler):
                record(job, outcome, bar.n)
        else:
            for job in pending:
                start, size = bar.n, _size(job)
                record(job, perform(job, lambda done, at=start, size=size: bar.update(at + done * size - bar.n)), start)  # type: ignore[misc]

    if not arguments.quiet and (len(jobs) > 1 or not totals["failed"]):
        counts = ", ".join(f"{totals[kind]} {kind}" for kind in ("converted", "skipped", "failed") if totals[kind])
        print(f"{counts}: {totals['points']:,} points written to {arguments.output} in {time.perf_counter() - started:.1f} s")
    return 1 if totals["failed"] else 0
