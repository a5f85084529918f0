"""Where samples run: in this process, in a pool of processes, or on a Dask cluster."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from functools import lru_cache
from typing import Any

from restoration import RelightError
from scenarios.studies.model import Study
from sim.results.provenance import version
from sim.studies.store.batches import Batch
from sim.studies.workers.recording import Recorder

CONNECT_SECONDS = 10

Done = tuple[Batch, float]
"""Samples, and the seconds that they took."""


def _timed(recorder: Recorder, samples: range) -> Done:
    began = time.perf_counter()
    return recorder.record(samples.start, samples.stop), time.perf_counter() - began


@lru_cache(maxsize=4)
def _recorder(packed: bytes) -> Recorder:
    return Recorder(pickle.loads(packed))


def relight_samples(packed: bytes, release: str, samples: range) -> Done:
    """A worker's task. It carries the study along, so a new worker can take it at any time."""
    if release != version():
        raise RelightError(f"a worker has Relight {version()}; install {release} on every machine")
    return _timed(_recorder(packed), samples)


class Engine:
    """Runs samples in this process, which needs no start and lets a debugger in."""

    def __init__(self, study: Study) -> None:
        self._recorder = Recorder(study)

    def slots(self) -> int:
        """How many ranges of samples to have under way."""
        return 1

    def submit(self, samples: range) -> Future[Done]:
        """Begin on some samples."""
        future: Future[Done] = Future()
        future.set_result(_timed(self._recorder, samples))
        return future

    def recover(self) -> None:
        """Get ready for more work after some was lost."""

    def close(self) -> None:
        """Drop what is under way."""


class Pool(Engine):
    """Processes on this machine.

    The first sample runs here. That imports and compiles what the planner needs once, and not in
    each worker. Workers are forked where that is safe, which takes no time.
    """

    def __init__(self, study: Study, workers: int) -> None:
        self._packed, self._workers = pickle.dumps(study), workers
        self._here: Engine | None = Engine(study)
        self._pool: ProcessPoolExecutor | None = None

    def slots(self) -> int:
        return 1 if self._here else 2 * self._workers

    def submit(self, samples: range) -> Future[Done]:
        if self._here:
            here, self._here = self._here, None
            return here.submit(samples)
        if self._pool is None:
            safe = sys.platform == "linux" and threading.active_count() == 1
            context = multiprocessing.get_context("fork" if safe else "spawn")
            self._pool = ProcessPoolExecutor(self._workers, context, _serve)
        return self._pool.submit(relight_samples, self._packed, version(), samples)

    def recover(self) -> None:
        self.close()

    def close(self) -> None:
        if self._pool is not None:
            pool, self._pool = self._pool, None
            for process in list(pool._processes.values()):  # Public only from Python 3.14.
                process.kill()
            pool.shutdown(cancel_futures=True)


def _serve() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def watch() -> None:
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


class Cluster(Engine):
    """A Dask scheduler, which itself hands the work of a lost worker to another."""

    def __init__(self, study: Study, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise RelightError("--scheduler needs Dask: pip install 'relight[cluster]'") from None
        try:
            self._client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise RelightError(
                f"no Dask scheduler answers at {address!r} ({error}); start one with "
                "`dask scheduler`, and give the address that it prints, such as tcp://HOST:8786"
            ) from None
        self._executor: Executor = self._client.get_executor(pure=False)
        self._packed = pickle.dumps(study)
        self._threads, self._asked_at = 0, 0.0

    def slots(self) -> int:
        if not self._threads or time.monotonic() > self._asked_at + 2:
            self._threads = sum(self._client.nthreads().values())
            self._asked_at = time.monotonic()
        return 2 * self._threads

    def submit(self, samples: range) -> Future[Done]:
        return self._executor.submit(relight_samples, self._packed, version(), samples)

    def recover(self) -> None:
        self._threads = 0

    def close(self) -> None:
        self._client.close(timeout=CONNECT_SECONDS)


def engine_for(study: Study, workers: int | None, scheduler: str | None) -> Engine:
    """A cluster if there is a scheduler; else a worker for each core, unless told how many."""
    if scheduler is not None:
        return Cluster(study, scheduler)
    if workers is None:
        usable = getattr(os, "sched_getaffinity", None)
        workers = len(usable(0)) if usable else min(os.cpu_count() or 1, 61)
    return Engine(study) if workers == 1 else Pool(study, workers)
