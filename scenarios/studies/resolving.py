"""From a study's validated tables to its model, with every name looked up in the scenario."""

from collections.abc import Collection, Iterable, Sequence

from restoration import Scenario
from restoration.errors import suggestion
from restoration.solvers.fixed import sorted_loads
from scenarios.schema.findings import Finding, Path, shown
from scenarios.studies.distributions import Quantity
from scenarios.studies.effects import is_passed_over, without_effect
from scenarios.studies.model import Faults, Group, Study, Surprise, Variation
from scenarios.studies.schema import FaultsTable, StudyTable, SurpriseTable, VaryTable
from scenarios.studies.surprises import SURPRISES
from scenarios.studies.targets import Draft, Target, by_name, matches, targets


class Resolver:
    """Builds a study, and collects in `found` all that is wrong on the way."""

    def __init__(self, scenario: Scenario) -> None:
        self.found: list[Finding] = []
        self._scenario = scenario
        self._units = [unit.name for unit in scenario.generators]

    def study(self, table: StudyTable, default_name: str) -> Study:
        """The study, which means nothing if anything was found."""
        tables = {"format", "name", "scenario", "methods", "faults", "vary", "surprises"}
        return Study(
            name=table.name or default_name,
            scenario=self._scenario,
            methods=tuple(table.methods),
            faults=self._faults(table.faults) if table.faults else None,
            variations=self._variations(table.vary),
            surprises=self._surprises(table.surprises, table.faults is not None),
            **table.model_dump(exclude=tables),
        )

    def _check_names(
        self, path: Path, names: Iterable[str], known: Collection[str], noun: str
    ) -> None:
        for name in names:
            if name not in known:
                hint = suggestion(name, known)
                self.found.append((path, f"the scenario has no {noun} {shown(name)}{hint}"))

    def _check_range(self, path: Path, quantity: Quantity, low: float, high: float) -> bool:
        if reachable := quantity.chance_within(low, high)[1] > 0:
            return reachable
        ends = max(low, quantity.low), min(high, quantity.high)
        self.found.append((path, "every draw is outside the range {:g} to {:g}".format(*ends)))
        return False

    def _faults(self, table: FaultsTable) -> Faults:
        scenario, count = self._scenario, table.trip_count
        if tripped := [unit.name for unit in scenario.generators if unit.tripped]:
            cause = (
                f"needs a healthy system, and {shown(tripped[0])} has tripped already; give each "
                "unit its output before the fault, as the bundled nara-system does"
            )
            self.found.append((("faults",), cause))
        elif not any(unit.output_mw for unit in scenario.generators):
            cause = "no unit has an output_mw, so no fault would lose any; give each its output"
            self.found.append((("faults",), cause))
        given = table.trip_probability
        given = {"*": 0.5 if count else 0.0} if given is None else given
        self._check_names(("faults", "trip_probability"), given, [*self._units, "*"], "unit")
        chances = tuple(given.get(name, given.get("*", 0.0)) for name in self._units)
        can, must = sum(chance > 0 for chance in chances), chances.count(1)
        if count and not must <= count <= can:
            cause = f"{count} units cannot be drawn when {can} can trip and {must} always do"
            self.found.append((("faults", "trip_count"), cause))
        elif not can and not any(group.probability for group in table.groups):
            self.found.append((("faults", "trip_probability"), "no unit can ever trip"))
        for place, group in enumerate(table.groups):
            path = ("faults", "groups", place, "units")
            self._check_names(path, group.units, self._units, "unit")
        order = None
        if table.shed_order == "rank":  # type: ignore[comparison-overlap]
            order = tuple(load.name for load in reversed(sorted_loads(scenario.loads)))
        elif isinstance(table.shed_order, list):
            order = tuple(table.shed_order)
            self._check_names(("faults", "shed_order"), order, scenario.load_named, "load")
        groups = tuple(Group(tuple(group.units), group.probability) for group in table.groups)
        return Faults(chances, order, count, groups, table.at_least_one, table.shed_exactly)

    def _variations(self, tables: Sequence[VaryTable]) -> tuple[Variation, ...]:
        """A variation for each number that is named. A name takes precedence over `*`."""
        scenario, drawn = self._scenario, {table.target.strip() for table in tables}
        every = list(targets(scenario)) if tables else []
        named = by_name(scenario, every)
        typical = Draft(scenario)
        chosen: dict[Target, Variation] = {}
        source: dict[Target, int] = {}
        for place, table in enumerate(tables):
            path, pattern = ("vary", place), table.target.strip()
            hits = [named[pattern]] if pattern in named else []
            hits = hits or [target for target in every if matches(pattern, target)]
            if "*" in pattern:
                hits = [target for target in hits if not is_passed_over(scenario, target)]
            idle = [without_effect(scenario, target, drawn) for target in hits]
            if hits and all(idle):
                self.found.append(((*path, "target"), f"a draw has no effect, as {idle[0]}"))
                continue
            hits = [target for target, cause in zip(hits, idle, strict=True) if not cause]
            if cause := _unfit(table, hits, named):
                self.found.append(((*path, "target"), cause))
                continue
            hits = [target for target in hits if not table.relative or target.read(typical)]
            if not hits:
                self.found.append(((*path, "relative"), "the scenario has no value to multiply"))
            quantity = table.quantity()
            for target in hits:
                earlier = tables[source[target]].target if target in source else None
                if earlier is not None and (earlier in named) == (pattern in named):
                    cause = f"{target} is drawn already by vary[{source[target] + 1}]"
                    self.found.append(((*path, "target"), cause))
                    break
                if earlier not in named:
                    chosen[target] = Variation(target, quantity, table.known, table.relative)
                    source[target] = place
        for target, variation in chosen.items():
            low, high, unit = variation.limits(typical)
            path = ("vary", source[target])
            if all(path != other for other, _ in self.found) and self._check_range(
                path, variation.quantity, low, high
            ):
                middle = variation.quantity.distribution.quantile(0.5)
                target.write(typical, unit * min(max(middle, low), high))
        return tuple(chosen.values())

    def _surprises(self, tables: Sequence[SurpriseTable], healthy: bool) -> tuple[Surprise, ...]:
        """A surprise for each unit or load that is named. A name takes precedence over `*`."""
        chosen: dict[tuple[str, str], Surprise] = {}
        listed: set[tuple[str, str]] = set()
        for place, table in enumerate(tables):
            kind, path = SURPRISES[table.kind], ("surprises", place, "target")
            size = getattr(table, kind.size).quantity()
            self._check_range(("surprises", place, kind.size), size, kind.low, kind.high)
            noun, names, exposed, need = self._exposed(table.kind, healthy)
            self._check_names(path, table.target, [*names, "*"], noun)
            for name in table.target:
                if (table.kind, name) in listed:
                    self.found.append((path, f"{shown(name)} has a {table.kind} already"))
                listed.add((table.kind, name))
                if name == "*" and not exposed:
                    self.found.append(
                        (path, f"a {table.kind} needs a {noun} {need}; there is none")
                    )
                elif name in names and name not in exposed:
                    cause = f"a {table.kind} needs a {noun} {need}, unlike {shown(name)}"
                    self.found.append((path, cause))
                for struck in exposed if name == "*" else [name]:
                    if name != "*" or (table.kind, struck) not in listed:
                        chosen[table.kind, struck] = Surprise(
                            table.kind, struck, table.probability, size, table.most_failures
                        )
        return tuple(chosen.values())

    def _exposed(self, kind: str, healthy: bool) -> tuple[str, list[str], list[str], str]:
        """What a kind strikes: the noun, all names, those it can strike, and what they need."""
        section, needs = SURPRISES[kind].section, SURPRISES[kind].needs
        parts, trips = getattr(self._scenario, section), needs == "tripped"
        exposed = [p.name for p in parts if not needs or getattr(p, needs) or (trips and healthy)]
        noun, need = "load" if section == "loads" else "unit", needs if trips else f"a {needs}"
        return noun, [part.name for part in parts], exposed, f"that has {need}"


def _unfit(table: VaryTable, hits: Sequence[Target], named: dict[str, Target]) -> str:
    """Why the numbers that an entry names cannot be drawn; empty if they can."""
    if not hits:
        starred = [str(target._replace(name="*")) for target in named.values()]
        options = list(dict.fromkeys(starred if "*" in table.target else named))
        hint = suggestion(table.target, options[:20_000])
        hint = hint or "; write it as generators.NAME.KEY, loads.NAME.KEY or costs.NAME.scale"
        return f"the scenario has no number {shown(table.target)} to draw{hint}"
    if not table.known and hits[0].field in (("priority",), ("rank",)):
        return "priority and rank are the planner's own, so they cannot be unknown to it"
    return ""
