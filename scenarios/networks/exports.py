"""What becomes of the power that slack units take out of the system, once others trip."""

import math
from collections.abc import Sequence
from dataclasses import replace

from scenarios.networks.case import Case
from scenarios.networks.units import Row
from scenarios.reading import some


def left_to_shed(
    case: Case, tripped: Sequence[Row], feeders: Sequence[Row], step_mw: float
) -> float:
    """The lost output, less the exports that end.

    If they could take up all of it, there would be nothing to restore. Then load goes first.
    """
    lost_mw = short_mw = math.fsum(row.keys["before_mw"] for row in tripped)
    export_mw = math.fsum(unit.export_mw for unit in case.units)
    if step_mw <= lost_mw < export_mw + step_mw:
        short_mw -= math.fsum(feeder.keys["mw"] for feeder in feeders)
        case.warn(
            f"Ending the export of {export_mw:.6g} MW would make up for the fault. "
            "Assumed: load is shed first."
        )
    return lost_mw - cut_exports(case, tripped, short_mw * (lost_mw >= step_mw))


def cut_exports(case: Case, tripped: Sequence[Row], short_mw: float) -> float:
    """Exports make up for a shortfall as far as they can. Returns by how much.

    A scenario's demand is the same before the fault, so the tripped units gave that much less.
    """
    exporting = [unit for unit in case.units if unit.export_mw]
    export_mw = math.fsum(unit.export_mw for unit in exporting)
    if (cut_mw := min(short_mw, export_mw)) <= 0:
        return 0.0
    cuts: dict[str, float] = {}
    for unit in exporting:
        cuts[unit.bus] = cuts.get(unit.bus, 0.0) + unit.export_mw * cut_mw / export_mw
    buses = [replace(bus, mw=bus.mw - cuts.get(bus.name, 0.0)) for bus in case.network.buses]
    case.network = replace(case.network, buses=tuple(buses))
    kept = 1 - cut_mw / math.fsum(row.keys["before_mw"] for row in tripped)
    for row in tripped:
        gave = row.keys["before_mw"]
        row.keys["before_mw"] = round(max(0.0, gave * kept), 6)
        row.remarks["before_mw"] = f"it gave {gave:g} MW, with the export that has ended"
    case.warn(
        f"Of the {export_mw:.6g} MW that went out through {some([u.name for u in exporting])}, "
        f"{cut_mw:.6g} MW end with the fault, and are not restored."
    )
    return cut_mw
