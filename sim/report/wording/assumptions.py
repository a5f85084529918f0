"""What a scenario takes for granted, in sentences for a report."""

from collections.abc import Iterator

from restoration import Scenario
from sim.report.wording.formats import listing


def assumptions(scenario: Scenario) -> Iterator[str]:
    """One sentence for each rule of the model, saying how the scenario has set it."""
    loads = scenario.loads
    start = f"from minute {scenario.start_min:g}"
    if scenario.generators:
        yield f"Units begin to ramp, and loads can be picked up, {start}."
    else:
        yield f"There is all the power that the loads need, and they can be picked up {start}."
    if scenario.reserve_fraction and scenario.generators:
        share = f"{100 * scenario.reserve_fraction:g} %"
        yield f"At each pickup the units can give {share} more than all that is back then draws."
    yield "Only the customers' cost of interruption counts, and a load that is back stays on."
    if scenario.block_mw is None:
        yield "Each load is picked up whole."
    else:
        whole = [load.name for load in loads if load.whole]
        but = f", except {listing(whole)}" if whole else ""
        yield f"Loads are picked up in blocks of {scenario.block_mw:g} MW{but}."
    if (levels := len({load.priority for load in loads})) > 1:
        yield f"The loads have {levels} priority levels."
    if scenario.horizon_min is not None:
        yield f"Load that is still off at minute {scenario.horizon_min:g} is charged up to then."
    if longest := max(load.switch_min for load in loads):
        crews = len({crew for load in loads for crew in load.crews})
        shared = f", and {crews} crew{'s do' if crews > 1 else ' does'} one at a time" * bool(crews)
        yield f"Breaker operations take up to {longest:g} minutes{shared}."
    else:
        yield "A breaker in working order closes at once."
    yield from _of_crews(scenario)
    if due := [load.name for load in loads if load.due_min is not None]:
        yield f"{listing(due)} must be back by a deadline, which holds no other load back."
    if waiting := [load.name for load in loads if load.after]:
        yield f"{listing(waiting)} must wait for other loads."
    if scenario.settle_min:
        yield f"Two closings are at least {scenario.settle_min:g} minutes apart."
    if scenario.max_step_fraction is not None:
        share = f"{100 * scenario.max_step_fraction:g} %"
        yield f"No closing adds more than {share} of the rating of the units on line."
    if cold := [load.name for load in loads if load.cold_load]:
        yield f"There is a cold load surge at the pickup of {listing(cold)}."
    else:
        yield "No load draws more than its normal demand when it comes back."
    if (network := scenario.network) is None:
        yield "Line loadings and voltages are not checked."
    else:
        yield (
            f"An AC power flow of {len(network.buses):,} buses checks voltages and loadings just "
            "after each pickup. Frequency and transients are not modelled."
        )
    if network and scenario.is_secure:
        yield (
            "A pickup waits until a dispatch passes, losses included. Each unit stays within what "
            "it can have ramped up or down since the start, and its set point within "
            f"{network.voltage_band_pu:g} p.u. of its own."
        )


def _of_crews(scenario: Scenario) -> Iterator[str]:
    if chosen := [load.name for load in scenario.loads if len(load.crews) > 1]:
        yield f"More than one crew may work {listing(chosen)}, and the plan says which does."
    if scenario.travel:
        longest = max(trip.minutes for trip in scenario.travel)
        yield (
            f"A drive between two sites takes up to {longest:g} minutes. A crew stays at a breaker "
            "until it has closed, and then sets out for its next at once."
        )
    if late := [crew for crew in scenario.crews if crew.ready_min > scenario.start_min]:
        names = [f"{crew.name} at minute {crew.ready_min:g}" for crew in late]
        yield f"Coming on duty after the start: {listing(names)}."
