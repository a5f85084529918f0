"""How the input was read, in the terminal."""

from scenarios.reading import Reading
from sim.report.terminal.console import say, table
from sim.report.wording import readings


def show_reading(reading: Reading) -> None:
    """The columns, what was left out, the notes, and last the totals."""
    for read in reading.tables:
        table(readings.title(read), *readings.columns(read))
    if reading.left_out:
        table("Left out", *readings.left_out(reading))
    for heading, points in readings.notes(reading):
        say(heading, "bold")
        for point in points:
            say(f"- {point}")
        say("")
    if totals := readings.totals(reading):
        say("Totals", "bold")
        for name, value in totals:
            say(f"{name + ':':<25}{value:>12}")
