"""Why a load is back or a unit is started when it is, in a few sentences."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from restoration import Scenario, Wait
from restoration.model import Cranking
from restoration.numeric import MINUTE_TOLERANCE
from restoration.timing.rules import follows
from sim.engine.units import synchronised_min
from sim.report.wording import starts as units
from sim.report.wording.appraisals import longest
from sim.report.wording.formats import counted, listing, moment, percent
from sim.results.chains import Link
from sim.results.delays import SAME_MIN
from sim.results.explanation import Explanation, Promise
from sim.results.labels import has_levels
from sim.results.money import amount, money

MOST_SENTENCES = 5
WIDE = 0.02
"""A price's range is told if it is wider than this share of it."""
_IN_TURN = (Wait.NOTHING, Wait.SETTLING)


def paragraphs(found: Explanation) -> Iterator[str]:
    """When it is back and what held it up; the earliest minute; and a promise, if one was asked."""
    start = found.result.scenario.crankings.get(found.load)
    yield " ".join([_fate_of_start(found, start) if start else _fate(found), *_chain(found)])
    yield " ".join(_earliest(found))
    if found.by_min is not None:
        yield _promise(found, found.by_min)
    if (plan := found.result.plan) and plan.status != "optimal":
        yield (
            "The plan is not proved to be the cheapest: none can be more than "
            f"{percent(plan.gap or 0.0)} cheaper."
        )


def _at(scenario: Scenario, minute: float | None) -> str:
    return f"minute {moment(scenario.fault_at, minute or 0.0)}"


def _fate(found: Explanation) -> str:
    scenario = found.result.scenario
    needs = follows(scenario.loads).get(found.load, ())
    follow = f" It must follow {listing(needs, 3)}." * bool(needs)
    if found.minute is None:
        horizon = _at(scenario, scenario.horizon_min)
        return f"{found.load} is not wholly back by the horizon, {horizon}.{follow}"
    ahead, starts = _ahead(found)
    place = f"after {len(ahead):,} of the other {counted(len(scenario.loads) - 1, 'load')}"
    if len(ahead) == len(scenario.loads) - 1:
        place = f"the last of {len(scenario.loads):,} loads"
    own = scenario.load_named[found.load].priority
    if bound := sum(load.priority < own for load in scenario.loads):
        place += f"; {bound:,} of them {_is(bound)} on an earlier level"
    place = place if ahead else "before any other load"
    if starts:
        follow = f" {counted(starts, 'unit')} {_is(starts)} started ahead of it.{follow}"
    return f"{found.load} is back at {_at(scenario, found.minute)}, {place}.{follow}"


def _is(count: int) -> str:
    return "is" if count == 1 else "are"


def _ahead(found: Explanation) -> tuple[set[str], int]:
    """The other loads that come before it, and how many other starts do."""
    names = {step.load for step in found.result.order[: found.chain[0].step]} - {found.load}
    loads = names & found.result.scenario.load_named.keys()
    return loads, len(names) - len(loads)


def _fate_of_start(found: Explanation, start: Cranking) -> str:
    scenario, name = found.result.scenario, start.unit.name
    if found.minute is None:
        return f"{name} stays off. {_left_off(found, start)}"
    loads, starts = _ahead(found)
    ahead = [counted(n, noun) for n, noun in ((len(loads), "load"), (starts, "other start")) if n]
    place = f"after {listing(ahead)}" if ahead else "before any other action"
    joins = synchronised_min(start, found.minute)
    due = f" It must be started by {_at(scenario, start.due_min)}." * (start.due_min is not None)
    return (
        f"{name} is started at {_at(scenario, found.minute)}, {place}, and draws "
        f"{start.mw:,.4g} MW until it synchronises at {_at(scenario, joins)}.{due}"
    )


def _left_off(found: Explanation, start: Cranking) -> str:
    """Why a unit does not repay its cranking."""
    scenario, last = found.result.scenario, found.result.steps[-1].minute
    if found.earliest_min is None:
        return f"Its start would be a step of {start.mw:,.4g} MW, which the other units must give."
    joins, end = synchronised_min(start, found.earliest_min), "the last load is back without it at"
    if last is None:
        last, end = scenario.horizon_min or 0.0, "the horizon is"
    gain = "No plan was found that gains by it"
    if joins >= last:
        gain = "It would come too late"
    elif found.result.plan and found.result.plan.status == "optimal":
        gain = "It would not repay its cranking"
    return (
        f"{gain}: started at the earliest, it would draw {start.mw:,.4g} MW until it "
        f"synchronises at {_at(scenario, joins)}, and {end} {_at(scenario, last)}."
    )


