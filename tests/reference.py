"""The tables in the manual that are made from the code. Each follows a `<!-- NAME -->` line.

To bring them and the Python reference up to date: python -m tests.reference
"""

import re
from functools import partial
from pathlib import Path

from scenarios import damage_functions, limits
from scenarios.kinds import CONSTANTS
from scenarios.networks.feeders import DISTRICTS
from scenarios.networks.units import TECHNOLOGIES
from scenarios.schema.hints import FileTable
from scenarios.schema.keys import keys_of
from scenarios.schema.scenario import ScenarioTable
from scenarios.tables.vocabulary import listed, vocabulary
from tests.python_reference import python_reference

DOCS = Path(__file__).parents[1] / "docs"
PAGES = [DOCS / f"{name}.md" for name in ("files", "cases", "damage-functions", "vocabulary")]
FREQUENCY_KEYS = list(CONSTANTS["hydro"])
MARKED = re.compile(r"^<!-- (\w+) -->\n(?:\|.*\n)*", re.MULTILINE)


def with_those_within(table):
    yield table
    for key in keys_of(table).values():
        yield from with_those_within(key.table) if key.table else ()


def keys(table):
    yield "key", "unit", "default", "meaning"
    for key in keys_of(table).values():
        yield f"`{key.name}`", key.unit, key.default, key.meaning


def input_limits():
    yield "what", "at most"
    yield "a file", f"{limits.MOST_BYTES >> 20} MB"
    yield "a workbook or `.mat` file, unpacked", f"{limits.MOST_UNPACKED_BYTES >> 20} MB"
    for what, most in {
        "levels of nesting": limits.MOST_DEPTH,
        "loads": limits.MOST_LOADS,
        "pieces, or rows of a plan": limits.MOST_PIECES,
        "generators": limits.MOST_GENERATORS,
        "units that need cranking": limits.MOST_CRANKED,
        "generators, with `nominal_hz`": limits.MOST_WITH_FREQUENCY,
        "rows of a `warm_up_table`": limits.MOST_WARM_UPS,
        "crews in `crews`, or to choose from": limits.MOST_CREWS,
        "names in all the loads' lists of crews": limits.MOST_CHOICES,
        "sites": limits.MOST_SITES,
        "trips": limits.MOST_TRIPS,
        "rows of a cost table": limits.MOST_COST_ROWS,
        "cells in a table": limits.MOST_CELLS,
        "rows above a header": limits.MOST_ROWS_ABOVE_HEADER,
        "columns whose headers are read": limits.MOST_COLUMNS,
        "rows of a sheet whose header runs down the side": limits.MOST_TURNED_ROWS,
        "changes by `--set`": limits.MOST_CHANGES,
        "buses": limits.MOST_BUSES,
        "branches": limits.MOST_BRANCHES,
    }.items():
        yield what, f"{most:,}"


def technologies():
    yield "kind", "the case's words", "ramp, % a minute", "`restart_wait_min`", "`hot_start_min`"
    for name, (words, *figures) in TECHNOLOGIES.items():
        yield name, ", ".join(words.split()), *map(str, figures)


def kinds():
    yield "kind", *(f"`{key}`" for key in FREQUENCY_KEYS)
    for name, given in CONSTANTS.items():
        yield name, *(f"{given[key]:g}" if key in given else "" for key in FREQUENCY_KEYS)


def districts():
    yield "district", "share of feeders", "`rank`", "`small_ci`", "`medium_large_ci`"
    for name, (frequency, rank, *ranges) in DISTRICTS.items():
        yield name, f"{100 * frequency:g} %", str(rank), *(f"{a} to {b} %" for a, b in ranges)


def curves():
    minutes = (1, 20, 60, 240, 480)
    yield "curve", "money", *(f"{minute} min" for minute in minutes)
    for name, it in damage_functions().items():
        yield f"`{name}`", it.money, *(f"{it.curve(m) / 1000:,.3f}" for m in minutes)


def headers(kind):
    yield "key", "headers", "meaning, if it is no key of a scenario"
    for key, entry in vocabulary("columns")[kind].items():
        if isinstance(entry, dict) and entry.get("names"):
            names = listed(entry["names"]) + listed(entry.get("loose", ""))
            names = ", ".join("its unit alone" if name == "-" else name for name in names)
            is_idle = key == "idle"
            yield (
                "" if is_idle else f"`{key}`",
                names,
                entry.get("meaning", "Has no bearing on the plan." * is_idle),
            )


def units():
    words = vocabulary("units")
    yield "of", "spellings"
    for name, entry in words["dimensions"].items():
        prefixes = f"; with {', '.join(words['prefixes'].values())}" * entry.get("prefixed", False)
        yield name, ", ".join(entry["sizes"].values()) + prefixes
    names = [name for code, text in words["currencies"].items() for name in [code, *listed(text)]]
    yield "money", f"`{', '.join(names)}`, and in brackets any code of three capitals"
    yield "multiples of money", ", ".join(words["multiples"].values())


def sectors():
    yield "sector", "curve", "kW a customer", "words", "near it"
    for name, it in vocabulary("words")["sectors"].items():
        yield name, f"`{it['curve']}`", str(it["kw"]), it["words"], it["near"]


def cell_words():
    words = vocabulary("words")
    yield "stands for", "words"
    yield from ((name, words[name]) for name in ("empty", "unknown", "sums"))
    yield "in a log: a unit is on line", words["synchronised"]
    yield "any crew", words["any_crew"]
    yield "a crew: ready at once", words["at_once"]
    nouns = {
        "flags": "",
        "levels": "level ",
        "unit_statuses": "a unit: ",
        "black_start": "starts by itself: ",
        "unit_kinds": "a unit's kind: ",
        "starts": "a start: ",
        "feeder_statuses": "a feeder: ",
        "controls": "control: ",
        "actions": "in a log: ",
    }
    for table, noun in nouns.items():
        yield from ((noun + name, text) for name, text in words[table].items())


SCHEMA = [*with_those_within(ScenarioTable), *with_those_within(FileTable)]
TABLES = {make.__name__: make for make in (input_limits, technologies, districts, curves)}
TABLES |= {make.__name__: make for make in (units, sectors, cell_words, kinds)}
TABLES |= {
    f"{kind.removesuffix('s')}_headers": partial(headers, kind)
    for kind in ("loads", "generators", "crews", "travel", "plan", "costs")
}
TABLES |= {table.__name__: partial(keys, table) for table in SCHEMA}


def current(text):
    """A page with each marked table made anew."""

    def table(match):
        head, *rows = TABLES[match[1]]()
        lines = [f"| {' | '.join(row)} |\n" for row in (head, *rows)]
        return "".join([f"<!-- {match[1]} -->\n", lines[0], "|---" * len(head), "|\n", *lines[1:]])

    return MARKED.sub(table, text)


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(current(page.read_text("utf-8")), "utf-8")
    (DOCS / "python.md").write_text(python_reference(), "utf-8")
