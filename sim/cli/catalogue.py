"""`relight examples`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from sim.cli import options as o


def examples(
    name: Annotated[str | None, Argument(help="The example to copy. Lists all if absent.")] = None,
    out: Annotated[
        Path | None, Option(help="The file or folder to copy it to. [default: NAME.toml]")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """List the bundled files, or copy one out for editing."""
    import scenarios
    from restoration.errors import suggestion
    from scenarios.documents import read_document
    from sim.cli import terminal
    from sim.output.atomic import write_bytes

    bundled = scenarios.examples()
    if name is None:
        about = {key: read_document(path).get("description", "") for key, path in bundled.items()}
        if as_json:
            terminal.emit({"examples": about})
        else:
            terminal.table("Bundled examples", ("name", "what it is"), list(about.items()))
            terminal.say("Copy one out with: relight examples NAME")
        return
    if name not in bundled:
        cause = f"no such example{suggestion(name, bundled)}"
        raise scenarios.InputError([scenarios.Fault(name, "", cause)])
    target = out or Path()
    target = target / bundled[name].name if target.is_dir() else target
    if target.exists():
        cause = "exists already, and was left as it is; choose another --out"
        raise scenarios.InputError([scenarios.Fault(str(target), "", cause)])
    write_bytes(target, bundled[name].read_bytes())
    if as_json:
        terminal.emit({"file": str(target)})
    else:
        terminal.say(f"Wrote {target}")
