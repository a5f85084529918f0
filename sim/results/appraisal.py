"""A plan beside the baselines: what it saves, and what it means for customers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from sim.results.customers import CustomerOutage, customer_outage, uncounted
from sim.results.delays import Delays, delays
from sim.results.idling import Idle, idle_for_starts
from sim.results.labels import OPTIMUM, RIVALS, STARTS_FIRST, WITH_LEVELS
from sim.results.run import Result

SAME_COST = 1e-9
"""Costs within this share of each other are the same."""


class Saving(NamedTuple):
    """What one plan costs less than another; negative if it costs more."""

    amount: float
    share: float
    """Of the other's cost."""


def saved(cost: float, other: float) -> Saving:
    """What `cost` saves over `other`."""
    if abs(other - cost) <= SAME_COST * abs(other):
        return Saving(0.0, 0.0)
    return Saving(other - cost, (other - cost) / abs(other) if other else 0.0)


def saved_by(result: Result, other: Result | None) -> Saving | None:
    """What one run saves over another; None if either leaves load off for ever."""
    if other is None or result.stranded_mw or other.stranded_mw:
        return None
    return saved(result.simulated_cost, other.simulated_cost)


def cheapest(costs: Mapping[str, float | None]) -> str | None:
    """The cheaper of the baselines among some methods, if any has a cost."""
    known = {name: cost for name in RIVALS if (cost := costs.get(name)) is not None}
    least = min(known.values(), default=0.0)
    return next((name for name, cost in known.items() if not saved(least, cost).amount), None)


@dataclass(frozen=True)
class Appraisal:
    """A simulated plan beside the baselines `fixed` and `ranked`. `appraise` makes one."""

    results: Mapping[str, Result] = field(repr=False)
    """By label: first the plan, and then all that it is set beside."""
    stranding: tuple[str, ...] = ()
    """The baselines that cannot bring every load back."""
    levels_ignored: bool = False
    """Whether the baselines too were made as if all loads were on one level."""
    no_starts_first: str = ""
    """Why there is no plan that starts all units first, if one was sought."""
    put_off: Result | None = field(default=None, repr=False)
    """If the cheaper baseline is `idle`: that list with load picked up while its starts wait."""

    @property
    def label(self) -> str:
        """What the plan is called."""
        return next(iter(self.results))

    @property
    def result(self) -> Result:
        """The plan as it went."""
        return self.results[self.label]

    @property
    def baselines(self) -> dict[str, float | None]:
        """The cost of each by name; None for one that strands a load."""
        costs = {k: None if r.stranded_mw else r.simulated_cost for k, r in self._runs.items()}
        return {name: costs.get(name) for name in RIVALS if name in (*costs, *self.stranding)}

    @property
    def saving_over(self) -> str | None:
        """The name of the cheaper baseline, even if it misses a deadline or a network's limit.

        None if the plan leaves load off for ever.
        """
        return None if self.result.stranded_mw else cheapest(self.baselines)

    @property
    def baseline(self) -> Result | None:
        """The cheaper baseline as it went."""
        return self._runs.get(self.saving_over or "")

    @property
    def saving(self) -> float | None:
        """The share of the cheaper baseline's cost that the plan saves; negative if dearer."""
        found = self.saving_of(self.result)
        return found.share if found else None

    @property
    def starts_first(self) -> Result | None:
        """The best plan found that starts all units first, as it went, unless that is the plan."""
        return None if self.label == STARTS_FIRST else self.results.get(STARTS_FIRST)

    @property
    def saving_over_starts_first(self) -> Saving | None:
        """The `amount` and the `share` gained by choosing starts and pickups together."""
        return saved_by(self.result, self.starts_first)

    @cached_property
    def idle(self) -> dict[str, list[Idle]]:
        """By label, the long waits for a start of the cheaper baseline and of all units first."""
        others = self.baseline, self.starts_first
        runs = {k: r for k, r in self.results.items() if any(r is other for other in others)}
        return {label: found for label, run in runs.items() if (found := idle_for_starts(run))}

    @cached_property
    def customers(self) -> dict[str, CustomerOutage]:
        """The customers' minutes off and when they are back, by label; empty without customers."""
        found = {k: customer_outage(r.scenario, r.events) for k, r in self.results.items()}
        return {label: outage for label, outage in found.items() if outage}

    @cached_property
    def waits_longer(self) -> Delays | None:
        """The `loads` and `sectors` that are off for longer than under the cheaper baseline."""
        return delays(self.result, self.baseline) if self.baseline else None

    @cached_property
    def levels(self) -> tuple[Saving, Delays] | None:
        """If the optimum without levels was sought too: what it saves, and whom it delays."""
        if self.label != WITH_LEVELS or (free := self.results.get(OPTIMUM)) is None:
            return None
        return saved(free.simulated_cost, self.result.simulated_cost), delays(free, self.result)

    def saving_of(self, result: Result) -> Saving | None:
        """The `amount` and the `share` that any of the results saves over the cheaper baseline."""
        return saved_by(result, self.baseline)

    def figures(self) -> dict[str, Any]:
        """What `to_dict` has beyond the result's own."""
        found: dict[str, Any] = {
            "baselines": self.baselines,
            "baselines_hold": {name: not run.violations for name, run in self._runs.items()},
            "baselines_late": {name: list(run.late) for name, run in self._runs.items()},
            "saving": self.saving,
            "saving_over": self.saving_over,
            "waits_longer": self.waits_longer and self.waits_longer.to_dict(),
            "customers": None,
        }
        if stranded := self.result.stranded_mw:
            found["no_saving"] = f"{stranded:g} MW stays off for ever"
        if self.idle:
            found["idle"] = {k: [it._asdict() for it in idle] for k, idle in self.idle.items()}
        if other := self.put_off:
            gain = saved_by(self.result, other)
            found["starts_put_off"] = {
                "cost": other.simulated_cost,
                "holds": other.consistent,
                "saving": gain.share if gain else None,
            }
        if self.customers:
            outages = {label: outage._asdict() for label, outage in self.customers.items()}
            found["customers"] = {
                "plan": outages[self.label],
                **{name: outages.get(RIVALS[name]) for name in self.baselines},
                "loads_not_counted": uncounted(self.result.scenario),
            }
        if self.starts_first or self.no_starts_first:
            found["starts_first"] = self._of_starts_first()
        if self.label == STARTS_FIRST:
            found["among"] = STARTS_FIRST
        if self.levels:
            price, delayed = self.levels
            found["levels"] = {"cost": price.amount, "share": price.share}
            found["levels"]["dropping_delays"] = delayed.to_dict()
        return found

    def to_dict(self) -> dict[str, Any]:
        """The result and its appraisal as plain data, as `relight run --json` prints them."""
        return self.result.to_dict() | self.figures()

    def _of_starts_first(self) -> dict[str, Any]:
        usual, saving = self.starts_first, self.saving_over_starts_first
        plan = usual.plan if usual else None
        return {
            "cost": usual.simulated_cost if usual else None,
            "status": plan.status if plan else None,
            "gap": plan.gap if plan else None,
            "saving": saving.share if saving else None,
            "holds": not usual.violations if usual else None,
            "reason": self.no_starts_first or None,
        }

    @property
    def _runs(self) -> dict[str, Result]:
        return {name: self.results[k] for name, k in RIVALS.items() if k in self.results}
