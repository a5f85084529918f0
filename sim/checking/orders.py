"""Turns a plan's rows into the pieces that the dispatcher closes, and finds faults of order."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from restoration import Load, Row, Scenario, Step
from restoration.errors import suggestion
from restoration.model import START_OF, Cranking
from restoration.numeric import mw_tolerance
from restoration.solvers.fixed import sorted_loads
from scenarios import Fault, InputError
from scenarios.names import Names
from scenarios.reading import Rank, notify, some
from sim.checking.crews import named_crew, with_crews
from sim.engine.rules import rules_of
from sim.engine.tasks import Entry

SIZE_TOLERANCE_MW = 5.1e-4
"""A size that a spreadsheet has rounded to three decimals still names its piece."""
METERED = 0.25
"""How far a metered demand may be from the load's size, as a share of it."""


def vetted(scenario: Scenario, rows: Sequence[Row], unread: Sequence[Fault]) -> tuple[Row, ...]:
    """The rows without their metered sizes. The faults of `unread` rows are raised with theirs."""
    metered = entries_of(scenario, rows, unread)[2]
    return tuple(r._replace(mw=None).by(r.crew) if k in metered else r for k, r in enumerate(rows))


def resolve(scenario: Scenario, rows: Sequence[Row], ignore_priority: bool) -> list[Entry]:
    """The entries in the order of execution.

    What the rows leave out goes last, in the fixed order, and then the starts that have a deadline.
    Other units that they leave out stay off. A broken level is reported and carried out, and the
    rules may move rows. Then each piece gets its crew.
    """
    entries, left, _ = entries_of(scenario, rows, ())
    if not ignore_priority:
        entries = list(mark_levels(entries))
    for load in sorted_loads([load for load in scenario.loads if left[load.name].total()]):
        sizes = tuple(left[load.name].elements())
        cause = f"the plan leaves out {math.fsum(sizes):g} MW of {load.name}, so it goes last"
        entries.append(Entry(load, sizes, None, (("missing", cause),)))
    due = [start for start in scenario.crankings.values() if start.last_min < math.inf]
    for start in sorted(due, key=lambda start: start.last_min):
        if left[start.name].total():
            cause = f"the plan leaves out the {start.name}, which has a deadline, so it goes last"
            entries.append(Entry(start, (start.mw,), None, (("missing", cause),)))
    for rule in rules_of(scenario):
        entries = rule.amend(entries)
    return with_crews(scenario, entries)


def entry_of(scenario: Scenario, step: Step) -> Entry:
    """A step that is known to be sound."""
    crews = () if step.crew is None else (step.crew,)
    return Entry(scenario.action_named[step.load], (step.mw,), step.minute, (), crews)


def entries_of(
    scenario: Scenario, rows: Sequence[Row], unread: Sequence[Fault]
) -> tuple[list[Entry], dict[str, Counter[float]], set[int]]:
    """An entry for each row, the pieces that are left, and the rows whose size is metered."""
    left = {name: Counter(scenario.piece_sizes(it)) for name, it in scenario.action_named.items()}
    names, faults = Names(left), list(unread)
    entries, metered = list[Entry](), dict[int, str]()
    for index, row in enumerate(rows):
        try:
            entries.append(_entry(scenario, row, left, names, hint=len(faults) < 50))
        except ValueError as error:
            faults.append(Fault("", row.place or f"plan row {index + 1}", str(error)))
            continue
        if row.mw and abs(
            math.fsum(entries[-1].sizes) - row.mw
        ) > 2 * SIZE_TOLERANCE_MW + mw_tolerance(row.mw):
            metered[index] = repr(entries[-1].load.name)
    if faults:
        raise InputError(faults)
    if metered:
        loads = some([*metered.values()])
        cause = f"the plan's sizes are taken as metered, and close the whole of {loads}"
        notify("", cause, rank=Rank.ASSUMED)
    return entries, left, set(metered)


