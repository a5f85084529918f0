"""The files that ship inside the package."""

import os
from pathlib import Path

from restoration.errors import suggestion
from scenarios.errors import Fault, InputError

FOLDER = Path(__file__).parent


def examples() -> dict[str, Path]:
    """The bundled files by name."""
    return dict(sorted((path.stem, path) for path in FOLDER.glob("*.toml")))


def locate(source: str | os.PathLike[str]) -> Path:
    """The file that a path or a bundled name stands for. A file of the user's comes first."""
    name = os.fspath(source)
    if os.path.isfile(name):  # noqa: PTH113 - unlike Path.is_file, never raises on an odd name
        return Path(name)
    bundled = examples()
    if name in bundled:
        return bundled[name]
    if os.path.isdir(name):  # noqa: PTH112
        raise InputError([Fault(name, "", "is a folder, not a file")])
    hint = suggestion(name, bundled) or "; `relight examples` lists the bundled names"
    raise InputError([Fault(name, "", f"no such file or bundled example{hint}")])
