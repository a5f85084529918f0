"""What `why` gives back."""

from dataclasses import dataclass, field
from typing import Any

from sim.results.chains import Link
from sim.results.delays import Delay
from sim.results.run import Result, plain


@dataclass(frozen=True)
class Promise:
    """The cheapest plan that was found with a load back by some minute."""

    by_min: float
    minute: float
    """When the load is back in it."""
    price: float
    """What it costs more than the plan without the promise."""
    at_least: float
    """The price lies between these two, whatever the searches have left unproved."""
    at_most: float
    waits_longer: tuple[Delay, ...]
    result: Result = field(repr=False)
    """The plan as simulated."""

    def to_dict(self) -> dict[str, Any]:
        """The promise as plain data."""
        return {name: value for name, value in vars(self).items() if name != "result"} | {
            "cost": self.result.simulated_cost,
            "waits_longer": [delay._asdict() for delay in self.waits_longer],
            "actions": [plain(action) for action in self.result.actions],
        }


@dataclass(frozen=True)
class Explanation:
    """Why a load is back when it is, and the price of having it sooner. `str` has it in words."""

    load: str
    """Or the "start of" a unit, for which being back is being made."""
    minute: float | None
    """When all of it is back in the best plan; None if some stays off, or the unit does."""
    chain: tuple[Link, ...] = field(repr=False)
    """Its own closing, and then each that the one before waited for. A unit left off has none."""
    earliest_min: float | None
    """The soonest that any allowed order was found to have it back; None if none does."""
    not_before_min: float | None
    """No order has it back sooner. It is `earliest_min` if that is proved."""
    earliest: Promise | None = field(repr=False)
    """The price of `earliest_min`."""
    by_min: float | None
    """The minute that was asked for, if any."""
    promise: Promise | None = field(repr=False)
    """Its price; None if no order was found that keeps it."""
    result: Result = field(repr=False)
    """The best plan as simulated."""

    def __str__(self) -> str:
        from sim.report.wording.explanations import paragraphs

        return "\n".join(paragraphs(self))

    def to_dict(self) -> dict[str, Any]:
        """The explanation as plain data, as `relight why --json` prints it."""
        plan = self.result.plan
        chain = [
            {
                **link._asdict(),
                "waited_for": link.waited_for.value,
                "job": link.job and link.job._asdict(),
            }
            for link in self.chain
        ]
        return {name: value for name, value in vars(self).items() if name != "result"} | {
            "chain": chain,
            "earliest": self.earliest and self.earliest.to_dict(),
            "promise": self.promise and self.promise.to_dict(),
            "cost": self.result.simulated_cost,
            **{key: getattr(plan, key) for key in ("status", "bound", "gap")},
            "currency": self.result.scenario.currency,
            "text": str(self),
        }
