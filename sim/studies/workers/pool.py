"""Runs samples in processes on this machine.

Each worker has a pipe of its own, and no thread or lock is shared. The pools of the standard
library have one pipe for all results, on which they wait for ever if a worker dies while writing.
"""

import pickle
from collections import deque
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from typing import Any

from scenarios.studies.model import Study
from sim.studies.workers.engines import Done, InProcess, WorkerLostError, timed
from sim.studies.workers.interrupts import interruptible, shielded
from sim.studies.workers.processes import start_process
from sim.studies.workers.recording import MachineError, Recorder, described

RANGES_EACH = 2
"""One to work on, and one to go on with."""


@dataclass
class _Worker:
    process: BaseProcess
    pipe: Any
    ranges: int | None = None
    """How many it has under way; None until it has asked for the study."""


class Pool:
    """The first sample runs here, which imports and compiles once what all the workers need."""

    def __init__(self, study: Study, workers: int) -> None:
        self._packed, self._most = pickle.dumps(study), workers
        self._here: InProcess | None = InProcess(study)
        self._workers: list[_Worker] = []
        self._queue: deque[range] = deque()

    def slots(self) -> int:
        return 1 if self._here else RANGES_EACH * self._most

    def submit(self, samples: range) -> None:
        if self._here:
            self._here.submit(samples)
            return
        self._queue.append(samples)
        if len(self._workers) < self._most:
            self._hire()

    def collect(self, seconds: float) -> Done | None:
        if self._here:
            done, self._here = self._here.collect(seconds), None
            return done
        self._hand_out()
        ready = wait([worker.pipe for worker in self._workers], seconds)
        worker = next((worker for worker in self._workers if worker.pipe in ready), None)
        if worker is None:
            return None
        self._workers.remove(worker)
        self._workers.append(worker)  # The others are heard first next time.
        return self._hear(worker)

    def recover(self) -> None:
        self.close()

    def close(self) -> None:
        with shielded():
            for worker in self._workers:
                worker.process.kill()
            for worker in self._workers:
                worker.process.join()
                worker.pipe.close()
            self._workers.clear()
            self._queue.clear()

    def _hire(self) -> None:
        """Start a worker. If the machine allows no more, those that there are will do."""
        try:
            with shielded():
                # The study may hold objects of classes that the user's script defines.
                started = start_process(_serve, needs_script=b"__main__" in self._packed)
                self._workers.append(_Worker(*started))
        except OSError:
            if not self._workers:
                raise
            self._most = len(self._workers)

    def _hand_out(self) -> None:
        for level in range(RANGES_EACH):
            for worker in self._workers:
                if self._queue and worker.ranges == level:
                    worker.ranges = level + 1
                    with suppress(OSError):  # It has died, which the next read will show.
                        worker.pipe.send(self._queue.popleft())

    def _hear(self, worker: _Worker) -> Done | None:
        try:
            with interruptible():  # A worker may be frozen in the middle of its message.
                answer: Done | MachineError | None = worker.pipe.recv()
                if answer is None:
                    worker.pipe.send_bytes(self._packed)
        except (EOFError, OSError):
            worker.process.join(1)
            raise WorkerLostError(_ending(worker.process.exitcode)) from None
        if isinstance(answer, MachineError):
            raise answer
        worker.ranges = worker.ranges - 1 if worker.ranges else 0
        return answer


def _ending(status: int | None) -> str:
    if status is not None and status < 0:
        return f"a worker was killed by signal {-status}"
    return f"a worker ended with exit status {status}"


def _serve(pipe: Any) -> None:
    """A worker's life: ask for the study, and then answer each range of samples."""
    with suppress(EOFError, OSError):  # The parent has gone.
        try:
            pipe.send(None)
            recorder = Recorder(pickle.loads(pipe.recv_bytes()))
            while True:
                pipe.send(timed(recorder, pipe.recv()))
        except Exception as error:
            pipe.send(error if isinstance(error, MachineError) else MachineError(described(error)))
