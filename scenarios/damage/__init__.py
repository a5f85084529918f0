"""Published customer damage functions, bundled as curves named `SET:SECTOR`."""

import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from restoration import Curve
from restoration.errors import suggestion
from scenarios.schema.building import curve_of
from scenarios.schema.findings import shown
from scenarios.schema.scenario import CurveTable
from scenarios.schema.values import LARGEST, SMALLEST


class DamageFunction(NamedTuple):
    """A bundled curve, with where its figures come from."""

    curve: Curve
    description: str
    currency: str
    price_year: int | None
    """None where it is not known."""
    source: str
    caveat: str

    @property
    def money(self) -> str:
        """The price year and the currency, in words."""
        year = self.price_year or ""
        return f"{year} {self.currency}".strip() + (
            ", year unknown" * bool(self.source and not year)
        )


@cache
def _sets() -> dict[str, dict[str, Any]]:
    files = sorted(Path(__file__).parent.glob("*.toml"))
    return {path.stem: tomllib.loads(path.read_text("utf-8")) for path in files}


@cache
def names() -> tuple[str, ...]:
    """The names of the bundled curves."""
    return tuple(
        f"{name}:{sector}" for name, found in _sets().items() for sector in found["curves"]
    )


def set_of(name: str) -> str:
    """The set that a curve's name belongs to."""
    return name.partition(":")[0]


def table_of(name: str, factors: object = None) -> dict[str, Any]:
    """A bundled curve in the keys of a scenario file, with the factor that `factors` gives it."""
    whole, table = _sets()[set_of(name)], _sets()[set_of(name)]["curves"][name.partition(":")[2]]
    table = {key: value for key, value in table.items() if key != "description"}
    table |= {key: whole[key] for key in ("currency", "price_year", "source") if key in whole}
    if isinstance(factors, Mapping):
        table["factor"] = factors.get(name, factors.get(set_of(name)))
        if (
            not isinstance(table["factor"], int | float)
            or not SMALLEST <= table["factor"] <= LARGEST
        ):
            del table["factor"]  # A bad one is reported where it stands.
    return table


@cache
def damage_functions() -> Mapping[str, DamageFunction]:
    """The bundled curves by name."""
    found = {}
    for name in names():
        whole, table = _sets()[set_of(name)], CurveTable.model_validate(table_of(name))
        about = whole["curves"][name.partition(":")[2]]["description"]
        found[name] = DamageFunction(
            curve_of(table),
            about,
            whole["currency"],
            table.price_year,
            table.source,
            whole["caveat"],
        )
    return MappingProxyType(found)


def unknown(name: str, own: Any = ()) -> str:
    """What to say of a name that is neither among `own` nor bundled."""
    sectors = [known for known in names() if known.partition(":")[2] == name.casefold()]
    hint = suggestion(name, own) or (not sectors and suggestion(name, names()))
    if not hint and sectors:
        hint = f"; the bundled ones are {', '.join(map(repr, sectors))}"
    hint = hint or (
        "; define it under costs, take one that `relight curves` lists, or say what a table means "
        'by it, as in --word "TEXT=Commercial"'
    )
    return f"there is no cost curve {shown(name)}{hint}"
