"""Tells one state of Relight's source from another, which its version number does not."""

import hashlib
from functools import cache
from pathlib import Path

PACKAGES = ("restoration", "scenarios", "sim")


@cache
def fingerprint(root: Path = Path(__file__).parents[3]) -> str:
    """The same for equal code, wherever it lies and whatever its line endings.

    It is kept, so a worker goes on giving that of the code it loaded after the files have changed.
    """
    files = [file for package in PACKAGES for file in (root / package).rglob("*.py")]
    checksum = hashlib.sha256()
    for name in sorted(file.relative_to(root).as_posix() for file in files):
        if all(part.isidentifier() for part in name.removesuffix(".py").split("/")):  # No backups.
            lines = (root / name).read_bytes().splitlines()
            checksum.update(b"\n".join([name.encode(), *lines, b"\0"]))
    return checksum.hexdigest()[:12]
