"""How to install an optional feature.

The project is on no package index, so a command with its name would fetch nothing, or a stranger's
code. Every command here names a path.
"""

import json
import os
import shlex
import sys
import tomllib
from pathlib import Path


def install_hint(extra: str) -> str:
    """The command that adds an extra to the Python that is running."""
    pip = f"{_quoted(sys.executable or 'python')} -m pip install"
    checkout = Path(__file__).resolve().parents[1]
    if _is_project(checkout):
        return f"{pip} -e {_quoted(f'{checkout}[{extra}]')}"
    origin = _installed_from()
    if origin and (_is_project(origin) or origin.is_file()):
        return f"{pip} {_quoted(f'{origin}[{extra}]')}"
    return f'{pip} ".[{extra}]" (in a clone of Relight)'


def _is_project(folder: Path) -> bool:
    try:
        settings = tomllib.loads((folder / "pyproject.toml").read_text("utf-8"))
    except (OSError, ValueError):
        return False
    return bool(settings.get("project", {}).get("name") == "relight")


def _installed_from() -> Path | None:
    """The folder or the wheel on this machine that the installer recorded."""
    from importlib import metadata
    from urllib.parse import urlsplit
    from urllib.request import url2pathname

    try:
        record = json.loads(metadata.distribution("relight").read_text("direct_url.json") or "{}")
    except (metadata.PackageNotFoundError, ValueError):
        return None
    url = urlsplit(record.get("url", ""))
    return Path(url2pathname(url.path)) if url.scheme == "file" and not url.netloc else None


def _quoted(word: str) -> str:
    """One word for the user's shell. Windows' command prompt knows only double quotes."""
    if os.name != "nt":
        return shlex.quote(word)
    return f'"{word}"' if set(word) & set(" &()[]^;,'") else word
