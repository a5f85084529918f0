"""Runs samples on a Dask cluster, on those workers that have been seen to hold our code."""

import math
import pickle
import threading
import time
from collections.abc import Callable, Collection
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

from restoration import RelightError
from restoration.watch import in_a_thread
from scenarios.extras import install_hint
from scenarios.studies.model import Study
from sim.studies.workers.engines import Done, WorkerLostError, timed
from sim.studies.workers.fingerprint import fingerprint
from sim.studies.workers.interrupts import interruptible, stop_if_interrupted
from sim.studies.workers.recording import Recorder, described

CONNECT_SECONDS = 10.0
ANSWER_SECONDS = 30.0
"""A scheduler that is silent for this long is taken to be frozen."""
CLOSE_SECONDS = 2.0
ROLL_CALL_SECONDS = 2.0
MOST_NAMED = 5


def relight_fingerprint() -> str:
    """Asked of each machine. To unpickle it is to import all that a task needs."""
    return fingerprint()


def relight_samples(packed: bytes, code: str, samples: range) -> Done:
    """A worker's task. It carries the study along, so a new worker can take it at any time."""
    if code != fingerprint():
        raise WorkerLostError("a worker was replaced by one with other code")
    return timed(_recorder(packed, threading.get_ident()), samples)


@lru_cache(maxsize=256)
def _recorder(packed: bytes, thread: int) -> Recorder:
    """One for each thread, since a recorder keeps its latest order."""
    return Recorder(pickle.loads(packed))


class Cluster:
    """A Dask scheduler, which itself hands the work of a lost worker to another.

    A call to a frozen scheduler or worker never returns, so each is made in a thread of its own.
    """

    def __init__(self, study: Study, address: str) -> None:
        try:
            with interruptible():
                from distributed import Client
        except ImportError:
            raise RelightError(f"--scheduler needs Dask: {install_hint('cluster')}") from None
        self._address, self._packed = address, pickle.dumps(study)
        self._threads: dict[str, int] = {}
        """By the address of each worker that has our code."""
        self._checks: dict[str, Future[Any]] = {}
        self._silent: set[str] = set()
        self._flying: dict[Future[Done], set[str]] = {}
        """With the workers that each may run on."""
        self._called_at, self._scheduler_checked = -math.inf, False
        connect = partial(Client, address, timeout=CONNECT_SECONDS, set_as_default=False)
        try:
            self._client: Any = _answer(connect, CONNECT_SECONDS + CLOSE_SECONDS)
        except (OSError, ValueError, TypeError) as error:
            raise RelightError(
                f"no Dask scheduler answers at {address!r} ({error}); start one with "
                "`dask scheduler`, and give the address that it prints, such as tcp://HOST:8786"
            ) from None

    def slots(self) -> int:
        if not self._threads or time.monotonic() > self._called_at + ROLL_CALL_SECONDS:
            self._call_roll()
        return 2 * sum(self._threads.values())

    def submit(self, samples: range) -> None:
        executor = self._client.get_executor(pure=False, workers=list(self._threads))
        future = executor.submit(relight_samples, self._packed, fingerprint(), samples)
        self._flying[future] = set(self._threads)

    def collect(self, seconds: float) -> Done | None:
        for future in wait(self._flying, seconds, FIRST_COMPLETED).done:
            del self._flying[future]
            return future.result()
        if any(allowed.isdisjoint(self._threads) for allowed in self._flying.values()):
            raise WorkerLostError("the workers left the cluster")
        return None

    def recover(self) -> None:
        self._flying, self._threads = {}, {}

    def close(self) -> None:
        wait([in_a_thread(partial(self._client.close, timeout=CLOSE_SECONDS))], CLOSE_SECONDS)

    def _ask(self, question: Callable[[], Any]) -> Any:
        try:
            return _answer(question, ANSWER_SECONDS)
        except Exception as error:
            raise RelightError(
                f"the Dask scheduler at {self._address!r} has stopped answering "
                f"({described(error)}). The same command goes on from where this one stopped"
            ) from None

    def _call_roll(self) -> None:
        """Forget the workers that have left, and check those that have joined."""
        present: dict[str, int] = self._ask(self._client.nthreads)
        self._threads = {at: count for at, count in self._threads.items() if at in present}
        self._checks = {at: check for at, check in self._checks.items() if at in present}
        if new := [at for at in present if at not in self._threads and at not in self._checks]:
            run = partial(self._client.run, relight_fingerprint, on_error="return")
            self._checks |= {at: in_a_thread(partial(run, workers=[at])) for at in new}
            if not self._threads:
                _wait_for_all([self._checks[at] for at in new], CONNECT_SECONDS)
        answers = {}
        for at in [at for at, check in self._checks.items() if check.done()]:
            with suppress(Exception):  # It is asked again, if it is still there.
                answers[at] = self._checks.pop(at).result()[at]
        # A worker that is leaving cannot be reached either. It counts if it stays, and none works.
        silent = {at for at, answer in answers.items() if isinstance(answer, OSError)}
        excused = silent if self._threads else silent - self._silent
        self._silent |= silent
        faults = [
            f"the Dask worker {at} {why}"
            for at, answer in answers.items()
            if at not in excused and (why := _unfit(answer))
        ]
        faults += self._check_scheduler()
        if faults:
            more = len(faults) - MOST_NAMED
            raise RelightError(
                "\n".join([*faults[:MOST_NAMED], *[f"... and {more} more"] * (more > 0)])
                + "\ninstall this very copy of Relight on every machine, and start Dask there again"
            )
        self._threads |= {at: present[at] for at, a in answers.items() if a == fingerprint()}
        self._called_at = time.monotonic()

    def _check_scheduler(self) -> list[str]:
        """It runs no sample, but unpickles each task."""

        def answer() -> object:
            try:
                return self._client.run_on_scheduler(relight_fingerprint)
            except Exception as error:
                return error

        if self._scheduler_checked:
            return []
        found, self._scheduler_checked = self._ask(answer), True
        why = _unfit(found) if isinstance(found, Exception) else ""
        return [f"the Dask scheduler {self._address} {why}"] * bool(why)


def _unfit(answer: object) -> str:
    """What is wrong with a machine, by its fingerprint or its error; empty if nothing is."""
    if answer == fingerprint():
        return ""
    if isinstance(answer, OSError):
        return f"cannot be checked ({described(answer)})"
    if not isinstance(answer, Exception):
        return f"has other code than this Relight (source {answer}, not {fingerprint()})"
    cause = described(answer).removeprefix("Exception: ")  # Dask's wrapping.
    return f"has no Relight, or one with other code ({cause})"


def _wait_for_all(futures: Collection[Future[Any]], seconds: float) -> bool:
    """Whether they finished in time. Ctrl-C ends the wait."""
    for _ in range(math.ceil(seconds / 0.1)):  # Counted, so that a suspended laptop loses no time.
        if not wait(futures, 0.1).not_done:
            return True
        stop_if_interrupted()
    return False


def _answer(call: Callable[[], Any], seconds: float) -> Any:
    future = in_a_thread(call)
    if not _wait_for_all([future], seconds):
        raise TimeoutError(f"timed out after {seconds:g} s")
    return future.result()