def _chain(found: Explanation) -> list[str]:
    """A sentence for each run of links that waited for one thing. A long chain loses its middle."""
    links, scenario = found.chain, found.result.scenario
    runs = [list(run) for _, run in groupby(range(len(links)), lambda k: _cause_of(links[k]))]
    sentences = []
    for run in runs:
        own, behind = [links[k] for k in run], list(links[run[-1] + 1 : run[-1] + 2])
        name = own[0].load
        who = "It" if not run[0] else "That block" if links[run[0] - 1].load == name else name
        if name in scenario.crankings:
            who = f"The {name}" if run[0] else "The start"
        own[1:], behind = (_as_seen_from(scenario, name, it) for it in (own[1:], behind))
        sentences.append(f"{who} {_waited(scenario, own, behind)}.")
    if len(runs) > MOST_SENTENCES + 1:
        first, last = runs[MOST_SENTENCES - 2][0], runs[-2][0]
        steps = counted(last - first, "action" if scenario.crankings else "closing")
        between = f"{steps} in turn, back to {units.within(scenario, links[last].load)}"
        sentences[MOST_SENTENCES - 2 : -2] = [f"The chain goes on through {between}."]
    return sentences


def _as_seen_from(scenario: Scenario, name: str, links: Sequence[Link]) -> list[Link]:
    return [
        it._replace(
            load="an earlier block of it" if it.load == name else units.within(scenario, it.load)
        )
        for it in links
    ]


def _cause_of(link: Link) -> object:
    if link.job:
        return link.job.crew
    return _IN_TURN if link.waited_for in _IN_TURN else link.step


def _waited(scenario: Scenario, own: Sequence[Link], behind: Sequence[Link]) -> str:
    link, earlier = own[0], [*own[1:], *behind]
    if link.job:
        return _for_crew(scenario, own, earlier)
    if link.waited_for in _IN_TURN:
        if not earlier and link.load in scenario.crankings:
            return "was made at once" if link.minute is not None else "could not be made in time"
        if not earlier:
            return "closed at the start" if link.minute is not None else "could not close in time"
        names = list(dict.fromkeys(each.load for each in earlier))
        settling = f", with time to settle between {'steps' if scenario.crankings else 'closings'}"
        settling *= any(each.waited_for == Wait.SETTLING for each in own)
        if len(names) > 3:
            noun = "other action" if scenario.crankings else "other load"
            names = [names[0], counted(len(names) - 2, noun), names[-1]]
        return f"waited its turn behind {listing(names)}{settling}"
    if link.waited_for == Wait.EARLIER_PIECE:
        return f"is behind {earlier[0].load}, which stays off too"
    return _for_the_system(scenario, link)


def _for_crew(scenario: Scenario, own: Sequence[Link], earlier: Sequence[Link]) -> str:
    job, first = own[0].job, own[-1].job
    assert job and first
    work = []
    if job.arrive_min is not None and (drive := job.arrive_min - job.leave_min):
        work.append(f"drove {drive:,.3g} min from {job.from_site} to {job.to_site}")
    if job.ready_min and job.arrive_min is not None and (switch := job.ready_min - job.arrive_min):
        work.append(f"switched for {switch:,.3g} min")
    if job.close_min is None:
        work = ["could not have the breaker ready in time"]
    before = [f"set out at {_at(scenario, first.leave_min)}"] * (len(earlier) < len(own))
    if earlier:
        names = list(dict.fromkeys(each.load for each in earlier))[::-1]
        if len(names) > 4:
            names = [names[0], counted(len(names) - 2, "other load"), names[-1]]
        last = ", the last" * (len(names) > 1)
        before.append(f"closed {listing(names)}{last} at {_at(scenario, earlier[0].minute)}")
    then = f", and then {' and '.join(work)}" * bool(work)
    return f"waited for its crew: {job.crew} {', '.join(before)}{then}"


def _for_the_system(scenario: Scenario, link: Link) -> str:
    wait, is_back = link.waited_for, link.minute is not None
    unit = f"{link.unit}, which synchronised at {_at(scenario, link.unit_min)}"
    if start := wait == Wait.RESTART and scenario.crankings[link.load]:
        return f"waited for the unit's restart wait, which ends at {_at(scenario, start.ready_min)}"
    if wait == Wait.FREQUENCY:
        return _for_frequency(scenario, link) + f", so it waited for {unit}" * is_back
    if wait == Wait.BREAKER:
        ready = f"was ready at {_at(scenario, link.minute)}" if is_back else "takes too long"
        return f"waited for its own breaker, which {ready}"
    if wait == Wait.STEP_LIMIT:
        until = f", and waited for {unit}" if is_back and link.unit else ""
        return f"was too large a step for the units on line{until}"
    if wait == Wait.NETWORK:
        return "waited for the network" + f": at best {link.obstacle}".rstrip(".") * bool(
            link.obstacle
        )
    if wait == Wait.CREW:
        return "waited for its crew, which could not set out in time"
    if wait not in (Wait.GENERATION, Wait.SURGE):
        return f"waited for {wait}"
    what = "generation"
    if wait == Wait.SURGE and link.surging:
        what = f"the cold load surge{'s' * (len(link.surging) > 1)} of {listing(link.surging)}"
    needs = f"with all ahead of it, the units had to add {link.needed_mw:,.4g} MW"
    needs += " and the losses" * scenario.is_secure
    if link.cranking:
        drawn = sum(it.mw for it in scenario.crankings.values() if it.unit.name in link.cranking)
        needs += f", of which {drawn:,.4g} MW went to crank {listing(link.cranking, 3)}"
    if not is_back:
        return f"waited for {what}: {needs}, and by then they had not"
    is_cranked = any(it.unit.name == link.unit for it in scenario.crankings.values())
    if is_cranked and (link.unit_min or 0.0) >= (link.minute or 0.0) - MINUTE_TOLERANCE:
        return f"waited for {what}: {needs}. That took the power set free by {unit}"
    rising = [name for name in link.ramping if name != link.unit]
    if len(rising) > 3:
        rising[2:] = [counted(len(rising) - 2, "more unit")]
    rising += [unit] * (link.unit in link.ramping)
    if not rising:
        return f"waited for {what}: {needs}, and none was still ramping"
    return f"waited for {what}: {needs}. That took the ramp of {listing(rising)}"


