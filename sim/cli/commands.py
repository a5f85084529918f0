"""The list of commands. Each imports what it needs when it runs, so that help is quick."""

import inspect
import sys
from collections.abc import Callable, Sequence
from dataclasses import is_dataclass
from functools import wraps
from typing import Any

import typer

from sim.cli import (
    check,
    compare,
    curves,
    examples,
    importing,
    inspecting,
    levers,
    paper,
    plan,
    replan,
    run,
    study,
    why,
)

app = typer.Typer(
    help="Find the order of load pickup that costs customers least, and prove it in simulation.",
    epilog="Example: relight run nara-1\n\n"
    "Exit status: 0 done, 1 the plan does not hold, 2 bad input.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _spelt_out(command: Callable[..., None]) -> Callable[..., None]:
    """The command with the fields of each group of options in the place of that group."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: it.annotation for name, it in own.items() if is_dataclass(it.annotation)
    }
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @wraps(command)
    def spelt(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{field: given.pop(field) for field in fields[name]})
        command(**given)

    flat = [p for name, it in own.items() for p in fields.get(name, {name: it}).values()]
    vars(spelt)["__signature__"] = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])
    spelt.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return spelt


for command, example in (
    (run.run, "run nara-1 --out outputs/first"),
    (plan.plan, "plan nara-2 --method little --json"),
    (check.check, "check nara-1 outputs/nara-1/plan.csv"),
    (compare.compare, "compare nara-1-3level"),
    (replan.replan, "replan vans log.csv --now 07:20 --old outputs/vans/plan.csv"),
    (why.why, 'why town "Water works" --by 70'),
    (levers.levers, "levers town --sooner 15"),
    (inspecting.inspect, "inspect feeders.xlsx"),
    (paper.paper, "paper --time-limit 10"),
    (study.study, "study nara-faults --until-error 2%"),
    (importing.import_case, "import case39 --trip largest:2 --out fault.toml"),
    (examples.examples, "examples template --out mine.xlsx"),
    (curves.curves, "curves lbnl2015"),
):
    app.command(example.split()[0], epilog=f"Example: relight {example}")(_spelt_out(command))


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"relight {version('relight')}")
        raise typer.Exit


@app.callback()
def _main(
    version: bool = typer.Option(
        False, "--version", callback=_version, is_eager=True, help="Show the version and exit."
    ),
) -> None:
    pass


def dispatch(arguments: Sequence[str] | None) -> None:
    """Run the command that the arguments name. Bad input ends in a message and exit status 2."""
    as_json = "--json" in (sys.argv if arguments is None else arguments)
    try:
        app(arguments, prog_name="relight")
    except SystemExit as ending:
        # Typer exits while it handles a usage error. Its versions share no name for that class.
        if as_json and hasattr(ending.__context__, "format_message"):
            from sim.report.terminal.console import emit

            emit({"error": ending.__context__.format_message()})  # type: ignore[union-attr]
        raise
    except ValueError as error:
        from restoration import RelightError
        from sim.report.terminal.console import fail

        if not isinstance(error, RelightError):
            raise
        fail(error, as_json)
