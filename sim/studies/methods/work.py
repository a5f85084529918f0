"""What the dispatcher expects of the crews and the breakers, corrected by what it sees happen."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from restoration import Crew, Load, Scenario, Situation, Step
from sim.engine.events import Event, Kind
from sim.studies.methods.forecasts import Due, is_same

_Job = tuple[str, str | None]
"""A load, and the crew at its breaker."""


class WorkForecast:
    """It is built from what was believed, and is shown nothing but events."""

    def __init__(self, believed: Scenario, loads: dict[str, Load], overdue_min: float) -> None:
        """What it learns of breaker times goes into `loads`."""
        self.back: list[Step] = []
        """The pieces that have closed."""
        self._believed, self._loads, self._overdue_min = believed, loads, overdue_min
        self._working: dict[_Job, Due] = {}
        """The breakers that are being worked on, and when that should end."""
        self._began: dict[_Job, float] = {}
        self._ready: dict[_Job, float] = {}
        moving = believed.crews or believed.sets("site")
        self._sites = {c.name: c.site for c in believed.crew_named.values()} if moving else {}
        """Where each crew stands, or is driving to."""
        self._coming = {crew.name: Due(crew.ready_min) for crew in believed.crews}
        """The crews that are yet to come on duty or to arrive, and when they should."""
        self._closing: str | None = None

    def dues(self) -> list[Due]:
        """All that is waited for."""
        return [*self._working.values(), *self._coming.values()]

    def crews(self) -> tuple[Crew, ...]:
        """Where each can set out from, and when."""
        free = {name: due.minute for name, due in self._coming.items()}
        return tuple(Crew(name, site, free.get(name, 0.0)) for name, site in self._sites.items())

    def situation(self, now: float) -> Situation:
        """Of two crews that are at blocks of one load, it names the one that is done first."""
        ends = self._ready | {job: due.minute for job, due in self._working.items()}
        ready, assigned = dict[str, float](), dict[str, str]()
        for (name, crew), minute in ends.items():
            if crew is None or minute < ready.get(name, minute + 1):
                ready[name] = minute
                if crew is not None and len(self._loads[name].crews) > 1:
                    assigned[name] = crew
        return Situation(now, tuple(self.back), ready, assigned, self.crews())

    def expect_the_same_again(self) -> None:
        """Take the work under way, as it is now expected to end, for what such work takes."""
        for job, due in self._working.items():
            self._takes(job, due.minute)

    def follow(self, steps: Sequence[Step]) -> None:
        """A new plan is taken. A crew for which it has nothing leaves its work."""
        for crew in {crew for _, crew in self._began} - {step.crew for step in steps}:
            self._leave(crew)

    def see(self, event: Event, untried: Collection[str]) -> bool:
        """Take note of an event of a crew or a load, and say whether it was a surprise."""
        minute, kind, name = event[:3]
        if kind == Kind.ON_DUTY:
            return self._has_come(name, minute)
        load, crew = self._loads[name], event.detail or None
        job = name, crew
        if kind == Kind.DRIVE_START and crew is not None:
            self._coming[crew] = Due(
                minute + self._believed.travel_min(self._sites[crew], load.site)
            )
            self._turn_to(load, crew)
        elif kind == Kind.DRIVE_END and crew is not None:
            return self._has_come(crew, minute)
        elif kind == Kind.SWITCH_START:
            self._turn_to(load, crew)
            self._working[job], self._began[job] = Due(minute + load.switch_min), minute
        elif kind == Kind.STUCK:
            self._turn_to(load, crew)
            self._working[job] = Due(minute + self._overdue_min)
            self._began[job] = minute - load.switch_min
            return True
        elif kind == Kind.SWITCH_READY and job in self._working:
            self._ready[job] = minute
            self._takes(job, minute)
            return self._working.pop(job).missed_by(minute)
        elif kind == Kind.SWITCH_END:
            self._closing = crew
        elif kind == Kind.PICKUP:
            return self._has_closed(event) and name in untried
        return False

    def _has_come(self, crew: str, minute: float) -> bool:
        due = self._coming.pop(crew, None)
        return due is not None and due.missed_by(minute)

    def _has_closed(self, pickup: Event) -> bool:
        """Whether a breaker that was expected to need work needed none."""
        minute, _, name, mw, *_ = pickup
        job = name, self._closing
        self.back.append(Step(name, mw, minute).by(self._closing))
        if due := self._working.pop(job, None):
            self._ready[job] = minute
        if self._closing is not None:
            self._ready.pop(job, None)
        return due is not None and due.missed_by(minute)

    def _turn_to(self, load: Load, crew: str | None) -> None:
        """A crew sets about a job, and so any other work of its own has ended."""
        self._leave(crew)
        if crew is not None and load.site is not None:
            self._sites[crew] = load.site

    def _leave(self, crew: str | None) -> None:
        for states in (self._working, self._ready) if crew is not None else ():
            for job in [job for job in states if job[1] == crew]:
                del states[job]

    def _takes(self, job: _Job, ready_min: float) -> None:
        """A crew expects a load's next operation to take as long, or else it would dither."""
        (name, crew), minutes = job, ready_min - self._began[job]
        if crew is not None and not is_same(minutes, self._loads[name].switch_min):
            self._loads[name] = replace(self._loads[name], switch_min=minutes)
