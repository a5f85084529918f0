"""The `relight` command. Nothing is imported until `main` is there to answer Ctrl-C."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

INTERRUPTED = 130


def main(arguments: "Sequence[str] | None" = None) -> None:
    """Run a command. Bad input ends in a message and exit status 2, and Ctrl-C in status 130."""
    try:
        import gc

        from sim.cli.interrupts import run_interruptibly

        def command() -> None:
            from sim.cli.commands import dispatch

            dispatch(arguments)

        gc.set_threshold(20_000)  # Loading the libraries would set off hundreds of passes.
        run_interruptibly(command, is_whole_program=arguments is None)
    except KeyboardInterrupt:
        raise SystemExit(INTERRUPTED) from None


def __getattr__(name: str) -> "Any":
    if name != "app":
        raise AttributeError(f"module 'sim.cli' has no attribute {name!r}")
    from sim.cli.commands import app

    return app
