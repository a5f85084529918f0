"""`relight examples`."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from sim.cli import options as o

TEMPLATE = "template"


def examples(
    name: Annotated[
        str | None,
        Argument(
            help="The example to copy; `template` is a workbook to fill in. Lists all if absent."
        ),
    ] = None,
    out: Annotated[
        Path | None,
        Option(help="The folder, or a .toml, .json or .xlsx file. [default: NAME.toml]"),
    ] = None,
    as_json: o.Json = False,
) -> None:
    """List the bundled files, or copy one out for editing."""
    import scenarios
    from restoration.errors import suggestion
    from scenarios import writing
    from scenarios.errors import refusal
    from scenarios.files.atomic import write_bytes
    from scenarios.files.documents import read_document
    from sim.report.terminal import console

    bundled = scenarios.examples()
    if name is None:
        about = {key: read_document(path).get("description", "") for key, path in bundled.items()}
        if as_json:
            console.emit({"examples": about})
        else:
            console.table("Bundled examples", ("name", "what it is"), list(about.items()))
            console.say("Copy one out with: relight examples NAME")
        return
    if name not in bundled:
        raise refusal(name, f"no such example{suggestion(name, bundled)}")
    target = out or Path()
    if os.path.isdir(target) or not target.suffix:  # noqa: PTH112
        target /= f"{name}.xlsx" if name == TEMPLATE else bundled[name].name
    content, document = bundled[name].read_bytes(), read_document(bundled[name])
    if target.suffix.lower() != ".toml":
        if "samples" in document and target.suffix.lower() != ".json":
            raise refusal(target, "a study is a .toml or .json file")
        content = writing.encode(document, target)
    write_bytes(target, content, overwrite=False)
    if as_json:
        console.emit({"file": str(target)})
    else:
        console.say(f"Wrote {target}")
