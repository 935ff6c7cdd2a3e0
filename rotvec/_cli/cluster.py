"""Spreading files over a dask.distributed cluster that shares this machine's file system."""

import argparse
import uuid
from collections.abc import Iterator
from functools import partial

from .._errors import optional_import
from .._files.drafts import remove_drafts
from .jobs import Job, Outcome, perform
from .reporting import say

_CONNECT_SECONDS = 10


def _for_a_worker(job: Job) -> Job:
    """Workers have other working directories, and their own threads.

    Existing outputs were refused beforehand, so one that a worker finds is that of an earlier attempt.
    """
    options = {**vars(job.arguments), "inputs": [], "workers": job.arguments.workers or 1, "force": True}
    return Job(job.source.absolute(), job.output.absolute(), argparse.Namespace(**options))


def perform_on_cluster(jobs: list[Job], address: str) -> Iterator[tuple[Job, Outcome]]:
    """The outcomes as they come. The scheduler runs the files of a lost worker again elsewhere."""
    distributed = optional_import("distributed", "--scheduler", "dask")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OSError(f"cannot reach the Dask scheduler at {address}: {error}") from None
    with client:
        if not client.nthreads():
            say(f"warning: the scheduler at {address} has no workers yet; waiting for one")
        # Bound beforehand, or Dask would look for tasks inside the tuple.
        futures = {
            client.submit(partial(perform, _for_a_worker(job)), key=f"rotvec-{uuid.uuid4()}"): job
            for job in jobs
        }
        for future in distributed.as_completed(futures, loop=client.loop):
            job = futures[future]
            try:
                outcome = future.result()
            except Exception as error:  # such as a file that kills every worker it meets
                outcome = Outcome(0, [], f"{job.source}: {error}")
            remove_drafts(job.output)
            yield job, outcome
