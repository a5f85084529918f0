"""How a key is declared. Validation, tables, the writers, study targets and the manual read it."""

import json
from functools import cache
from types import UnionType
from typing import Annotated, Any, ClassVar, NamedTuple, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, create_model

UNITS = {
    "mw_per_min": "MW/min",
    "per_min": "1/min",
    "per_mw": "money/MW",
    "per_kw": "money/kW",
    "min": "min",
    "minutes": "min",
    "mw": "MW",
    "mvar": "Mvar",
    "mva": "MVA",
    "pu": "p.u.",
    "percent": "%",
    "deg": "degrees",
    "fraction": "",
    "hz_per_s": "Hz/s",
    "hz": "Hz",
    "s": "s",
}
"""A key's name ends in its unit."""


class Table(BaseModel):
    """A table that takes only its own keys, and only finite numbers."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True, defer_build=True)
    builds: ClassVar[type]
    """The class of the model that has a field for each key."""


class Key(NamedTuple):
    """One key of a table. `key` takes the fields from `moment` on by name."""

    name: str
    ending: str
    """Its entry in UNITS, if it has one."""
    default: str
    """"required", a value, or empty if the key is simply off when absent."""
    meaning: str
    holds: Any = str
    table: type[Table] | None = None
    """That of its value, or of its value's items."""
    moment: bool = False
    """Whether it counts from the fault, so that a clock time may stand for it."""
    in_a_cell: str = ""
    """A workbook's help, where `meaning` does not say how to write it; {} is the `example`."""
    example: str = ""
    """A value with several numbers, as one cell holds it."""
    axes: tuple[str, ...] = ()
    """Of a list of pairs, what a path calls the two numbers."""

    @property
    def unit(self) -> str:
        """As people write it."""
        return UNITS.get(self.ending, "")


def key(meaning: str, default: Any = ..., **more: Any) -> Any:
    """Declare a key, which is required unless it has a default."""
    return Field(default, description=meaning, json_schema_extra=more)


def joined(name: str, *parts: type[Table]) -> type[Table]:
    """One table with the keys of several, in their order."""
    return create_model(name, __base__=parts[::-1], __module__=parts[0].__module__)


@cache
def keys_of(table: type[Table]) -> dict[str, Key]:
    """The keys of a table by name."""
    keys = {}
    for name, field in table.model_fields.items():
        ending = next((tail for tail in UNITS if f"_{name}".endswith(f"_{tail}")), "")
        default = "required" if field.is_required() else ""
        if not default and field.default not in (None, "", [], {}):
            default = json.dumps(field.default).removesuffix(".0")
        holds: Any = field.annotation
        while get_origin(holds) in (Annotated, Union, UnionType):
            holds = get_args(holds)[0]
        more: Any = field.json_schema_extra or {}
        types = get_origin(holds) or holds, table_in(holds)
        keys[name] = Key(name, ending, default, field.description or "", *types, **more)
    return keys


def table_in(annotation: Any) -> type[Table] | None:
    """The table that a type is, or is made of."""
    if not get_args(annotation):
        return (
            annotation if isinstance(annotation, type) and issubclass(annotation, Table) else None
        )
    return next(filter(None, map(table_in, get_args(annotation))), None)
