"""Breaker time, crews and their travel."""

from collections.abc import Callable
from typing import Annotated

from pydantic import WrapValidator

from restoration import Crew, Trip
from scenarios.schema.keys import Table, key
from scenarios.schema.values import Name, NonNegative


def _one_or_several(value: object, name: Callable[[object], str]) -> str | tuple[str, ...]:
    if not isinstance(value, list | tuple):
        return name(value)
    if not value:
        raise ValueError("is empty; name a crew, or leave the key out if the load needs none")
    return tuple(dict.fromkeys(map(name, value)))


class LoadKeys(Table):
    switch_min: NonNegative = key("How long each of its breaker operations takes.", 0.0)
    crew: Annotated[Name, WrapValidator(_one_or_several)] | None = key(
        "Who operates the breaker, one operation at a time. Of a list, any one will do.",
        None,
        in_a_cell="Who operates the breaker. If any of several will do: van 1; van 2",
    )
    site: Name | None = key("Where its crew must drive to.", None)


class CrewTable(Table):
    """One of `[[crews]]`. A crew that is ready at once and has no first site needs no entry."""

    builds = Crew
    name: Name = key("As the loads' `crew` has it.")
    site: Name | None = key("Where it stands at first. Without one, its first trip is free.", None)
    ready_min: NonNegative = key("When it can set out.", 0.0, moment=True)


class TripTable(Table):
    """One of `[[travel]]`. It holds both ways, unless the way back is given too."""

    builds = Trip
    from_site: Name = key("Where the trip begins.")
    to_site: Name = key("Where it ends.")
    minutes: NonNegative = key("How long it takes.")


class ContentKeys(Table):
    crews: list[CrewTable] = key("Where and when crews begin, or the name of their table.", [])
    travel: list[TripTable] = key("The trips between sites, or the name of their table.", [])
