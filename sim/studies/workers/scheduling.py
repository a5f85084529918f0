"""Keeps an engine busy with the samples that are missing."""

import time
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait

from restoration import RelightError
from sim.studies.store.ledger import Ledger
from sim.studies.workers.engines import Done, Engine

BATCH_SECONDS = 0.25
"""Long enough to hide the cost of handing work over, and short enough to lose without regret."""
LARGEST_BATCH = 2000
MOST_SETBACKS = 3


def work(engine: Engine, ledger: Ledger) -> Iterator[bool]:
    """Run samples until none is missing. Every now and then it yields whether there are workers.

    Raises:
        RelightError: Work was lost several times in a row.
    """
    flying: dict[Future[Done], range] = {}
    size, setbacks = 1, 0
    while flying or ledger.unassigned:
        try:
            slots = engine.slots()
            while ledger.unassigned and len(flying) < slots:
                samples = ledger.assign(min(size, -(-ledger.unassigned // slots)))
                try:
                    flying[engine.submit(samples)] = samples
                except Exception:
                    ledger.give_back(samples)
                    raise
            if not flying:
                time.sleep(BATCH_SECONDS)
            for future in wait(flying, BATCH_SECONDS, FIRST_COMPLETED).done:
                batch, seconds = future.result()
                ledger.add(batch)
                count, setbacks = len(flying.pop(future)), 0
                fitting = int(count * BATCH_SECONDS / max(seconds, 1e-6))
                size = max(1, min(fitting, 8 * count, LARGEST_BATCH))
        except RelightError:
            raise
        except Exception as error:
            setbacks += 1
            if setbacks == MOST_SETBACKS:
                first = min((samples.start for samples in flying.values()), default=ledger.done)
                raise RelightError(
                    f"the workers were lost {setbacks} times in a row, near sample {first} "
                    f"({type(error).__name__}: {error}); check that they have enough memory and "
                    "that the scheduler is up. The same command goes on from where this one stopped"
                ) from None
            for samples in sorted(flying.values(), key=lambda samples: -samples.start):
                ledger.give_back(samples)
            flying, size, slots = {}, 1, 1
            engine.recover()
        yield slots > 0
