"""The `relight` command. A command imports what it needs when it runs, so that help is quick."""

import gc
import sys
from collections.abc import Sequence

import typer

from sim.cli import check, compare, curves, examples, importing, paper, plan, run, study

app = typer.Typer(
    help="Find the order of load pickup that costs customers least, and prove it in simulation.",
    epilog="Example: relight run nara-1\n\n"
    "Exit status: 0 done, 1 the plan does not hold, 2 bad input.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

for command, example in (
    (run.run, "run nara-1 --out outputs/first"),
    (plan.plan, "plan nara-2 --method little --json"),
    (check.check, "check nara-1 outputs/nara-1/plan.csv"),
    (compare.compare, "compare nara-1-3level"),
    (paper.paper, "paper --time-limit 10"),
    (study.study, "study nara-faults --until-error 2%"),
    (importing.import_case, "import case39 --trip largest:2 --out fault.toml"),
    (examples.examples, "examples template --out mine.xlsx"),
    (curves.curves, "curves lbnl2015"),
):
    app.command(example.split()[0], epilog=f"Example: relight {example}")(command)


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


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command. Bad input ends in a message and exit status 2."""
    gc.set_threshold(20_000)  # Loading the libraries would otherwise set off hundreds of passes.
    try:
        app(arguments, prog_name="relight")
    except ValueError as error:
        from restoration import RelightError
        from sim.report.terminal.console import fail

        if not isinstance(error, RelightError):
            raise
        fail(error, "--json" in (sys.argv if arguments is None else arguments))
