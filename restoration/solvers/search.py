"""What every search has in common, and the loop that runs searches within their limits.

A search is a generator. Before each short stretch of work it yields the number of nodes that the
stretch will take, and it keeps its best order and its bound up to date. So it can be dropped at
any yield, and what it does never depends on the clock.
"""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from restoration.errors import PlanningError
from restoration.plans import Progress

Work = Iterator[int]

ROUNDING = 1e-11
"""Costs closer than this share of their size are the same cost."""
NEGLIGIBLE = 1e-9
REPORT_SECONDS = 0.1


@dataclass(frozen=True)
class Limits:
    """When to stop."""

    gap: float
    seconds: float | None
    nodes: int | None
    memory_mb: float

    def __post_init__(self) -> None:
        if not 0 <= self.gap < math.inf:
            raise PlanningError(f"the gap is a share of the cost, 0 or more, not {self.gap}")
        for name, limit in (("time", self.seconds), ("node", self.nodes)):
            if limit is not None and not limit >= 0:
                raise PlanningError(f"the {name} limit must be 0 or more, not {limit}")
        if not 0 < self.memory_mb < math.inf:
            raise PlanningError(f"the memory budget must be above 0 MB, not {self.memory_mb}")


def relative_gap(cost: float, bound: float) -> float:
    """How much cheaper than `cost` an order might be, as a share of the cost."""
    if cost == math.inf:
        return math.inf
    if cost - bound <= NEGLIGIBLE + 4 * ROUNDING * abs(cost):
        return 0.0
    return (cost - bound) / (abs(cost) or abs(bound))


class Search:
    """The best order of some pieces so far, and a true lower bound on their cost."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.order: list[int] = []
        self.cost = math.inf
        self.bound = -math.inf
        self.work: Work = iter(())

    @property
    def cutoff(self) -> float:
        """An order matters only if it costs less than this."""
        if self.cost == math.inf:
            return math.inf
        return self.cost - max(0.999 * self.limits.gap, ROUNDING) * abs(self.cost)

    @property
    def closed(self) -> bool:
        """Whether the order is proved to within the gap."""
        return self.bound == math.inf or relative_gap(self.cost, self.bound) <= self.limits.gap

    def offer(self, order: list[int], cost: float) -> None:
        """Keep an order if it is the best so far."""
        if cost < self.cost or not self.order:
            self.order, self.cost = order, cost

    def prove(self, bound: float) -> None:
        """Record that no order costs less than `bound`, or than the best order if that is less."""
        self.bound = min(max(self.bound, bound), self.cost)

    def start(self) -> None:
        """Find some order and some bound, quickly. Called if the work has not found them."""

    def result(self, stopped_by: str) -> list[int]:
        """The order to report."""
        if not self.order or self.bound == -math.inf:
            self.start()
        return self.order


def advance(searches: Sequence[Search]) -> Work:
    """Several searches as one, each taking a turn until it has closed or ended."""
    waiting = list(searches)
    while waiting:
        for search in tuple(waiting):
            asked = None if search.closed else next(search.work, None)
            if asked is None:
                waiting.remove(search)
            else:
                yield asked


class Watch:
    """Counts seconds and nodes, and reports progress."""

    def __init__(self, progress: Callable[[Progress], None] | None) -> None:
        self.nodes = 0
        self.interrupted = False
        self.searches: Sequence[Search] = ()
        self.time_limit = math.inf
        self._progress = progress
        self._began = time.perf_counter()
        self._reported = 0.0

    @property
    def seconds(self) -> float:
        """Time spent searching."""
        return time.perf_counter() - self._began

    def leave_out(self, seconds: float) -> None:
        """Do not count time that went into compiling or loading."""
        self._began += seconds

    def report(self, compiling: bool = False) -> None:
        """Pass on the state of the search, at most ten times a second."""
        if self._progress and (compiling or self.seconds >= self._reported + REPORT_SECONDS):
            self._reported = 0.0 if compiling else self.seconds
            best = sum(search.cost for search in self.searches)
            bound = sum(search.bound for search in self.searches)
            gap = relative_gap(best, bound)
            self._progress(Progress(best, bound, gap, self.nodes, self.seconds, compiling))


running: ContextVar[Watch | None] = ContextVar("running", default=None)
"""The watch of the search in progress, which the compiler reports to."""


@contextmanager
def off_the_clock() -> Iterator[None]:
    """For loading a library, which is no part of the search."""
    began = time.perf_counter()
    yield
    if watch := running.get():
        watch.leave_out(time.perf_counter() - began)


def out_of_time() -> bool:
    """For work that cannot yield: whether the search will be dropped at its next yield anyway."""
    watch = running.get()
    if watch is None:
        return False
    watch.report()
    return watch.interrupted or watch.seconds >= watch.time_limit


def run(searches: Sequence[Search], limits: Limits, watch: Watch) -> str:
    """Advance the searches in turn until they end or a limit is met; say which it was."""
    watch.searches = searches
    watch.time_limit = math.inf if limits.seconds is None else limits.seconds
    nodes = math.inf if limits.nodes is None else limits.nodes
    stopped_by = "done"
    with _watching(watch):
        waiting = [(search, 0) for search in searches]
        while waiting:
            turn, waiting = waiting, []
            for search, asked in turn:
                if watch.interrupted:
                    return "interrupt"
                if watch.seconds >= watch.time_limit:
                    return "time limit"
                if watch.nodes + asked > nodes:
                    stopped_by = "node limit"
                    continue
                watch.nodes += asked
                following = next(search.work, None)
                if not search.closed:
                    if following is not None:
                        waiting.append((search, following))
                    elif stopped_by == "done":
                        stopped_by = "memory limit"
                watch.report()
            best = sum(search.cost for search in searches)
            if relative_gap(best, sum(search.bound for search in searches)) <= limits.gap:
                return "done"
    return stopped_by


@contextmanager
def _watching(watch: Watch) -> Iterator[None]:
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