def _for_frequency(scenario: Scenario, link: Link) -> str:
    limit = f"a first slope of {scenario.max_rocof_hz_per_s or 0:g} Hz/s"
    if link.limit == "max_dip_hz":
        limit = f"a dip of {scenario.max_dip_hz:g} Hz"
    most = f"only {link.largest_step_mw:,.4g} MW" if link.largest_step_mw else "none"
    return (
        f"waited for frequency: it is a step of {link.step_mw:,.4g} MW, and within {limit} the "
        f"units on line could take {most}"
    )


def _back(found: Explanation) -> str:
    return "started" if found.load in found.result.scenario.crankings else "back"


def _earliest(found: Explanation) -> Iterator[str]:
    scenario, is_proved = found.result.scenario, found.earliest_min == found.not_before_min
    kept = ["the levels"] * has_levels(scenario) + ["the deadlines"] * _others_are_due(found)
    within = f" within {listing(kept)}" * bool(kept)
    floor = "" if is_proved else f" None can have it before {_at(scenario, found.not_before_min)}."
    if found.earliest_min is None:
        none = "No order" if is_proved else "No order that was found"
        by = " by the horizon" * (scenario.horizon_min is not None)
        yield f"{none}{within} has it {_back(found)}{by}.{floor}"
    elif found.earliest and found.earliest.result is found.result:
        has = "has" if is_proved else "was found that has"
        yield f"No order{within} {has} it {_back(found)} sooner.{floor}"
    else:
        how = f"it can be {_back(found)}" if is_proved else "was found"
        yield f"The earliest that {how}{within} is {_at(scenario, found.earliest_min)}.{floor}"
        yield (
            _price(found, found.earliest) if found.earliest else "There was no time to price that."
        )


def _others_are_due(found: Explanation) -> bool:
    actions = found.result.scenario.action_named.values()
    return any(it.due_min is not None and it.name != found.load for it in actions)


def _promise(found: Explanation, by_min: float) -> str:
    by, back = f"by {_at(found.result.scenario, by_min)}", _back(found)
    if found.promise and found.promise.result is found.result:
        return f"The plan has it {back} {by} already, so that promise costs nothing."
    if found.promise:
        then = f"{back} at {_at(found.result.scenario, found.promise.minute)}"
        return f"It can be promised {by}, and is then {then}. {_price(found, found.promise)}"
    if found.not_before_min is None or by_min < found.not_before_min:
        return f"It cannot be {back} {by}."
    return f"No order was found that has it {back} {by}."


def _price(found: Explanation, promise: Promise) -> str:
    cost, currency = found.result.simulated_cost, found.result.scenario.currency
    price = amount(promise.price, currency, cost)
    price += f" ({percent(promise.price / abs(cost))})" if cost else ""
    doubt, spread = promise.at_most - promise.at_least, ""
    if doubt > max(WIDE * promise.price, 3e-4 * abs(cost)):
        ends = f"{money(promise.at_least, cost)} to {money(promise.at_most, cost)}"
        price, spread = f"about {price}", f"; the gaps leave {ends}"
    delayed = promise.waits_longer
    who = "No load would wait longer."
    if delayed:
        who = f"{counted(len(delayed), 'load')} would wait longer: {longest(delayed)}."
    moved = (
        listing(list(_other_starts(found, promise)), 4) if found.result.scenario.crankings else ""
    )
    return f"That adds {price} to the cost{spread}. {who}" + f" {moved}." * bool(moved)


def _other_starts(found: Explanation, promise: Promise) -> Iterator[str]:
    """What a promise does to the starts."""
    usual, then = ({s.unit: s.minute for s in it.starts} for it in (found.result, promise.result))
    for name, start in found.result.scenario.crankings.items():
        unit = start.unit.name
        old, new = usual.get(unit), then.get(unit)
        if name == found.load or old == new:
            continue
        if old is None or new is None:
            yield f"{unit} would {'stay off' if new is None else 'be started too'}"
        elif abs(new - old) >= SAME_MIN:
            way = "later" if new > old else "sooner"
            yield f"{unit} would be started {abs(new - old):,.1f} min {way}"
