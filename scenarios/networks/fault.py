"""Trips units of a healthy case, and sheds load for them."""

import heapq
import math
import random
import re
from collections.abc import Iterator, Sequence

from restoration.errors import suggestion
from restoration.network.model import Network
from scenarios.checks.networks import IMBALANCE
from scenarios.errors import Fault, InputError, refusal
from scenarios.names import Names
from scenarios.networks.case import Case
from scenarios.networks.units import Row, by_bus, by_name_or_bus
from scenarios.reading import notify, some
from scenarios.schema.findings import shown

_LARGEST = re.compile(r"largest(?:\s*:\s*(.*))?", re.IGNORECASE)


def listed(words: Sequence[str], names: Names) -> list[str]:
    """Each word is one name, or several with commas between them."""
    parts = (part for word in words for part in ([word] if names.find(word) else word.split(",")))
    return [part.strip() for part in parts if part.strip()]


def units_named(words: Sequence[str], units: Sequence[Row], source: str) -> list[Row]:
    """The units that `--trip` names. `largest:N` goes by rating, among those that produce."""
    by_name = {unit.keys["name"]: unit for unit in units}
    names, chosen, faults = Names(by_name), list[str](), []
    producing = [name for name, unit in by_name.items() if unit.keys["output_mw"] > 0]
    producing.sort(key=lambda n: (-by_name[n].keys["rated_mw"], -by_name[n].keys["output_mw"]))
    for word in listed(words, names):
        if name := names.find(word):
            chosen.append(name)
        elif not (largest := _LARGEST.fullmatch(word)):
            some = ", ".join(map(repr, producing[:8]))
            hint = f"; the largest are {some}{suggestion(word, by_name)}"
            faults.append(f"there is no unit {shown(word)} in service{hint}")
        elif re.fullmatch(r"[0-9]{1,9}", n := largest[1] or "1") and 0 < int(n) <= len(producing):
            chosen += producing[: int(n)]
        else:
            faults.append(
                f"in {shown(word)}, N must be from 1 to {len(producing)}, the units that produce"
            )
    if faults:
        raise InputError(Fault(source, "--trip", cause) for cause in faults)
    return [by_name[name] for name in dict.fromkeys(chosen)]


def feeders_named(words: Sequence[str], feeders: Sequence[Row], case: Case) -> list[Row]:
    """The feeders that `--shed` names. A bus stands for all of its own."""
    groups = by_name_or_bus(feeders, case.other_names())
    names = Names(groups)
    wanted = listed(words, names)
    if unknown := [word for word in wanted if not names.find(word)]:
        cause = "there is no feeder, nor a bus with load, called {}{}"
        raise InputError(
            Fault(case.source, "--shed", cause.format(shown(word), suggestion(word, groups)))
            for word in unknown
        )
    chosen = {id(feeder) for word in wanted for feeder in groups[names.find(word) or ""]}
    return [feeder for feeder in feeders if id(feeder) in chosen]


def spread_feeders(lost_mw: float, feeders: Sequence[Row], step_mw: float, seed: int) -> list[Row]:
    """Feeders drawn from the whole system, as under-frequency relays would shed them."""
    draws = random.Random(seed)
    lots = iter(sorted(feeders, key=lambda _: draws.random()))
    return _matched([(lost_mw, lots)], feeders, step_mw)


def nearest_feeders(
    tripped: Sequence[Row], feeders: Sequence[Row], network: Network, step_mw: float
) -> list[Row]:
    """For each unit, the feeders nearest to it, which disturbs the flows least."""
    on_bus = by_bus(feeders)

    def around(unit: Row) -> Iterator[Row]:
        return (f for bus in _outwards(network, unit.keys["bus"]) for f in on_bus.get(bus, ()))

    return _matched([(unit.keys["before_mw"], around(unit)) for unit in tripped], feeders, step_mw)


