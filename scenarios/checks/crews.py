"""Doubts about crews, sites and trips: what has no effect, and what looks misspelt."""

from collections.abc import Iterable, Iterator

from restoration import Scenario
from restoration.errors import suggestion
from scenarios.errors import MOST_SHOWN
from scenarios.names import gist, skeleton
from scenarios.reading import some
from scenarios.schema.findings import Finding, Path, shown

WITHOUT_WORK = "no load has"
"""How a note on crews or trips begins that no load needs."""
WITHOUT_TRAVEL = "crews have sites, but there is no travel table"
Places = dict[str, Path]
"""Names, each with the first place that has it."""


def crew_doubts(scenario: Scenario) -> Iterator[Finding]:
    """Crews that are listed and have no work, that have work and are not listed, and twins."""
    working = _first(
        (name, ("loads", k, "crew")) for k, load in enumerate(scenario.loads) for name in load.crews
    )
    listed = _first((crew.name, ("crews", k, "name")) for k, crew in enumerate(scenario.crews))
    idle = [name for name in listed if name not in working]
    unlisted = [name for name in working if listed and name not in listed]
    for name in idle[:MOST_SHOWN]:
        cause = f"{WITHOUT_WORK} the crew {shown(name)}, so it does nothing"
        yield listed[name], cause + suggestion(name, unlisted)
    for name in unlisted[:MOST_SHOWN]:
        cause = f"{shown(name)} is not among the crews, so it is ready at once and at no site"
        yield working[name], cause + suggestion(name, idle or listed)
    yield from _twins(working, "crews")


def site_doubts(scenario: Scenario) -> Iterator[Finding]:
    """Sites that the trips do not know, trips that cannot be made, and twins."""
    loads = [(k, load) for k, load in enumerate(scenario.loads) if load.crew]
    visited = _first((load.site, ("loads", k, "site")) for k, load in loads)
    bases = _first((crew.site, ("crews", k, "site")) for k, crew in enumerate(scenario.crews))
    known = _first(
        (site, ("travel", k, end))
        for k, trip in enumerate(scenario.travel)
        for end, site in (("from_site", trip.from_site), ("to_site", trip.to_site))
    )
    if known and not visited:
        yield ("travel",), f"{WITHOUT_WORK} both a crew and a site, so no trip is made"
    if bases and not known and not visited:
        cause = f"{WITHOUT_TRAVEL}, so they take no time to drive"
        yield next(iter(bases.values())), f"{cause}; give --travel, or a sheet or a key 'travel'"
    used = bases | visited
    for site in [site for site in used if known and visited and site not in known][:MOST_SHOWN]:
        hint = suggestion(site, [other for other in known if other not in used])
        yield used[site], f"the travel table has no site {shown(site)}{hint}"
    yield from _twins(known or used, "sites")
    within = [k for k, t in enumerate(scenario.travel) if t.from_site == t.to_site and t.minutes]
    if within:
        sites = some([shown(scenario.travel[k].from_site) for k in within])
        cause = f"a trip within a site ({sites}) takes no time; add its minutes to switch_min"
        yield ("travel", within[0], "minutes"), cause


def unvisited(scenario: Scenario) -> Iterator[Finding]:
    """Loads with a site, to which nobody drives."""
    found = [k for k, load in enumerate(scenario.loads) if load.site is not None and not load.crew]
    if found:
        names = some([shown(scenario.loads[k].name) for k in found])
        yield ("loads", found[0], "site"), f"without a crew, nobody drives to the site of {names}"


def _first(pairs: Iterable[tuple[str | None, Path]]) -> Places:
    places: Places = {}
    for name, path in pairs:
        if name is not None:
            places.setdefault(name, path)
    return places


def _twins(places: Places, noun: str) -> Iterator[Finding]:
    """Names that differ so little that they may be one, typed in two ways."""
    first: dict[str, str] = {}
    for name, path in places.items():
        if (other := first.setdefault(skeleton(gist(name)), name)) != name:
            cause = f"{shown(name)} and {shown(other)} count as two {noun}"
            yield path, f"{cause}; if they are one, spell them alike"
