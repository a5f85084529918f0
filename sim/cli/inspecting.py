"""`relight inspect`."""

from typing import Annotated

from typer import Argument

from sim.cli import options as o

_FILE = "A scenario, or one table of loads, generators, costs, crews, travel or closings."


def inspect(
    source: Annotated[str | None, Argument(metavar="FILE", help=_FILE)] = None,
    *,
    beside: o.Beside,
    as_json: o.Json = False,
) -> None:
    """Show how each sheet and column is read, what is left out or assumed, and the totals."""
    from scenarios import InputError
    from scenarios.inspecting import inspect_with
    from sim.cli.reading import source_or_tables
    from sim.report.terminal.console import emit, fail
    from sim.report.terminal.readings import show_reading

    reading = inspect_with(source_or_tables(source, beside.loads), beside.tables, beside.hints())
    error = InputError(reading.faults)
    if as_json:
        emit(reading.to_dict() | ({"error": str(error)} if reading.faults else {}))
    else:
        show_reading(reading)
    if reading.faults:
        fail(error, as_json=False)
