"""A run's power flows in sentences."""

from collections.abc import Iterator, Sequence

from restoration import Scenario
from restoration.network.limits import Breach
from restoration.network.plans import PRO_RATA_NOTE
from restoration.network.secure.points import LOSSES
from sim.report.wording.formats import counted, listing
from sim.report.wording.starts import actions
from sim.results.flows import NetworkRecord, Redispatched

MOST_LISTED = 8
MOST_LIMITS = 4
_DEAD = Breach("diverged", "no unit is on line")


def findings(record: NetworkRecord, scenario: Scenario) -> Iterator[str]:
    """The extremes of the run; then, once each, what was wrong before any pickup."""
    solved = [reading for reading in record.pickups if reading.lowest_pu is not None]
    if solved:
        low = min(solved, key=lambda reading: reading.lowest_pu or 0.0)
        high = max(solved, key=lambda reading: reading.highest_pu or 0.0)
        full = max(solved, key=lambda reading: reading.loading_percent or 0.0)
        count = counted(len(solved), actions(scenario))
        loading = "no branch has a rating"
        if full.loading_percent is not None:
            loading = f"the highest loading is {full.loading_percent:.1f} %"
            loading += f" (branch {full.loading_branch})"
        yield (
            f"After {count}, voltages lie between {low.lowest_pu:.3f} "
            f"(bus {low.lowest_bus}) and {high.highest_pu:.3f} p.u. (bus {high.highest_bus}), and "
            f"{loading}."
        )
        if (beyond := max(reading.beyond_ramp_mw or 0.0 for reading in solved)) >= 0.005:
            yield f"Losses take up to {beyond:,.2f} MW more than the units have ramped to."
    yield from _dispatch(record, scenario) if record.is_secure else [PRO_RATA_NOTE]
    yield from inherited(record.before_fault, record.after_fault, record.guessed)


def _dispatch(record: NetworkRecord, scenario: Scenario) -> Iterator[str]:
    for load, since, until, obstacle in record.held_up:
        is_start = load in scenario.crankings
        never = "waits for ever" if is_start else "stays off"
        fate = never if until is None else f"waited {until - since:,.1f} min"
        miss = obstacle.removesuffix(".")
        name = "The " * is_start + load
        yield f"{name} {fate} for the network: from minute {since:,.1f}, at best {miss}."
    by_limit: dict[str, list[Redispatched]] = {}
    for row in record.redispatch:
        by_limit.setdefault(row.limit, []).append(row)
    for_losses = by_limit.pop(LOSSES, [])
    for limit, rows in list(by_limit.items())[:MOST_LIMITS]:
        more = f" and {counted(len(rows) - 3, 'more unit')}" * (len(rows) > 3)
        yield f"Moved for {limit}: {', '.join(map(_move, rows[:3]))}{more}".removesuffix(".") + "."
    if len(by_limit) > MOST_LIMITS:
        yield f"Units were also moved for {listing(list(by_limit)[MOST_LIMITS:])}."
    if for_losses:
        yield f"To lessen the losses, {counted(len(for_losses), 'unit')} moved output or set point."
    if record.dispatch and not by_limit and not record.held_up:
        yield "No unit had to be moved for a limit."
    if below := [
        f"{name} for {t:,.1f} min" for name, t in record.below_min_mw.items() if t >= 0.05
    ]:
        last = f"the last {actions(scenario)}"
        yield f"Below min_mw after the restart, up to {last}: {listing(below)}."


def _move(row: Redispatched) -> str:
    by = f"{row.mw:+,.3g} MW" if abs(row.mw) < 100 else f"{row.mw:+,.0f} MW"
    return f"{row.unit} by up to {by if row.mw else f'{row.voltage_pu:+.3f} p.u.'}"


def inherited(
    before_fault: Sequence[Breach], after_fault: Sequence[Breach], guessed: Sequence[str] = ()
) -> Iterator[str]:
    """What is outside its limits through no fault of a plan."""
    if before_fault:
        yield f"There before the fault: {_listed(before_fault)}"
    if _DEAD in after_fault:
        if others := [breach for breach in after_fault if breach != _DEAD]:
            yield f"Caused by energising the whole network, without any pickup: {_listed(others)}"
    elif after_fault:
        yield f"Caused by the fault, even without any pickup: {_listed(after_fault)}"
    if before_fault and guessed:
        yield (
            "The state before the fault is a guess, and may excuse a real violation; give "
            f"before_mw for {listing(guessed)}."
        )


def energised(after_fault: Sequence[Breach]) -> Iterator[str]:
    """A warning, if the fault leaves the network dead."""
    if _DEAD not in after_fault:
        return
    text = "Warning: the whole network is taken to be energised by the first unit on line."
    if others := [breach for breach in after_fault if breach != _DEAD]:
        worst = max(others, key=lambda breach: (breach.kind == "voltage", breach.excess))
        text += f" By that alone {str(worst).removesuffix('.')}."
        text += " The plan is only held not to make that worse."
    yield f"{text} Energising line by line is not modelled."


def _listed(breaches: Sequence[Breach]) -> str:
    """The first few in words, and how many more there are."""
    more = len(breaches) - MOST_LISTED
    text = "; ".join(map(str, breaches[:MOST_LISTED])) + f"; and {more} more" * (more > 0)
    return text.removesuffix(".") + "."
