"""How to tell a study's folder. Every command asks, so this imports nothing of a study."""

import os
from pathlib import Path

MANIFEST = "study.json"
PARTS = "parts"


def holds_study(path: Path) -> bool:
    """Whether a folder has a study's samples in it."""
    return os.path.isfile(path / MANIFEST) and os.path.isdir(path / PARTS)  # noqa: PTH112, PTH113
