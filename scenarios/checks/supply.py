"""The reserve, and the keys that mean nothing without generators."""

from collections.abc import Iterator

from restoration import Scenario
from scenarios.schema.findings import Finding

UNLIMITED = "there are no generators, so the plan takes all the power that it needs to be there"


def needs_generators(scenario: Scenario) -> Iterator[Finding]:
    """The step limit and a network cannot do without units."""
    if scenario.generators:
        return
    if scenario.max_step_fraction is not None:
        cause = "is a share of the units' rating, and there are no generators; add them, or drop it"
        yield ("max_step_fraction",), cause
    if scenario.network is not None:
        yield ("network",), "needs generators that feed it, and there are none"


def reserve_doubts(scenario: Scenario) -> Iterator[Finding]:
    """A reserve that has no effect, or that looks like a percentage."""
    share = scenario.reserve_fraction
    if share and not scenario.generators:
        yield ("reserve_fraction",), "has no effect, as there are no generators"
    elif share >= 1:
        cause = (
            f"{share:g} is a reserve of {100 * share:g} %; for {share:g} %, write {share / 100:g}"
        )
        yield ("reserve_fraction",), cause
