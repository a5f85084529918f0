"""What users of the release wrote and stored gives what it gave then.

A failure here is a broken promise. Mend the code, and leave the programs, the record and the files
in `stored/` as they are, unless the recorded result was wrong.
"""

import json

import pytest

from tests.released.programs import PROGRAMS, RECORDED, outcome


def is_tighter(then, now):
    """A search may come to prove more than it did."""
    bounds = then.get("bound"), now.get("bound"), now.get("gap")
    return None not in bounds and now["bound"] >= then["bound"] and 0 <= now["gap"] <= then["gap"]


def differences(then, now, path=""):
    """Where `now` lacks or changes something of `then`. A table may have gained keys."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            at = f"{path}[{key!r}]"
            if key not in now:
                yield f"{at} is gone"
            elif not (key in ("bound", "gap") and is_tighter(then, now)):
                yield from differences(value, now[key], at)
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for place, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, f"{path}[{place}]")
    elif now != (pytest.approx(then, rel=1e-8, abs=1e-6) if type(then) is float else then):
        yield f"{path} was {then!r}, and is {now!r}"


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_program_gives_what_it_gave_at_the_release(name):
    assert list(differences(json.loads(RECORDED.read_text())[name], outcome(name))) == []


def test_only_new_keys_are_no_difference():
    then = {"steps": [{"mw": 1.0, "crew": "van"}], "bound": None}
    assert not list(differences(then, then | {"actions": []}))
    for steps in ([], [{"mw": 1.0}], [{"mw": 1.1, "crew": "van"}], [{"mw": 1.0, "crew": ["van"]}]):
        assert len(list(differences(then, then | {"steps": steps}))) == 1
