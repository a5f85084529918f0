"""What every search has in common, and the loop that runs searches within their limits.

A search is a generator. Before each short stretch of work it yields the number of nodes that the
stretch will take, and it keeps its best order and its bound up to date. So it can be dropped at
any moment, and what it does never depends on the clock.
"""

import math
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from restoration.errors import PlanningError
from restoration.numeric import COST_ROUNDING
from restoration.plans import Progress
from restoration.watch import Stopped, Watch, running, strictly

Work = Iterator[int]

NEGLIGIBLE = 1e-9
"""A difference of cost that is nothing, for loads of a MW or more at a price of 1 or more."""
ANY_ORDER = 1e100
"""As a gap, it ends a search at the first order that is allowed."""
RESCALE_AT = 1e-3
"""A search starts afresh when what is at stake has fallen to this share."""


@dataclass(frozen=True)
class Limits:
    """When to stop."""

    gap: float
    seconds: float | None
    nodes: int | None
    memory_mb: float
    negligible: float = NEGLIGIBLE

    def __post_init__(self) -> None:
        if not 0 <= self.gap < math.inf:
            raise PlanningError(f"the gap is a share of the cost, 0 or more, not {self.gap}")
        for name, limit in (("time", self.seconds), ("node", self.nodes)):
            if limit is not None and not limit >= 0:
                raise PlanningError(f"the {name} limit must be 0 or more, not {limit}")
        if not 0 < self.memory_mb < math.inf:
            raise PlanningError(f"the memory budget must be above 0 MB, not {self.memory_mb}")

    @property
    def least_saving(self) -> float:
        """The share of the best cost that another order must save to matter."""
        return max(0.999 * self.gap, COST_ROUNDING)

    def gap_of(self, cost: float, bound: float, size: float = 0.0) -> float:
        """How much cheaper than `cost` an order might be, as a share of the cost.

        `size` is the sum of its terms without their signs, which its rounding goes by.
        """
        if cost == math.inf:
            return math.inf
        if cost - bound <= self.negligible + 4 * COST_ROUNDING * max(abs(cost), size):
            return 0.0
        return (cost - bound) / (abs(cost) or abs(bound))


class Search:
    """The best order of some pieces so far, and a true lower bound on their cost."""

    last_limit = "precision limit"
    """What has stopped it if its work ends unproved, with memory to spare."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.order: list[int] = []
        self.cost = math.inf
        self.bound = -math.inf
        self.floor = -math.inf
        """The cost with each piece at its best, once that is known."""
        self.work: Work = iter(())
        self.out_of_memory = False
        """Set by work that ends for that reason. Any other that ends unproved lacks digits."""

    @property
    def cutoff(self) -> float:
        """An order matters only if it costs less than this."""
        if self.cost == math.inf:
            return math.inf
        return self.cost - self.limits.least_saving * abs(self.cost)

    @property
    def closed(self) -> bool:
        """Whether the order is proved to within the gap."""
        limits = self.limits
        return self.bound == math.inf or limits.gap_of(self.cost, self.bound) <= limits.gap

    @property
    def stake(self) -> float:
        """The most that a better order could save. None has a piece that far above its best."""
        return max(self.cost - self.floor, 0.0) if self.cost < math.inf else math.inf

    def offer(self, order: list[int], cost: float) -> None:
        """Keep an order if it is the best so far."""
        if cost < self.cost or not self.order:
            self.order, self.cost = order, cost
            self.bound = min(self.bound, cost)

    def prove(self, bound: float) -> None:
        """Record that no order costs less than `bound`, or than the best order if that is less."""
        self.bound = min(max(self.bound, bound), self.cost)

    def start(self) -> None:
        """Find some order and some bound, quickly, whatever the time."""
        if not self.order or self.floor == -math.inf:
            with strictly(False):
                self._start()
            self.prove(self.floor)

    def _start(self) -> None:
        """Offer an order, and set the floor."""

    def result(self, stopped_by: str) -> list[int]:
        """The order to report."""
        if not self.order or self.bound == -math.inf:
            self.start()
        return self.order


def rescaling(search: Search, attempt: Callable[[], Work]) -> Work:
    """Work that takes its units and its prices from the stake, begun again when that has shrunk.

    While the best order pays a penalty of 1e15, ordinary costs are lost in the rounding. Each
    attempt allows for its own rounding in what it proves, so a later one only proves more.
    """
    while True:
        before = first = search.cost
        for asked in attempt():
            first = search.cost if first == math.inf else first
            yield asked
            if search.stake < RESCALE_AT * (first - search.floor) < math.inf:
                break
        else:
            shrunk = search.cost < before and search.stake <= 0.5 * (before - search.floor)
            if search.closed or search.out_of_memory or not shrunk:
                return


def advance(searches: Sequence[Search]) -> Work:
    """Several searches as one, each taking a turn until it has closed or ended."""
    waiting = list(searches)
    while waiting:
        turn, waiting = waiting, []
        for search in turn:
            asked = None if search.closed else next(search.work, None)
            if asked is not None:
                waiting.append(search)
                yield asked


def run(searches: Sequence[Search], limits: Limits, watch: Watch) -> str:
    """Advance the searches in turn until they end or a limit is met; say which it was."""
    nodes = math.inf if limits.nodes is None else limits.nodes
    stopped_by, over = "done", [0.0, 0.0]
    waiting = [(search, 0) for search in searches]
    while waiting:
        turn, waiting = waiting, []
        for search, asked in turn:
            if reason := watch.reason_to_stop():
                return reason
            following = None
            if watch.nodes + asked > nodes:
                stopped_by = "node limit"
            else:
                watch.nodes += asked
                try:
                    watch.strict = True
                    following = next(search.work, None)
                except Stopped:
                    return watch.reason_to_stop() or "interrupt"
                finally:
                    watch.strict = False
            if following is not None and not search.closed:
                waiting.append((search, following))
            else:
                over = [over[0] + search.cost, over[1] + search.bound]
            watch.report()
        best = sum([search.cost for search, _ in waiting], over[0])
        bound = sum([search.bound for search, _ in waiting], over[1])
        if bound == math.inf or limits.gap_of(best, bound) <= limits.gap:
            return "done"
    if stopped_by == "done" and searches:
        return "memory limit" if any(s.out_of_memory for s in searches) else searches[0].last_limit
    return stopped_by


def reporter(
    searches: Sequence[Search], limits: Limits, watch: Watch, progress: Callable[[Progress], None]
) -> Callable[[bool], None]:
    """For `Watch.tell`."""

    def tell(compiling: bool) -> None:
        best = sum(search.cost for search in searches)
        bound = sum(search.bound for search in searches)
        gap = limits.gap_of(best, bound)
        progress(Progress(best, bound, gap, watch.nodes, watch.seconds, compiling))

    return tell


@contextmanager
def watching(watch: Watch) -> Iterator[None]:
    """Turn the first Ctrl-C into a flag, since an exception cannot cross a compiled kernel."""

    def interrupt(*_: object) -> None:
        watch.interrupted = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    token = running.set(watch)
    try:
        with on_ctrl_c(interrupt):
            yield
    finally:
        running.reset(token)


@contextmanager
def on_ctrl_c(handler: Callable[..., None]) -> Iterator[None]:
    """Give Ctrl-C to `handler`, unless this is not the main thread or somebody has taken it."""
    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if ours:
        signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
