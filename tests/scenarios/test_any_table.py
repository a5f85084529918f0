"""A clean table, written in any ordinary way, gives the same scenario or a message."""

import csv
import warnings
from decimal import Decimal

import openpyxl
from hypothesis import given
from hypothesis import strategies as st

import scenarios

SECTORS = {
    "lbnl2015:residential": ["Residential", "Domestic", "RES", "Households"],
    "lbnl2015:small_ci": ["Commercial", "Business", "Non-domestic"],
    "lbnl2015:medium_large_ci": ["Industrial", "Industry", "Large C&I"],
}
POWER = {"MW": 1, "kW": 1000, "KW": 1000, "megawatts": 1, "W": 10**6}
TIME = {"min": 1, "minutes": 1, "s": 60, "h": Decimal(1) / 60, "hrs": Decimal(1) / 60, "h:mm": None}
RAMP = {"MW/min": 1, "kW/min": 1000, "MW/h": 60, "MW per minute": 1, "%/min": None}
FORMS = ["{} ({})", "{} [{}]", "{}, {}", "{} in {}", "{} {}", "{}\n({})", "{}_{}"]
STYLES = [str, str.upper, str.lower, " {} ".format]
BLANKS = ["", "-", "n/a", "NA", "–"]

feeders = st.lists(
    st.tuples(
        st.integers(1, 999),
        st.lists(st.integers(0, 3), min_size=3, max_size=3).filter(
            lambda parts: sum(parts) in (1, 2, 4, 5)
        ),
        st.integers(1, 3),
        st.sampled_from([0, 6, 30, 90]),
    ),
    min_size=2,
    max_size=6,
)
machines = st.lists(
    st.tuples(st.sampled_from([400, 500, 800]), st.integers(1, 9), st.sampled_from([0, 15, 90])),
    min_size=2,
    max_size=3,
)


def clean(loads, units):
    rows = []
    for k, (tenths, parts, level, switching) in enumerate(loads):
        cost = {name: part / sum(parts) for name, part in zip(SECTORS, parts, strict=True) if part}
        rows.append(
            {
                "name": f"F{k}",
                "mw": tenths / 10,
                "cost": cost,
                "priority": level,
                "switch_min": switching,
            }
        )
    plants = [
        {"name": f"G{k}", "rated_mw": rated, "ramp_mw_per_min": ramp}
        | ({"tripped": True, "hot_start_min": start} if start else {"output_mw": 50})
        for k, (rated, ramp, start) in enumerate(units)
    ]
    return scenarios.load({"generators": plants, "loads": rows})


def measured(rng, names, units, values, ratings=()):
    """A column of numbers under one of its names, in one of its units."""
    unit = rng.choice([*units])
    cells = []
    for value, rating in zip(values, ratings or values, strict=True):
        if unit == "h:mm":
            cell = f"{value // 60}:{value % 60:02}"
        else:
            cell = float(round(Decimal(str(value)) * (units[unit] or Decimal(100) / rating), 9))
        cells.append(cell if value else rng.choice(BLANKS))
    return [
        rng.choice(FORMS[:2] if unit in ("s", "h:mm") else FORMS).format(rng.choice(names), unit),
        *cells,
    ]


def cost_columns(rng, loads):
    words = [rng.choice(names) for names in SECTORS.values()]
    shares = [[100 * part / sum(parts) for part in parts] for _, parts, _, _ in loads]
    if rng.random() < 0.4:
        mixes = [[f"{w} {s:g}%" for w, s in zip(words, row, strict=True) if s] for row in shares]
        cells = [" / ".join(mix).removesuffix(" 100%") for mix in mixes]
        return [[rng.choice(["Sector", "Customer type", "Class", "Serves"]), *cells]]
    form, scale = rng.choice(
        [("{} (%)", 1), ("% {}", 1), ("{}", 1), ("{} share", 100), ("{}", 100)]
    )
    return [
        [form.format(word), *(row[k] / scale or "" for row in shares)]
        for k, word in enumerate(words)
    ]


