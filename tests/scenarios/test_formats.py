"""Files of released formats keep their meaning, and the manual's tables are those of the code.

A failure in the first means that users' files would change their results: mend the code, and
leave the stored files and these figures as they are.
"""

import re
from pathlib import Path

import pytest

import scenarios
import sim
from tests.reference import PAGES, SCHEMA, TABLES, current

STORED = Path(__file__).parent / "format-1"


@pytest.mark.parametrize(
    ("scenario", "plan", "cost"),
    [
        ("every-key.toml", "typed-plan.csv", 849_868.872),
        ("every-key.toml", "saved-plan.csv", 691_976.578),
        ("saved.json", "typed-plan.csv", 849_868.872),
        ("saved.xlsx", "typed-plan.csv", 849_868.872),
        ("tables.toml", None, 242_741.667),
        ("clock.toml", None, 746_402.302),
        ("crews.toml", "crews-plan.csv", 2 * 17 + 4 * 27 + 14 * 52),
        ("imported.toml", None, 300_575.041),
    ],
)
def test_a_stored_file_still_costs_the_same(scenario, plan, cost, recwarn):
    options = {"plan": STORED / plan} if plan else {"gap": 0}
    result = sim.run(scenarios.load(STORED / scenario), **options)
    assert (result.consistent, result.simulated_cost) == (True, pytest.approx(cost, abs=1e-3))
    assert not [warning for warning in recwarn if warning.category is scenarios.InputWarning]


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("network.toml", (1.00907, 81.90311, 0.33571)),
        ("imported.toml", (1.00111, 52.77887, 3.28822)),
    ],
)
def test_a_stored_network_still_has_the_same_flow(name, figures, tmp_path):
    scenario = scenarios.load(STORED / name)
    last = sim.run(scenario).network.readings[-1]
    assert (last.lowest_pu, last.loading_percent, last.losses_mw) == pytest.approx(
        figures, abs=1e-5
    )
    scenarios.save(scenario, tmp_path / name)
    assert scenarios.load(tmp_path / name) == scenario


def test_a_stored_secure_dispatch_still_waits_for_the_tie(tmp_path):
    """The tie brings 20 MW of the 30, and the unit beside the load ramps at 1 MW a minute."""
    scenario = scenarios.load(STORED / "secure.toml")
    assert sim.run(scenario).simulated_cost == pytest.approx(30 * 10 * 10, rel=1e-4)
    scenarios.save(scenario, tmp_path / "again.toml")
    assert scenarios.load(tmp_path / "again.toml") == scenario


@pytest.mark.filterwarnings("ignore::scenarios.InputWarning")
@pytest.mark.parametrize(
    ("scenario", "plan", "cost"),
    [
        ("black-start.toml", None, 4 * 16 + 30 * (27 + 17 / 11)),
        ("black-start.toml", "black-start-plan.csv", 4 * 16 + 30 * 60),
        ("cranking.toml", None, 30 * 29),
    ],
)
def test_a_stored_black_start_still_costs_the_same(scenario, plan, cost):
    options = {"plan": STORED / plan} if plan else {"gap": 0}
    result = sim.run(scenarios.load(STORED / scenario), **options)
    assert (result.consistent, result.simulated_cost) == (True, pytest.approx(cost))


def test_names_that_now_look_like_marks_or_sums_stay_names_in_a_stored_workbook(tmp_path, recwarn):
    stored = scenarios.load(STORED / "odd-names.json")
    assert scenarios.load(STORED / "odd-names.xlsx") == stored
    scenarios.save(stored, tmp_path / "again.xlsx")
    assert scenarios.load(tmp_path / "again.xlsx") == stored


def test_every_key_is_in_a_stored_file():
    text = "".join(path.read_text("utf-8") for path in STORED.glob("*.toml"))
    keys = {key for table in SCHEMA for key in table.model_fields}
    columns = (STORED / "clock.csv").read_text("utf-8").partition("\n")[0].split(",")
    assert keys <= {*re.findall(r"(\w+)(?: =|\])", text), *columns}


def test_a_newer_format_says_to_upgrade():
    with pytest.raises(scenarios.InputError, match="reads format 1, not 2; upgrade"):
        scenarios.load(scenarios.to_dict(scenarios.load("nara-4")) | {"format": 2})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manuals_tables_are_current(page):
    text = page.read_text("utf-8")
    assert text == current(text), "run: python -m tests.reference"


def test_the_manual_has_every_table():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    assert [name for name in TABLES if f"<!-- {name} -->" not in text] == []
