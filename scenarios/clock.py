"""Clock times, and the minutes since the fault that they stand for."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from scenarios.errors import refusal

DAY_MIN = 1440
LATEST_MIN = 1e7
NEEDS_FAULT = "is a clock time, so the fault's time is needed: give --fault-at, or fault_at"
Stamp = time | datetime
_NO_YEAR = 1904
_ANY_DAY = date(_NO_YEAR, 1, 1)
_TIME = re.compile(r"(?<![\d:])\d{1,2}(?::|h(?=\d\d\b))\d\d(?!\d)|\d ?[ap]\.?m\b", re.IGNORECASE)
_MAY_BE_TIME = re.compile(r"[:\uff1ahm]", re.IGNORECASE)
_PLAIN = re.compile(r"(\d\d?)[:h](\d\d)(?::(\d\d)(?:[.,](\d{1,6}))?)?(?: ?(?:h|hrs?|uhr))?", re.I)
_UNMARKED = re.compile(r"^(\d\d)(\d\d) ?h(?:rs)?$|^(\d\d)\.(\d\d) ?hrs$", re.IGNORECASE)
_FOUR_DIGITS = re.compile(r"([01]\d|2[0-3])[0-5]\d")
_DAYS_LATER = re.compile(r" ?\(?\+([1-9]\d{0,3})(?: ?d|(?=\)))\)?$")


def stamps(value: object) -> list[Stamp]:
    """Each way to read a value as a clock time: two for `01/02/2026 14:32`, none for `soon`."""
    if isinstance(value, time | datetime):
        return [value] * (1900 < dated(value).year < 2200)
    if not isinstance(value, str) or len(value) > 60 or not _MAY_BE_TIME.search(value):
        return []
    text = unicodedata.normalize("NFKC", value).strip().lstrip("'")
    text = _DAYS_LATER.sub("", _UNMARKED.sub(r"\1\3:\2\4", text))
    if plain := _PLAIN.fullmatch(text):
        hour, minute, second = (int(part or 0) for part in plain.groups()[:3])
        is_time = hour < 48 and max(minute, second) < 60  # A sum of times runs past 24:00.
        micro = int((plain[4] or "").ljust(6, "0"))
        return [time(hour % 24, minute, second, micro)] if is_time else []
    return _parsed(text) if _TIME.search(text) else []


@lru_cache(maxsize=4096)
def _parsed(text: str) -> list[Stamp]:
    from dateutil import parser

    year_first, dotted = re.match(r"\d{4}\D", text), re.search(r"\d\.\d\d?\.\d", text)
    found: list[Stamp] = []
    for day_first in [False] if year_first else [True] if dotted else [True, False]:
        try:
            # Two defaults show which parts of the date the text itself gives.
            one, other = (
                parser.parse(text, default=default, dayfirst=day_first, tzinfos=_zone)
                for default in (datetime(_NO_YEAR, 1, 1), datetime(2004, 3, 3))
            )
            one.utcoffset()
        except (ValueError, OverflowError):
            continue
        if one == other:
            found += stamps(one)
        elif one.day != other.day:
            found.append(one.timetz())
        else:  # It has a day and a month, and `_NO_YEAR`.
            found.append(one)
    return list(dict.fromkeys(found))


def _zone(name: str | None, seconds: int | None) -> int | None:
    """Only an offset counts. A name such as EST means the same clock as the fault's."""
    return seconds


def canonical(value: object) -> str:
    """A clock time as a scenario holds it.

    Raises:
        ValueError: It is no clock time, or its day and month could be swapped.
    """
    found = [] if re.match(r"\s*(2[4-9]|[34]\d):", str(value)) else stamps(value)
    if len(found) != 1:
        cause = "may have the day or the month first" if found else "is no clock time"
        raise ValueError(f'{str(value)[:60]!r} {cause}; write "14:32" or "2026-01-05 14:32"')
    stamp = found[0]
    if isinstance(stamp, datetime) and stamp.year == _NO_YEAR:
        stamp = stamp.timetz()
    exact = "auto" if stamp.second or stamp.microsecond else "minutes"
    return stamp.isoformat(timespec=exact).replace("T", " ")


def stamp_of(fault_at: str) -> Stamp:
    """The inverse of `canonical`."""
    return time.fromisoformat(fault_at) if ":" in fault_at[:3] else datetime.fromisoformat(fault_at)


def dated(stamp: Stamp, day: date = _ANY_DAY) -> datetime:
    """A stamp on its own day if it has one, and otherwise on `day`."""
    return stamp if isinstance(stamp, datetime) else datetime.combine(day, stamp)


