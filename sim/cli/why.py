"""`relight why`."""

from typing import Annotated

from typer import Argument, Exit, Option

from sim.cli import options as o


def why(
    source: o.SourceOrTables = None,
    load: Annotated[
        str | None, Argument(metavar="LOAD", help="A load, or a unit that needs cranking.")
    ] = None,
    *,
    by: Annotated[
        str | None,
        Option(
            metavar="TIME", help="A promise to price: minutes since the fault, or a clock time."
        ),
    ] = None,
    beside: o.Beside,
    search: o.Search,
    start_from: o.StartFrom = None,
    as_json: o.Json = False,
) -> None:
    """Say what holds a load or a unit's start up, how soon it could be, and what that would cost.

    The time limit is for all searches together.
    """
    from scenarios.errors import refusal
    from sim.cli import reading
    from sim.questions import explaining
    from sim.report.terminal.console import emit, say
    from sim.report.wording.explanations import paragraphs

    source, load = reading.shifted(source, load, beside)
    if load is None:
        raise refusal("", 'give a SCENARIO and a LOAD, as in: relight why town "Water works"')
    given = reading.inputs_of(source, beside, order=start_from)
    with search.running(start_from=given.order) as options:
        found = explaining.why(given.scenario, load, by, **options)
    if as_json:
        emit(found.to_dict() | given.reading.of_changes())
    else:
        for place, paragraph in enumerate(paragraphs(found)):
            if place:
                say("")
            say(paragraph)
    if by is not None and found.promise is None:
        raise Exit(1)
