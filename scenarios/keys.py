"""The schema as people read it, for the manual and for the help in a workbook."""

import json
from typing import NamedTuple

from scenarios.schema import Table

_UNITS = (
    ("mw_per_min", "MW/min"),
    ("per_min", "1/min"),
    ("per_mw", "money/MW"),
    ("per_kw", "money/kW"),
    ("min", "min"),
    ("minutes", "min"),
    ("mw", "MW"),
    ("mvar", "Mvar"),
    ("mva", "MVA"),
    ("pu", "p.u."),
    ("kv", "kV"),
    ("percent", "%"),
    ("deg", "degrees"),
)


class Key(NamedTuple):
    """One key of a table."""

    name: str
    unit: str
    default: str
    """"required", a value, or empty if the key is simply off when absent."""
    meaning: str


def keys_of(table: type[Table]) -> list[Key]:
    """The keys of one table of the schema."""
    keys = []
    for name, field in table.model_fields.items():
        unit = next((unit for tail, unit in _UNITS if f"_{name}".endswith(f"_{tail}")), "")
        default = "required" if field.is_required() else ""
        if not default and field.default not in (None, "", [], {}):
            default = json.dumps(field.default).removesuffix(".0")
        keys.append(Key(name, unit, default, field.description or ""))
    return keys
