"""The commands that make or show input files."""

from typer import Typer

from sim.cli import catalogue, curves, importing
from sim.cli.options import example


def register(app: Typer) -> None:
    """Add these commands to the program."""
    usage = example("import case39 --trip largest:2 --out fault.toml")
    app.command("import", epilog=usage)(importing.import_case)
    app.command(epilog=example("examples template --out mine.xlsx"))(catalogue.examples)
    app.command(epilog=example("curves lbnl2015"))(curves.curves)
