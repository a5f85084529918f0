"""What a study gives back."""

from dataclasses import astuple, dataclass, field, replace
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from restoration import RelightError
from restoration.numeric import Flags, Floats
from sim.results.appraisal import cheapest
from sim.results.tables import columns, pick
from sim.studies import estimates
from sim.studies.store.batches import FIGURES, OF_DEADLINES
from sim.studies.store.manifest import Manifest
from sim.studies.tally import Tally

_BY_KNOWLEDGE = ("fixed", "ranked", "bnb", "replan", "hindsight")


@dataclass(frozen=True)
class MethodSummary:
    """How one method did. A figure is None where there are too few samples for it."""

    mean: float | None
    """The mean cost; with `at_least_one`, that given a trip, like all the figures but `plain_`."""
    stderr: float | None
    ci95: tuple[float, float] | None
    p95: float | None
    p95_stderr: float | None
    cvar95: float | None
    """The mean cost of the worst 5 % of the samples."""
    cvar95_stderr: float | None
    unserved_mwh: float | None
    unserved_mwh_stderr: float | None
    restored_min: float | None
    """The mean minute of the last pickup, or of the horizon where load stayed off."""
    restored_min_stderr: float | None
    restored_min_p95: float | None
    unrestored: int
    """How many samples ended with load still off."""
    plans: int
    """How many times an order was searched for."""
    unproved: int
    """How many of the plans stopped at the node limit."""
    mean_given_trip: float | None = None
    """With `at_least_one`, `mean` under its full name."""
    plain_mean: float | None = None
    """With `at_least_one`, the mean cost when the times without a trip count as 0."""
    plain_ci95: tuple[float, float] | None = None
    late: dict[str, float] = field(default_factory=dict, hash=False)
    """For each load or start with a deadline, the share of the samples that missed it."""
    gave_up: int = 0
    """In how many samples a plan was made without some deadline that could not be kept."""


class Difference(NamedTuple):
    """The cost of `method` less that of `baseline` on the same draws; negative if it saves."""

    method: str
    baseline: str
    mean: float | None
    stderr: float | None
    ci95: tuple[float, float] | None
    share: float | None
    """The mean as a share of the baseline's."""


class LoadMean(NamedTuple):
    """A load's mean outage, until its last piece is back, and its mean cost."""

    method: str
    load: str
    outage_min: float | None
    outage_min_stderr: float | None
    cost: float | None
    cost_stderr: float | None


class DeadlineShare(NamedTuple):
    """How often a method missed a load's deadline, as shares of the samples."""

    method: str
    load: str
    late: float | None
    late_stderr: float | None
    given_up: float | None
    """How often it planned without the deadline, as it saw no way to keep it."""


