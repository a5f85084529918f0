"""Ctrl-C ends a command quietly, wherever it lands.

A plain `KeyboardInterrupt` does not survive an import. An extension module turns it into an
`ImportError`, or prints it, or aborts; and a library that tries an optional import then goes on.
"""

import io
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib.machinery import ExtensionFileLoader
from types import FrameType
from typing import TextIO

from sim.cli import INTERRUPTED


def run_interruptibly(command: Callable[[], None], is_whole_program: bool) -> None:
    """After a Ctrl-C, `command` ends in `KeyboardInterrupt`, whatever its libraries made of it.

    If it `is_whole_program`, Ctrl-C also stays quiet while Python shuts down.
    """
    pressed, stderr = False, sys.stderr
    usual, hooks = signal.default_int_handler, (sys.excepthook, sys.unraisablehook)

    def interrupt(_: int, frame: FrameType | None) -> None:
        nonlocal pressed
        again, pressed, imports = pressed, True, _imports_under_way(frame)
        if imports:
            _interrupt_after(imports[-1], stderr)
        if again or not any(map(_starts_an_extension, imports)):
            raise KeyboardInterrupt

    try:
        _hush(lambda: pressed)
        _replace_default(usual, interrupt)
        command()
    except BaseException as ending:
        pressed |= isinstance(ending, SystemExit) and ending.code == INTERRUPTED
        if not pressed:
            raise
    finally:
        _replace_default(interrupt, usual)
        sys.stderr = stderr
        if not is_whole_program:
            sys.excepthook, sys.unraisablehook = hooks
    if pressed:
        raise KeyboardInterrupt


def _replace_default(old: Callable[..., object], new: Callable[..., object]) -> None:
    """Make `new` the default handler, unless Ctrl-C is ignored or somebody has taken it.

    A search borrows Ctrl-C only from `signal.default_int_handler`, and hands it back there, as
    asyncio does. So the handler has to go by that name.
    """
    if signal.getsignal(signal.SIGINT) is old:
        with suppress(ValueError):  # This is not the main thread.
            signal.signal(signal.SIGINT, new)
            vars(signal)["default_int_handler"] = new


def _imports_under_way(frame: FrameType | None) -> list[FrameType]:
    """The command's frames of the import system, from the innermost outwards."""
    frames = []
    while frame and frame.f_code is not run_interruptibly.__code__:
        if frame.f_code.co_filename.startswith("<frozen importlib._bootstrap"):
            frames.append(frame)
        frame = frame.f_back
    return frames


def _starts_an_extension(frame: FrameType) -> bool:
    steps = ExtensionFileLoader.create_module, ExtensionFileLoader.exec_module
    return any(frame.f_code is step.__code__ for step in steps)


def _interrupt_after(last: FrameType, stderr: TextIO) -> None:
    """Raise `KeyboardInterrupt` when an import ends, even if it was swallowed on the way there.

    Until then nothing is shown, since a library would only blame its installation.
    """

    def watch(frame: FrameType, event: str, _: object) -> None:
        if event == "return" and frame is last:
            sys.stderr = stderr
            raise KeyboardInterrupt  # This also removes the watch.

    sys.stderr = io.StringIO()
    sys.setprofile(watch)


def _hush(was_pressed: Callable[[], bool]) -> None:
    """Print no Ctrl-C that lands in a finaliser or at exit, nor the failures of what it broke off.

    An archive that was half written, for one, finds its file closed when it is collected.
    """
    uncaught, unraisable = sys.excepthook, sys.unraisablehook
    sys.excepthook = lambda kind, *rest: kind is KeyboardInterrupt or uncaught(kind, *rest)
    sys.unraisablehook = lambda report: (
        report.exc_type is KeyboardInterrupt or was_pressed() or unraisable(report)
    )