def clock_at(fault_at: str, minute: float, seconds: bool = False) -> str:
    """The clock at a minute since the fault, as in `15:07`, or on the next day `00:12 +1 d`."""
    start = dated(stamp_of(fault_at))
    since_midnight = start - start.replace(hour=0, minute=0, second=0, microsecond=0)
    total = round(since_midnight / timedelta(seconds=1) + 60 * minute)
    days, rest = divmod(total, 60 * DAY_MIN)
    text = f"{rest // 3600:02}:{rest // 60 % 60:02}" + f":{rest % 60:02}" * seconds
    return text + f" +{days} d" * (days > 0)


class Timeline:
    """Turns clock times into minutes since the fault. Dates settle each other's day and month."""

    def __init__(self, fault_at: str, values: Iterable[object] = ()) -> None:
        self._fault = stamp_of(fault_at)
        days = [found for found in map(stamps, values) if found and isinstance(found[0], datetime)]
        self._reading = min((0, -1), key=lambda k: self._spread([found[k] for found in days]))
        chosen = [self._aligned(found[self._reading]) for found in days]
        self._start = dated(self._fault)
        if chosen and not isinstance(self._fault, datetime):
            # The fault is on the day that most of the times follow within half a day.
            starts = Counter(
                (stamp - self._since_fault(stamp)).date()
                for stamp in chosen
                if self._since_fault(stamp) < timedelta(hours=12)
            )
            first = min(chosen)
            day = (
                min(starts, key=lambda d: (-starts[d], d))
                if starts
                else (first - self._since_fault(first)).date()
            )
            self._start = dated(self._fault, day)

    def minute(self, value: object) -> float:
        """Negative if it is before the fault. A time without a day is within the next 23 h."""
        stamp = stamps(value)[self._reading]
        if isinstance(stamp, datetime):
            return (self._aligned(stamp) - self._start) / timedelta(minutes=1)
        here = self._aligned(dated(stamp, self._start.date()))
        minute = (here - self._start) / timedelta(minutes=1)
        if later := _DAYS_LATER.search(str(value).strip()):
            return minute + DAY_MIN * int(later[1])
        return minute + DAY_MIN * ((minute < -60) - (minute >= DAY_MIN - 60))

    def _aligned(self, stamp: Stamp) -> datetime:
        """On the fault's clock. Offsets count only if both have one."""
        stamp, zone = dated(stamp), self._fault.tzinfo
        if stamp.year == _NO_YEAR and stamp.date() != _ANY_DAY:
            with suppress(ValueError):
                stamp = stamp.replace(year=dated(self._fault).year)
        return stamp.astimezone(zone) if zone and stamp.tzinfo else stamp.replace(tzinfo=zone)

    def _since_fault(self, stamp: datetime) -> timedelta:
        return (stamp - dated(self._fault)) % timedelta(days=1)

    def _spread(self, found: list[Stamp]) -> timedelta:
        days = [self._aligned(s) for s in [*found, self._fault] if isinstance(s, datetime)]
        return max(days) - min(days) if days else timedelta()


def minute_of(moment: float | str, fault_at: str | None, option: str) -> float:
    """A moment that is given as minutes since the fault, or as a clock time."""
    if stamps(moment):
        if fault_at is None:
            raise refusal("", f"{str(moment)!r} {NEEDS_FAULT}", option)
        minute = Timeline(fault_at, [moment]).minute(moment)
    elif fault_at and isinstance(moment, str) and _FOUR_DIGITS.fullmatch(text := moment.strip()):
        cure = f'write {text[:2]}:{text[2:]}, or "{int(text)} min"'
        raise refusal("", f"{text} could be a clock time or minutes; {cure}", option)
    else:
        try:
            minute = float(re.sub(r"\s*min(ute)?s?$", "", str(moment).strip()))
        except ValueError:
            minute = math.nan
    if minute < 0:
        raise refusal(
            "", f"{moment} is before the fault{f' at {fault_at}' * bool(fault_at)}", option
        )
    if not minute <= LATEST_MIN:
        cause = f'expected minutes since the fault or a time such as "14:32", found {moment!r:.60}'
        raise refusal("", cause, option)
    return minute


def slack_min(fault_at: str | None) -> float:
    """A logged minute within this much after now is rounding: a clock may show no seconds."""
    return 1.0 if fault_at else 0.01


def has_day(value: object) -> bool:
    """Whether a clock time says which day it is on."""
    return isinstance(stamps(value)[0], datetime) or bool(_DAYS_LATER.search(str(value).strip()))


def earliest(values: Iterable[object]) -> str:
    """The time of day of the first of some clock times that lie close together."""
    times = sorted({dated(stamps(value)[0]).time() for value in values})
    ring = zip(times[-1:] + times, times, strict=False)
    return canonical(
        max(ring, key=lambda pair: (dated(pair[1]) - dated(pair[0])) % timedelta(1))[1]
    )