class StudyResult:
    """The figures of a study. Failed samples are counted, and left out for every method."""

    def __init__(self, manifest: Manifest, tally: Tally) -> None:
        self.about = manifest
        """The study's name, seed, currency, assumptions, digest and the like."""
        self.samples = tally.count
        """How many were drawn, the failed ones included."""
        self.error = tally.error()
        """How far the widest 95 % interval of a mean cost reaches, as a share of that mean."""
        self.seldom_drawn = tally.seldom()
        """Declared trips, surprises and values too rare so far for the intervals, with counts."""
        self.skewed = tally.skewed()
        """Whether too few samples carry a mean cost for its interval to hold."""
        self.trip_chance = manifest.trip_chance
        """With `at_least_one`, the chance of a trip. Each method then has a `plain_mean` too."""
        self._batch, self._loads = tally.samples(), tally.loads
        self.failures = dict(sorted(self._batch.errors.items()))
        """The cause of each failed sample, by index."""
        self._good: Flags = np.ones(self.samples, bool)
        self._good[list(self.failures)] = False
        self.methods = {name: self._summary(name) for name in manifest.methods}
        """By name, each with `mean`, `stderr`, `ci95`, `p95`, `cvar95` and its other figures."""

    def values(self, method: str, figure: str = "cost") -> Floats:
        """One of a method's columns of the table of samples, without the failed ones."""
        return self._batch.figures[self._good, self._place(method), FIGURES.index(figure)]

    @cached_property
    def differences(self) -> tuple[Difference, ...]:
        """Each method against each that knows less."""
        found = []
        for baseline, method in combinations([m for m in _BY_KNOWLEDGE if m in self.methods], 2):
            paired = self.values(method) - self.values(baseline)
            change, base = estimates.mean(paired), self.methods[baseline].mean
            share = change.value / abs(base) if base and change.value is not None else None
            ci95 = estimates.interval(change, len(paired))
            found.append(Difference(method, baseline, *change, ci95, share))
        return tuple(found)

    @property
    def baseline(self) -> str | None:
        """Of `fixed` and `ranked`, the one that was run and has the lower mean cost."""
        return cheapest({name: summary.mean for name, summary in self.methods.items()})

    @cached_property
    def loads(self) -> tuple[LoadMean, ...]:
        """Each load under each method."""
        at = self._loads.at
        return tuple(
            LoadMean(method, load, *at(place, 0, column), *at(place, 1, column))
            for place, method in enumerate(self.methods)
            for column, load in enumerate(self.about.loads)
        )

    @cached_property
    def deadlines(self) -> tuple[DeadlineShare, ...]:
        """Each deadline under each method."""
        late, given_up = self._batch.late[self._good], self._batch.given_up[self._good]
        return tuple(
            DeadlineShare(
                method,
                load,
                *estimates.mean(late[:, place, column].astype(float)),
                estimates.mean(given_up[:, place, column].astype(float)).value,
            )
            for place, method in enumerate(self.about.methods)
            for column, load in enumerate(self.about.deadlines)
        )

    @cached_property
    def drivers(self) -> dict[str, float]:
        """Each input's rank correlation with the first method's cost, the strongest first."""
        costs, inputs = self.values(self.about.methods[0]), self._batch.inputs[self._good]
        found = {
            name: estimates.rank_correlation(column, costs)
            for name, column in zip(self.about.inputs, inputs.T, strict=True)
            if len(column) and column.min() < column.max()
        }
        return dict(sorted(found.items(), key=lambda item: -abs(item[1])))

    @cached_property
    def out_of_range(self) -> list[dict[str, Any]]:
        """The inputs with draws outside their range: in how many samples, and the rule applied."""
        counts = self._batch.out_of_range.sum(axis=0).tolist()
        rows = zip(self.about.inputs, counts, self.about.out_of_range, strict=True)
        return [{"input": name, "samples": n, "rule": rule} for name, n, rule in rows if n]

    def losses(self, method: str, minutes: Floats) -> Floats:
        """The cumulative loss of the first 1,000 samples (rows) at each of `minutes`."""
        curves = self._batch.losses[:, self._place(method)]
        curves = curves[self._good[: len(curves)]]
        steps = np.linspace(0, 1, curves.shape[1])
        ends = self.values(method, "restored_min")
        rows = [np.interp(minutes, end * steps, y) for end, y in zip(ends, curves, strict=False)]
        return np.reshape(rows, (len(rows), len(minutes)))

    def table(self, name: str = "methods") -> dict[str, Any]:
        """Columns for `pandas.DataFrame`, of methods, differences, loads, deadlines or samples."""
        summaries = [(method, *astuple(summary)) for method, summary in self.methods.items()]
        tables = {
            "methods": lambda: columns(["method", *MethodSummary.__annotations__], summaries),
            "differences": lambda: columns(Difference._fields, self.differences),
            "loads": lambda: columns(LoadMean._fields, self.loads),
            "deadlines": lambda: columns(DeadlineShare._fields, self.deadlines),
            "samples": self._sample_columns,
        }
        return pick(tables, name)()

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data, as `relight study --json` prints it."""
        about = self.about
        return {
            "study": about.name,
            "scenario": about.scenario,
            "currency": about.currency,
            "seed": about.seed,
            "samples": self.samples,
            "failed": len(self.failures),
            "trip_chance": self.trip_chance,
            "methods": {name: _listed(vars(summary)) for name, summary in self.methods.items()},
            "differences": [_listed(difference._asdict()) for difference in self.differences],
            "baseline": self.baseline,
            "loads": [row._asdict() for row in self.loads],
            "deadlines": [row._asdict() for row in self.deadlines],
            "drivers": self.drivers,
            "out_of_range": self.out_of_range,
            "seldom_drawn": self.seldom_drawn,
            "skewed": self.skewed,
            "failures": [{"sample": index, "cause": why} for index, why in self.failures.items()],
            "digest": about.digest,
        }

    def __repr__(self) -> str:
        means = ", ".join(f"{name}={summary.mean}" for name, summary in self.methods.items())
        if self.trip_chance is not None:
            plain = ", ".join(f"{name}={each.plain_mean}" for name, each in self.methods.items())
            means = f"given a trip: {means}; trip_chance={self.trip_chance:.3g}; plain: {plain}"
        failed = len(self.failures)
        return f"StudyResult({self.about.name!r}, samples={self.samples}, {failed=}, {means})"

    def _repr_html_(self) -> str:
        from sim.report.pages import studies

        return studies.excerpt(self)

    def _place(self, method: str) -> int:
        if method not in self.about.methods:
            raise RelightError(f"the study ran {', '.join(self.about.methods)}, not {method!r}")
        return self.about.methods.index(method)

    def _summary(self, method: str) -> MethodSummary:
        costs, restored = self.values(method), self.values(method, "restored_min")
        mean = estimates.mean(costs)
        ci95, tail = estimates.interval(mean, len(costs)), estimates.cvar95(costs)
        summary = MethodSummary(
            *mean,
            ci95,
            *estimates.p95(costs),
            tail.value,
            None if self.seldom_drawn else tail.stderr,  # The tail is made of the rare events.
            *estimates.mean(self.values(method, "unserved_mwh")),
            *estimates.mean(restored),
            estimates.p95(restored).value,
            int(np.count_nonzero(self.values(method, "unserved_mw"))),
            int(self.values(method, "plans").sum()),
            int(self.values(method, "unproved").sum()),
            late={
                r.load: r.late for r in self.deadlines if r.method == method and r.late is not None
            },
            gave_up=int(self._batch.given_up[self._good, self._place(method)].any(axis=1).sum()),
        )
        if (chance := self.trip_chance) is None or mean.value is None:
            return summary
        return replace(
            summary,
            mean_given_trip=mean.value,
            plain_mean=chance * mean.value,
            plain_ci95=ci95 and (chance * ci95[0], chance * ci95[1]),
        )

    def _sample_columns(self) -> dict[str, Any]:
        batch = self._batch
        table: dict[str, Any] = {"sample": np.arange(self.samples)}
        table |= dict(zip(self.about.inputs, batch.inputs.T.copy(), strict=True))
        for place, method in enumerate(self.methods):
            for figure, column in zip(FIGURES, batch.figures[:, place].T.copy(), strict=True):
                table[f"{method}.{figure}"] = column
            for name in OF_DEADLINES if self.about.deadlines else ():
                table[f"{method}.{name}"] = getattr(batch, name)[:, place].sum(axis=1)
        table["out_of_range"] = batch.out_of_range.sum(axis=1)
        table["error"] = [self.failures.get(index, "") for index in range(self.samples)]
        return table


def _listed(row: dict[str, Any]) -> dict[str, Any]:
    return {key: list(value) if isinstance(value, tuple) else value for key, value in row.items()}
