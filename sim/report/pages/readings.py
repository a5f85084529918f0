"""The sections of a report that say how its input was read."""

from collections.abc import Iterator

from scenarios.reading import Reading
from sim.report.pages.html import Section, Table
from sim.report.wording import readings


def sections(reading: Reading) -> Iterator[Section]:
    """What `relight inspect` prints. There are none for a scenario without tables or notes."""
    if not (reading.tables or reading.notes or reading.assumed or reading.changes):
        return
    lead = "Hold these totals against your own."
    yield Section("reading", "How the input was read", lead, facts=readings.totals(reading))
    for heading, points in readings.notes(reading):
        yield Section(f"reading-{heading.lower().replace(' ', '-')}", heading, points=points)
    for number, table in enumerate(reading.tables, start=1):
        grid = Table(*readings.columns(table))
        yield Section(f"reading-table-{number}", readings.title(table), table=grid)
    if reading.left_out:
        yield Section("reading-left-out", "Left out", table=Table(*readings.left_out(reading)))
