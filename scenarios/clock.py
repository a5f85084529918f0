"""Clock times, and the minutes since the fault that they stand for."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta

DAY_MIN = 1440
Stamp = time | datetime
_ANY_DAY = date(2000, 1, 1)
_TIME = re.compile(r"(?<![\d:])\d{1,2}(?::|h(?=\d\d\b))\d\d(?!\d)|\d ?[ap]\.?m\b", re.IGNORECASE)
_PLAIN = re.compile(r"(\d\d?)[:h](\d\d)(?::(\d\d)(?:[.,](\d{1,6}))?)?(?: ?(?:h|hrs?|uhr))?", re.I)


def stamps(value: object) -> list[Stamp]:
    """Each way to read a value as a clock time: two for `01/02/2026 14:32`, none for `soon`."""
    if isinstance(value, time | datetime):
        return [value]
    if not isinstance(value, str) or len(value) > 60:
        return []
    text = unicodedata.normalize("NFKC", value).strip().lstrip("'")
    if plain := _PLAIN.fullmatch(text):
        hour, minute, second = (int(part or 0) for part in plain.groups()[:3])
        is_time = (hour < 24 or minute == second == 0 == hour - 24) and max(minute, second) < 60
        micro = int((plain[4] or "").ljust(6, "0"))
        return [time(hour % 24, minute, second, micro)] if is_time else []
    return _parsed(text) if _TIME.search(text) else []


def _parsed(text: str) -> list[Stamp]:
    from dateutil import parser

    year_first, dotted = re.match(r"\d{4}\D", text), re.search(r"\d\.\d\d?\.\d", text)
    found: list[Stamp] = []
    for day_first in [False] if year_first else [True] if dotted else [True, False]:
        try:
            # Two defaults show which parts of the date the text itself gives.
            one, other = (
                parser.parse(text, default=default, dayfirst=day_first, tzinfos=_zone)
                for default in (datetime(2000, 1, 1), datetime(2004, 3, 3))
            )
            one.utcoffset()
        except (ValueError, OverflowError):
            continue
        if one == other:
            found.append(one)
        elif one.day != other.day:
            found.append(one.timetz())
        else:  # A day and a month, in a year that is as good as any.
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
    found = stamps(value)
    if len(found) != 1:
        cause = "may have the day or the month first" if found else "is no clock time"
        raise ValueError(f'{str(value)[:60]!r} {cause}; write "14:32" or "2026-01-05 14:32"')
    exact = "auto" if found[0].second or found[0].microsecond else "minutes"
    return found[0].isoformat(timespec=exact).replace("T", " ")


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
