"""What a scenario takes for granted, in sentences for a report."""

from collections.abc import Iterator

from restoration import Scenario
from sim.engine.rules.frequency import Frequency
from sim.report.wording.formats import listing
from sim.report.wording.starts import actions


def assumptions(scenario: Scenario) -> Iterator[str]:
    """One sentence for each rule of the model, saying how the scenario has set it."""
    loads = scenario.loads
    action, closing = actions(scenario), "action" if scenario.crankings else "closing"
    start = f"from minute {scenario.start_min:g}"
    if scenario.generators:
        yield f"Units begin to ramp, and loads can be picked up, {start}."
    else:
        yield f"There is all the power that the loads need, and they can be picked up {start}."
    yield from _of_starts(scenario)
    if scenario.reserve_fraction and scenario.generators:
        share = f"{100 * scenario.reserve_fraction:g} %"
        drawn = "all that is back then draws" + ", cranking included" * bool(scenario.crankings)
        yield f"At each {action} the units can give {share} more than {drawn}."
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
        minutes = f"{scenario.settle_min:g} minute{'s' * (scenario.settle_min != 1)}"
        yield f"Two {closing}s are at least {minutes} apart."
    if scenario.max_step_fraction is not None:
        share = f"{100 * scenario.max_step_fraction:g} %"
        yield f"No {closing} adds more than {share} of the rating of the units on line."
    if cold := [load.name for load in loads if load.cold_load]:
        yield f"There is a cold load surge at the pickup of {listing(cold)}."
    else:
        yield "No load draws more than its normal demand when it comes back."
    yield from _of_frequency(scenario)
    if (network := scenario.network) is None:
        yield "Line loadings and voltages are not checked."
    else:
        absent = "Its transients" if Frequency.is_set(scenario) else "Frequency and transients"
        yield (
            f"An AC power flow of {len(network.buses):,} buses checks voltages and loadings just "
            f"after each {action}. {absent} are not modelled."
        )
    if network and scenario.is_secure:
        yield (
            f"A {'start or a ' * bool(scenario.crankings)}pickup waits until a dispatch passes, "
            "losses included. Each unit stays within what it can have ramped up or down since the "
            "start, and its set point within "
            f"{network.voltage_band_pu:g} p.u. of its own."
        )


def _of_starts(scenario: Scenario) -> Iterator[str]:
    if not (units := [start.unit for start in scenario.crankings.values()]):
        return
    yield (
        f"{listing([unit.name for unit in units])} must be cranked. Such a unit draws constant "
        "power from its start until it synchronises, and its start counts as a step, as a pickup "
        "does. Cranking needs no crew, and costs only the wait that it causes."
    )
    if any(unit.warm_up_table[1:] or unit.cold_extra_min * unit.cooling_per_min for unit in units):
        yield "Units cool while they are off, so one that is started later may warm up for longer."
    if due := [unit.name for unit in units if unit.due_min is not None]:
        others = " Any other may stay off." * (len(due) < len(units))
        yield f"{listing(due)} must be started by a deadline.{others}"
    else:
        yield "No unit has to be started, so one that would not repay its cranking may stay off."
    yield (
        "All units and loads are in one island from the first minute. No time is taken to energise "
        "the paths between them, and no unit trips again."
    )


def _of_frequency(scenario: Scenario) -> Iterator[str]:
    """Its limits, and what the model leaves out."""
    if Frequency.is_set(scenario):
        dip, slope = scenario.max_dip_hz, scenario.max_rocof_hz_per_s
        limits = [f"by more than {dip:g} Hz"] if dip else []
        limits += [f"faster than {slope:g} Hz/s at first"] if slope else []
        nominal = f"{scenario.nominal_hz:g} Hz"
        yield (
            f"No step may pull the frequency down from {nominal} {', or '.join(limits)}."
            if limits
            else f"Each step's dip from {nominal} is found, but it has no limit."
        )
        yield (
            "The frequency model is linear, with one bus and one frequency. Each step is taken "
            "alone, from nominal frequency, however soon it follows another. A unit governs in "
            "full from its synchronisation, and governors have unlimited room."
        )
    elif scenario.crankings:
        yield "The dip of the frequency at each step is not checked."
    if Frequency.is_set(scenario) or scenario.crankings:
        yield (
            "The inrush of motors that start, self-excitation, switching overvoltage and "
            "protection are not modelled. These results screen plans; they are not the dynamic "
            "verification that regulators ask for."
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
