"""A study's folder: `study.json`, and the finished samples in `parts/`.

A part is written once, atomically, and named for the samples in it. Parts may overlap, as they do
when two commands share a folder, since a sample is the same wherever it ran.
"""

import json
import re
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, fields, replace
from itertools import starmap
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.errors import InputError, refusal
from scenarios.files.atomic import replacing, write_json
from scenarios.studies.model import METHODS
from sim.studies.sampling.occurrences import Occurrence
from sim.studies.store.batches import ARRAYS, OF_DEADLINES, Batch
from sim.studies.store.layout import MANIFEST, PARTS
from sim.studies.store.manifest import Manifest

FORMAT = 1

_MACHINE_FAULT = re.compile(rf"(?:^|[;,] )(?:{'|'.join(METHODS)}): [A-Za-z_]\w*:(?:[ ;]|$)", re.A)
"""Earlier releases stored any exception as the cause, as in "bnb: EOFError: Ran out of input"."""
_DAMAGE = (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile)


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
            values = {f.name: _frozen(stored[f.name]) for f in fields(Manifest) if f.name in stored}
            values["occurrences"] = tuple(starmap(Occurrence, values.get("occurrences", ())))
            return cls(path, Manifest(**values))
        except InputError:
            raise
        except OSError as error:
            raise refusal(path, f"holds no study: {MANIFEST}: {error.strerror}") from None
        except (ValueError, KeyError, TypeError):
            cause = (
                "is damaged, or is not a study's own; it was left as it is; choose another --out"
            )
            raise refusal(file, cause) from None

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
        elif (ours.occurrences and not stored.occurrences) or (
            ours.trip_chance != stored.trip_chance
        ):  # An earlier release wrote it.
            whole = replace(stored, trip_chance=ours.trip_chance, occurrences=ours.occurrences)
            write_json(path / MANIFEST, {"format": FORMAT, **asdict(whole)})
        return cls(path, ours)

    def ranges(self) -> list[range]:
        """The samples of each stored part, by their first."""
        names = [re.fullmatch(r"(\d+)-(\d+)", p.stem) for p in (self.path / PARTS).glob("*.npz")]
        found = [range(int(name[1]), int(name[2]) + 1) for name in names if name]
        return sorted(found, key=lambda samples: samples.start)

    def write(self, batch: Batch) -> None:
        """Store finished samples."""
        notes = json.dumps({"digest": self.manifest.digest, "errors": batch.errors})
        arrays = {name: getattr(batch, name) for name in self._stored_arrays}
        with replacing(self._file(range(batch.start, batch.stop))) as file:
            np.savez(file, notes=np.frombuffer(notes.encode(), np.uint8), **arrays)

    def read(self, samples: range) -> Batch:
        """One of the `ranges`."""
        file = self._file(samples)
        try:
            with file.open("rb") as stream, np.load(stream) as stored:
                notes = json.loads(stored["notes"].tobytes())
                errors = {int(index): why for index, why in notes["errors"].items()}
                arrays = {name: stored[name] for name in self._stored_arrays}
            none = dict.fromkeys(OF_DEADLINES, np.zeros((*arrays["figures"].shape[:2], 0), bool))
            batch = Batch(samples.start, **(none | arrays), errors=errors)
            if notes["digest"] == self.manifest.digest and batch.stop == samples.stop:
                return batch
        except _DAMAGE:
            pass
        cause = "is damaged, or is of another study; delete it, and its samples will be run again"
        raise refusal(file, cause)

    def is_spoilt(self, samples: range) -> bool:
        """Whether one of the `ranges` has a sample that failed by a fault of the machine."""
        with (
            suppress(*_DAMAGE),
            self._file(samples).open("rb") as stream,
            np.load(stream) as stored,
        ):
            causes = json.loads(stored["notes"].tobytes())["errors"].values()
            return any(map(_MACHINE_FAULT.search, causes))
        return False

    @property
    def _stored_arrays(self) -> list[str]:
        return [name for name in ARRAYS if self.manifest.deadlines or name not in OF_DEADLINES]

    def _file(self, samples: range) -> Path:
        return self.path / PARTS / f"{samples[0]:09}-{samples[-1]:09}.npz"


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