def _matched(
    claims: Sequence[tuple[float, Iterator[Row]]], feeders: Sequence[Row], step_mw: float
) -> list[Row]:
    """For each amount of MW, the first of its candidates. The very last may be only a part."""
    shed: dict[int, Row] = {}
    owed, last = 1e-9, None
    for mw, candidates in claims:
        owed += mw
        for feeder in candidates:
            if owed >= step_mw and id(feeder) not in shed:
                last = shed[id(feeder)] = feeder
                owed -= feeder.keys["mw"]
            if owed < step_mw:
                break
    if last is not None and owed < 0:
        mw = round(math.floor((last.keys["mw"] + owed) / step_mw + 1e-6) * step_mw, 9)
        part = {"mw": mw, "mvar": round(last.keys["mvar"] * mw / last.keys["mw"], 6)}
        remark = f"assumed: the part of {last.keys['mw']:g} MW that matches the lost output"
        shed[id(last)] = Row(last.keys | part, last.remarks | {"mw": remark})
    return [shed[id(feeder)] for feeder in feeders if id(feeder) in shed]


def _outwards(network: Network, start: str) -> Iterator[str]:
    """The buses in order of the least impedance on a path from `start`."""
    links: dict[str, list[tuple[float, str]]] = {bus.name: [] for bus in network.buses}
    for branch in network.branches:
        length = math.hypot(branch.r_pu, branch.x_pu)
        links[branch.from_bus].append((length, branch.to_bus))
        links[branch.to_bus].append((length, branch.from_bus))
    front = [(0.0, start)]
    while front:
        distance, bus = heapq.heappop(front)
        if bus in links:
            yield bus
            for length, neighbour in links.pop(bus):
                heapq.heappush(front, (distance + length, neighbour))


def strike(tripped: Sequence[Row]) -> None:
    """Trip the units."""
    for unit in tripped:
        unit.keys.update(tripped=True, before_mw=unit.keys.pop("output_mw"))
        if remark := unit.remarks.pop("output_mw", None):
            unit.remarks["before_mw"] = remark


def nothing_shed(tripped: Sequence[Row], lost_mw: float, step_mw: float) -> str:
    """Why a trip takes no load off."""
    names = some([unit.keys["name"] for unit in tripped])
    return (
        f"{names} {'give' if len(tripped) > 1 else 'gives'} {lost_mw:g} MW in the healthy flow, "
        f"less than the smallest feeder ({step_mw:g} MW), so no load is shed; trip others, or use "
        "--shed"
    )


def demand_enough_load(
    units: Sequence[Row], feeders: Sequence[Row], network: Network, source: str
) -> None:
    """Refuse a fault that even shedding every feeder does not make up for."""
    whole = math.fsum(bus.mw for bus in network.buses)
    sheddable = math.fsum(feeder.keys["mw"] for feeder in feeders)
    short = whole - sheddable - math.fsum(unit.keys.get("output_mw", 0.0) for unit in units)
    if short > IMBALANCE * whole:
        cause = (
            f"with all {sheddable:.6g} MW of load shed, {short:.6g} MW is still missing for "
            "exports and other demand that cannot be shed; trip less"
        )
        raise refusal(source, cause, "--trip")


def rebalance(units: Sequence[Row], surplus_mw: float, source: str) -> None:
    """The running units take up at once what was shed too much or too little."""
    running = [unit for unit in units if "output_mw" in unit.keys]
    outputs = [unit.keys["output_mw"] for unit in running]
    room = [max(0.0, u.keys["rated_mw"] - mw) for u, mw in zip(running, outputs, strict=True)]
    weights = outputs if surplus_mw > 0 else room
    if -surplus_mw > sum(room):
        cause = (
            f"sheds {-surplus_mw:.6g} MW less than was lost, and the running units have room for "
            f"{sum(room):.6g} MW; name more load"
        )
        raise refusal(source, cause, "--shed")
    if not surplus_mw or not any(weights):
        return
    more, move = ("more", "back off") if surplus_mw > 0 else ("less", "take that up")
    cause = f"sheds {abs(surplus_mw):.6g} MW {more} than was lost; the running units {move} at once"
    notify(source, cause, "--shed")
    for unit, mw, weight in zip(running, outputs, weights, strict=True):
        if weight:
            output = round(max(0.0, mw - surplus_mw * weight / sum(weights)), 6)
            unit.keys.update(output_mw=output, before_mw=mw)
            unit.remarks["output_mw"] = "assumed: balances the load that was shed"
