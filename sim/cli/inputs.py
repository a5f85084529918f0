"""The commands that make or show input files."""

from typer import Typer

from sim.cli import catalogue
from sim.cli.options import example


def register(app: Typer) -> None:
    """Add these commands to the program."""
    app.command(epilog=example("examples two-feeders --out mine.toml"))(catalogue.examples)
