"""Chooses where samples run."""

import multiprocessing
import os
import sys

from scenarios.studies.model import Study
from sim.studies.workers.cluster import Cluster
from sim.studies.workers.engines import Engine, InProcess
from sim.studies.workers.pool import Pool

MOST_ON_WINDOWS = 61
"""Windows waits for at most 63 handles at once, and Python's own pools leave two spare."""


def engine_for(study: Study, workers: int | None, scheduler: str | None) -> Engine:
    """A cluster if there is a scheduler; else processes on this machine."""
    if scheduler is not None:
        return Cluster(study, scheduler)
    count = worker_count(workers)
    return InProcess(study) if count == 1 else Pool(study, count)


def worker_count(asked: int | None) -> int:
    """One for each core unless told how many, and no more than this process may have."""
    if multiprocessing.current_process().daemon:  # A pool's worker may have no children.
        return 1
    if asked is None:
        usable = getattr(os, "sched_getaffinity", None)
        asked = len(usable(0)) if usable else os.cpu_count() or 1
    return min(asked, MOST_ON_WINDOWS) if sys.platform == "win32" else asked
