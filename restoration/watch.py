"""The clock on a search: its time limit, Ctrl-C and progress, within reach of any loop."""

import math
import threading
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

REPORT_SECONDS = 0.1
LOOK_SECONDS = 0.05
OVERTIME_SECONDS = 1.0
SHORT_LOOP = 200
"""A loop with no more turns than this need not look at the clock."""


class Stopped(BaseException):
    """Ends a search from within. Like `KeyboardInterrupt`, it passes through any library."""


class Watch:
    """Counts seconds and nodes, and reports progress."""

    def __init__(self, seconds: float | None) -> None:
        self.nodes = 0
        self.interrupted = False
        self.strict = False
        """Whether the work at hand may be dropped."""
        self.spared_until = 0.0
        """It is not dropped before so many seconds, whatever the limit."""
        self.heavy = False
        """Whether the search's kernels may take long, and so must run aside."""
        self.tell: Callable[[bool], None] | None = None
        """Reports the state of the search, and whether it is compiling."""
        self.limit = math.inf if seconds is None else seconds
        self.left_out = 0.0
        """The seconds that went into loading and compiling."""
        self._began = time.perf_counter()
        self._reported = 0.0
        self._compiling_since: float | None = None
        self._is_announced = False
        self._thread = threading.get_ident()

    @property
    def seconds(self) -> float:
        """Time spent searching."""
        since = self._compiling_since
        return (time.perf_counter() if since is None else since) - self._began

    def leave_out(self, seconds: float) -> None:
        """Do not count time that went into loading."""
        self._began += seconds
        self.left_out += seconds

    def set_compiling(self, compiling: bool) -> None:
        """The clock stands still while either thread of the search waits for the compiler."""
        if self._compiling_since is not None:
            self.leave_out(time.perf_counter() - self._compiling_since)
        self._compiling_since, self._is_announced = (
            time.perf_counter() if compiling else None,
            False,
        )
        if compiling:
            self.report()

    def report(self) -> None:
        """Pass on the state of the search, at most ten times a second, and in its own thread."""
        if not self.tell or threading.get_ident() != self._thread:
            return
        compiling = self._compiling_since is not None
        if not self._is_announced if compiling else self.seconds >= self._reported + REPORT_SECONDS:
            self._reported, self._is_announced = 0.0 if compiling else self.seconds, compiling
            self.tell(compiling)

    def reason_to_stop(self) -> str | None:
        """What `Plan.stopped_by` would say if the search must stop now."""
        if self.interrupted:
            return "interrupt"
        return "time limit" if self.seconds >= self.limit else None


running: ContextVar[Watch | None] = ContextVar("running", default=None)
"""The watch of the search in progress."""


def out_of_time() -> bool:
    """Whether the search in progress has met its time limit, or Ctrl-C."""
    watch = running.get()
    return watch is not None and watch.reason_to_stop() is not None


def seconds_left() -> float:
    """Until the work at hand would be dropped, for a library that can keep a time limit."""
    watch = running.get()
    if watch is None or not watch.strict:
        return math.inf
    return max(max(watch.limit, watch.spared_until) - watch.seconds, 0.0)


def keep_time() -> None:
    """Look at the clock, and drop the work at hand if the search must stop."""
    if watch := running.get():
        watch.report()
        if watch.strict and watch.reason_to_stop() and watch.seconds >= watch.spared_until:
            raise Stopped


def paced(items: Collection[T]) -> Iterable[T]:
    """The items of a loop that looks at the clock as it goes, if it is long."""
    return items if len(items) <= SHORT_LOOP else _paced(items)


def _paced(items: Iterable[T]) -> Iterator[T]:
    for turn, item in enumerate(items):
        if not turn % 8:
            keep_time()
        yield item


@contextmanager
def strictly(strict: bool) -> Iterator[None]:
    """Allow or forbid the dropping of work. The first order is needed whatever the time."""
    if (watch := running.get()) is None:
        yield
        return
    before, watch.strict = watch.strict, strict
    try:
        yield
    finally:
        watch.strict = before


@contextmanager
def overtime() -> Iterator[None]:
    """For work after a search has stopped. It is dropped at the limit, but gets a moment first."""
    if watch := running.get():
        watch.spared_until = watch.spared_until or watch.seconds + OVERTIME_SECONDS
    with suppress(Stopped), strictly(True):
        yield


@contextmanager
def off_the_clock() -> Iterator[None]:
    """For loading a library, which is no part of the search."""
    began = time.perf_counter()
    yield
    if watch := running.get():
        watch.leave_out(time.perf_counter() - began)


def expect_heavy_kernels() -> None:
    """From now on the search in progress runs its kernels aside."""
    if watch := running.get():
        watch.heavy = True


def in_a_thread(job: Callable[[], T]) -> Future[T]:
    """Begin work in a thread that nothing waits for, not even the interpreter's exit."""
    outcome: Future[T] = Future()

    def work() -> None:
        try:
            outcome.set_result(job())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return outcome


def aside(job: Callable[[], T]) -> T:
    """Do work that cannot look at the clock in a thread, and look at it meanwhile.

    If the search stops first, the thread finishes by itself, and its result is dropped.
    """
    outcome = in_a_thread(job)
    while not wait([outcome], timeout=LOOK_SECONDS).done:
        keep_time()
    return outcome.result()
