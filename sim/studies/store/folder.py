"""A study's folder: `study.json`, and the finished samples in `parts/`.

A part is written once, atomically, and named for the samples in it. Parts may overlap, as they do
when two commands share a folder, since a sample is the same wherever it ran.
"""

import json
import re
import zipfile
from collections.abc import Iterable
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.errors import InputError, refusal
from scenarios.files.atomic import replacing, write_json
from sim.studies.store.batches import ARRAYS, Batch
from sim.studies.store.layout import MANIFEST, PARTS
from sim.studies.store.manifest import Manifest

FORMAT = 1


class Folder:
    """The stored samples of one study."""

    def __init__(self, path: Path, manifest: Manifest) -> None:
        self.path, self.manifest = path, manifest

    @classmethod
    def open(cls, path: Path) -> "Folder":
        """The study that a folder holds."""
        file = path / MANIFEST
        try:
            stored = json.loads(file.read_bytes())
            if (found := stored["format"]) != FORMAT:
                cause = f"has format {found!r}, and this Relight reads {FORMAT}; upgrade Relight"
                raise refusal(file, cause)
            values: list[Any] = [stored[field.name] for field in fields(Manifest)]
        except InputError:
            raise
        except OSError as error:
            raise refusal(path, f"holds no study: {MANIFEST}: {error.strerror}") from None
        except (ValueError, KeyError, TypeError):
            cause = (
                "is damaged, or is not a study's own; it was left as it is; choose another --out"
            )
            raise refusal(file, cause) from None
        values = [tuple(value) if isinstance(value, list) else value for value in values]
        return cls(path, Manifest(*values))

    @classmethod
    def claim(cls, path: Path, ours: Manifest, results: Iterable[str]) -> "Folder":
        """The folder for a study, unless its samples or its `results` would meet anything else."""
        ending = "nothing was changed; choose another --out"
        if not (path / MANIFEST).exists():
            if taken := [name for name in (PARTS, *results) if (path / name).exists()]:
                raise refusal(path, f"holds {taken[0]}, which is not this study's; {ending}")
            write_json(path / MANIFEST, {"format": FORMAT, **asdict(ours)})
        elif (stored := cls.open(path).manifest).digest != ours.digest:
            other = [k for k in ("seed", "methods") if getattr(stored, k) != getattr(ours, k)]
            how = ", ".join(f"{key} {json.dumps(getattr(stored, key))}" for key in other)
            how = how or "another scenario, other draws or other limits"
            raise refusal(path, f"holds a different study, with {how}; {ending}")
        return cls(path, ours)

    def ranges(self) -> list[range]:
        """The samples of each stored part, by their first."""
        names = [re.fullmatch(r"(\d+)-(\d+)", p.stem) for p in (self.path / PARTS).glob("*.npz")]
        found = [range(int(name[1]), int(name[2]) + 1) for name in names if name]
        return sorted(found, key=lambda samples: samples.start)

    def write(self, batch: Batch) -> None:
        """Store finished samples."""
        notes = json.dumps({"digest": self.manifest.digest, "errors": batch.errors})
        arrays = {name: getattr(batch, name) for name in ARRAYS}
        with replacing(self._file(range(batch.start, batch.stop))) as file:
            np.savez(file, notes=np.frombuffer(notes.encode(), np.uint8), **arrays)

    def read(self, samples: range) -> Batch:
        """One of the `ranges`."""
        file = self._file(samples)
        try:
            with file.open("rb") as stream, np.load(stream) as stored:
                notes = json.loads(stored["notes"].tobytes())
                errors = {int(index): why for index, why in notes["errors"].items()}
                batch = Batch(samples.start, **{n: stored[n] for n in ARRAYS}, errors=errors)
            if notes["digest"] == self.manifest.digest and batch.stop == samples.stop:
                return batch
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            pass
        cause = "is damaged, or is of another study; delete it, and its samples will be run again"
        raise refusal(file, cause)

    def _file(self, samples: range) -> Path:
        return self.path / PARTS / f"{samples[0]:09}-{samples[-1]:09}.npz"
