"""A run's power flows in sentences."""

from collections.abc import Iterator, Sequence

from restoration.network.limits import Breach
from sim.report.wording.formats import counted, listing
from sim.results.flows import NetworkRecord

MOST_LISTED = 8


def findings(record: NetworkRecord) -> Iterator[str]:
    """The extremes of the run; then, once each, what was wrong before any pickup."""
    solved = [reading for reading in record.pickups if reading.lowest_pu is not None]
    if solved:
        low = min(solved, key=lambda reading: reading.lowest_pu or 0.0)
        high = max(solved, key=lambda reading: reading.highest_pu or 0.0)
        full = max(solved, key=lambda reading: reading.loading_percent or 0.0)
        loading = "no branch has a rating"
        if full.loading_percent is not None:
            loading = f"the highest loading is {full.loading_percent:.1f} %"
            loading += f" (branch {full.loading_branch})"
        yield (
            f"After {counted(len(solved), 'pickup')}, voltages lie between {low.lowest_pu:.3f} "
            f"(bus {low.lowest_bus}) and {high.highest_pu:.3f} p.u. (bus {high.highest_bus}), and "
            f"{loading}."
        )
        if (beyond := max(reading.beyond_ramp_mw or 0.0 for reading in solved)) >= 0.005:
            yield f"Losses take up to {beyond:,.2f} MW more than the units have ramped to."
    yield from inherited(record.before_fault, record.after_fault)
    if record.before_fault and record.guessed:
        yield (
            "The state before the fault is a guess, and may excuse a real violation; give "
            f"before_mw for {listing(record.guessed)}."
        )


def inherited(before_fault: Sequence[Breach], after_fault: Sequence[Breach]) -> Iterator[str]:
    """What is outside its limits through no fault of a plan."""
    if before_fault:
        yield f"There before the fault: {_listed(before_fault)}"
    if after_fault:
        yield f"Caused by the fault, even without any pickup: {_listed(after_fault)}"


def _listed(breaches: Sequence[Breach]) -> str:
    """The first few in words, and how many more there are."""
    more = len(breaches) - MOST_LISTED
    text = "; ".join(map(str, breaches[:MOST_LISTED])) + f"; and {more} more" * (more > 0)
    return text.removesuffix(".") + "."