def load_columns(rng, loads):
    levels, most = [level for _, _, level, _ in loads], rng.choice([3, 5])
    priorities = rng.choice(
        [
            ["Priority", *levels],
            ["Restoration priority (1 = first)", *(f"P{level}" for level in levels)],
            [f"Priority ({most} = highest)", *(most + 1 - level for level in levels)],
            ["Criticality", *(["High", "Medium", "Low"][level - 1] for level in levels)],
        ]
    )
    sizes = [tenths / 10 for tenths, *_ in loads]
    return [
        [
            rng.choice(["Feeder", "Circuit", "Name", "Feeder ID", "Ckt"]),
            *(f"F{k}" for k in range(len(loads))),
        ],
        measured(rng, ["Load", "Demand", "Peak load", "Load lost", "Pre-fault load"], POWER, sizes),
        *cost_columns(rng, loads),
        priorities,
        measured(rng, ["Switching time", "Time to close", "Switch"], TIME, [it[3] for it in loads]),
    ]


def unit_columns(rng, units):
    ratings, ramps, starts = zip(*units, strict=True)
    title, *words = rng.choice(
        [
            ("Status", "Running", "Tripped"),
            ("State", "On line", "Standby"),
            ("Tripped?", "N", "Y"),
            ("Online", "yes", "no"),
        ]
    )
    return [
        [
            rng.choice(["Unit", "Generator", "Name", "Gen ID"]),
            *(f"G{k}" for k in range(len(units))),
        ],
        measured(rng, ["Rating", "Capacity", "Installed capacity", "Pmax"], POWER, ratings),
        measured(rng, ["Ramp", "Ramp rate", "Loading rate"], RAMP, ramps, ratings),
        measured(
            rng, ["Output", "Current output", "Generation"], POWER, [50 * (not it) for it in starts]
        ),
        measured(rng, ["Start-up time", "Hot start", "Time to restart"], TIME, starts),
        [title, *(words[bool(start)] for start in starts)],
    ]


def dressed(rng, columns):
    """Rows with the columns in any order, and with titles, sums, notes and empty lines."""
    count = len(columns[0]) - 1
    if rng.random() < 0.5:
        total = [
            rng.choice(["Total", "TOTAL", "Grand total", "North total", ""]),
            sum(columns[1][1:]),
        ]
        columns = [[*column, *[*total, *[""] * 9][k : k + 1]] for k, column in enumerate(columns)]
    for title, cell in (("Notes", "checked"), ("Owner", "us"), ("Length (km)", 12.5)):
        columns += [[title, *[cell] * count, ""][: len(columns[0])]] * (rng.random() < 0.3)
    rng.shuffle(columns)
    head, *rows = zip(*columns, strict=True)
    rows.insert(rng.randrange(count), ())
    above = rng.choice([[], [["Storm list"], []], [["Winter 2025", "", "draft"], []]])
    below = rng.choice([[], [[], ["Note: figures are estimates."]], [["Source: the control room"]]])
    return [*above, [*map(rng.choice(STYLES), head)], *rows, *below]


def written(rng, rows, path):
    if rng.random() < 0.3:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(list(row))
        book.save(path := path.with_suffix(".xlsx"))
        return path
    delimiter = rng.choice(",;\t")
    if delimiter == ";":
        rows = [
            [str(it).replace(".", ",") if type(it) is float else it for it in row] for row in rows
        ]
    with path.open("w", newline="", encoding=rng.choice(["utf-8", "utf-8-sig", "utf-16"])) as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


def essence(scenario):
    levels = sorted({load.priority for load in scenario.loads})
    loads = [
        (
            it.name,
            it.mw,
            {k: round(v, 9) for k, v in it.cost},
            levels.index(it.priority),
            it.switch_min,
        )
        for it in scenario.loads
    ]
    return loads, scenario.generators


def test_a_table_in_any_ordinary_form_gives_the_same_scenario_or_a_message(tmp_path):
    refusals = []

    @given(feeders, machines, st.randoms(use_true_random=True))
    def holds(loads, units, rng):
        tables = {"loads": load_columns(rng, loads), "generators": unit_columns(rng, units)}
        files = {
            k: written(rng, dressed(rng, it), tmp_path / f"{k}.csv") for k, it in tables.items()
        }
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                found = scenarios.load({}, **files)
        except scenarios.InputError as error:
            refusals.append(str(error))
        else:
            refusals.append("")
            assert essence(found) == essence(clean(loads, units))

    holds()
    refused = [message for message in refusals if message]
    assert len(refused) <= len(refusals) / 10, refused
