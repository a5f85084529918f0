"""Keeps an engine busy with the samples that are missing."""

import time
from collections.abc import Iterator

from restoration import RelightError
from sim.studies.store.ledger import Ledger
from sim.studies.workers.engines import Engine
from sim.studies.workers.interrupts import stop_if_interrupted
from sim.studies.workers.recording import MachineError, described

BATCH_SECONDS = 0.25
"""Long enough to hide the cost of handing work over, and short enough to lose without regret."""
LARGEST_BATCH = 2000
MOST_SETBACKS = 3


def work(engine: Engine, ledger: Ledger) -> Iterator[bool]:
    """Run samples until none is missing. Every now and then it yields whether there are workers.

    Raises:
        RelightError: Work was lost several times, and the first missing sample stayed the same.
    """
    flying: dict[int, range] = {}
    size, setbacks, stuck_at = 1, 0, -1
    while flying or ledger.unassigned:
        stop_if_interrupted()
        try:
            slots = engine.slots()
            while ledger.unassigned and len(flying) < slots:
                samples = ledger.assign(min(size, -(-ledger.unassigned // slots)))
                flying[samples.start] = samples
                engine.submit(samples)
            if not flying:
                time.sleep(BATCH_SECONDS)
            elif done := engine.collect(BATCH_SECONDS):
                batch, seconds = done
                ledger.add(batch)
                count = len(flying.pop(batch.start))
                fitting = int(count * BATCH_SECONDS / max(seconds, 1e-6))
                size = max(1, min(fitting, 8 * count, LARGEST_BATCH))
        except RelightError:
            raise
        except Exception as error:
            first = min(flying, default=stuck_at)
            setbacks, stuck_at = setbacks + 1 if first == stuck_at else 1, first
            if setbacks == MOST_SETBACKS:
                raise RelightError(_giving_up(first, error)) from error
            for start in sorted(flying, reverse=True):
                ledger.give_back(flying[start])
            flying, size, slots = {}, 1, 1
            engine.recover()
        yield slots > 0


def _giving_up(first: int, error: Exception) -> str:
    if isinstance(error, MachineError):
        cause = f"{error}. That is a fault of the machine or of Relight, so it was not stored"
    else:
        cause = f"{described(error)}. Check that the workers have enough memory, or use fewer"
    return (
        f"work was lost {MOST_SETBACKS} times in a row near sample {max(first, 0)}: {cause}. "
        "The same command goes on from where this one stopped"
    )