def unknown(scenario: Scenario, name: str, hint: bool) -> str:
    """Why an order cannot have this name."""
    units = [unit.name for unit in scenario.generators]
    if START_OF + name in scenario.crankings:
        return f"there is no load {name!r}; to start the unit, write {START_OF + name!r}"
    if not name.startswith(START_OF):
        return f"there is no load {name!r}{suggestion(name, scenario.load_named) if hint else ''}"
    if (unit := name.removeprefix(START_OF)) in units:
        return f"unit {unit!r} needs no cranking, so a plan cannot start it"
    return f"there is no unit {unit!r} to start{suggestion(unit, units) if hint else ''}"


def _entry(
    scenario: Scenario,
    row: Row,
    left: dict[str, Counter[float]],
    names: Names,
    hint: bool,
) -> Entry:
    name = row.load if row.load in left else names.find(row.load) or row.load.strip()
    if name not in left:
        raise ValueError(unknown(scenario, name, hint))
    if row.minute is not None and not 0 <= row.minute < math.inf:
        raise ValueError(f"the minute must be a number, 0 or more, not {row.minute}")
    pieces = +left[name]
    if start := scenario.crankings.get(name):
        if not pieces:
            raise ValueError(f"an earlier row has already started {start.unit.name!r}")
        if row.mw is not None and not _pieces_of(row.mw, pieces):
            raise ValueError(
                f"the {name} draws {start.mw:g} MW, not {row.mw:g}; leave the size out"
            )
    if not pieces:
        raise ValueError(f"earlier rows have already closed all of {name!r}")
    sizes = tuple(pieces.elements()) if row.mw is None else _pieces_of(row.mw, pieces)
    if not sizes and row.mw and _is_metered(row.mw, scenario.action_named[name], pieces):
        sizes = tuple(pieces.elements())
    if not sizes:
        cure = 'if the sizes are metered, leave them out, as in --column "HEADER=ignore"'
        listed = " and ".join(f"{count} of {mw:g} MW" for mw, count in pieces.items())
        raise ValueError(
            f"{row.mw:g} MW is no sum of the pieces left of {name!r}: {listed}; {cure}"
        )
    left[name].subtract(sizes)
    return named_crew(Entry(scenario.action_named[name], sizes, row.minute), row.crew)


def _is_metered(mw: float, load: Load, pieces: Counter[float]) -> bool:
    """Whether a size is what a meter may show for a whole load, with or without its surge."""
    most = load.demand_mw(load.mw, math.inf)
    is_untouched = math.fsum(pieces.elements()) > load.mw - SIZE_TOLERANCE_MW
    return is_untouched and (1 - METERED) * load.mw <= mw <= (1 + METERED) * most


def _pieces_of(mw: float, pieces: Counter[float]) -> tuple[float, ...]:
    """The blocks, with or without the smaller last piece, that add up to `mw`."""
    block, *small = pieces
    options = []
    for tail in [(), tuple(small)] if math.isfinite(mw) else []:
        count = min(max(round((mw - sum(tail)) / block), 0), pieces[block])
        options.append((abs(count * block + sum(tail) - mw), (block,) * count + tail))
    miss, sizes = min(options, default=(0.0, ()))
    return sizes if miss <= SIZE_TOLERANCE_MW + mw_tolerance(mw) else ()


def mark_levels(entries: list[Entry]) -> Iterator[Entry]:
    """The entries, of which those that come before an earlier level is back have a fault."""
    most_urgent: list[Load | None] = []
    later = None
    for load, *_ in reversed(entries):
        is_free = isinstance(load, Cranking)
        if not is_free and (later is None or load.priority <= later.priority):
            later = load
        most_urgent.append(None if is_free else later)
    marked: set[str] = set()
    for entry, passed in zip(entries, reversed(most_urgent), strict=True):
        load = entry.load
        if passed and passed.priority < load.priority and load.name not in marked:
            marked.add(load.name)
            cause = (
                f"{load.name} (priority {load.priority}) is planned before {passed.name} "
                f"(priority {passed.priority}), whose level must be back first"
            )
            entry = entry._replace(fault=(*entry.fault, ("priority", cause)))
        yield entry
