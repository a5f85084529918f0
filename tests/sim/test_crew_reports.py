"""Crews and deadlines in the terminal, the files, the plots and the report."""

import csv
import re
from dataclasses import replace
from html import unescape
from pathlib import Path

import pytest

import restoration
import scenarios
import sim
from restoration import Row
from sim.report.folders.runs import write_run
from sim.report.wording.runs import answer
from tests.cases import linear, shared
from tests.sim.driving import two_vans

ROWS = [Row("c").by("north"), Row("a").by("south"), Row("b").by("south")]
RACE = linear([("mill", 10, 9), ("hospital", 10, 1, {"due_min": 12})], currency="USD")
"""By the list it costs 900 + 200 and is 8 minutes late. In time it costs 100 + 1800."""


def rows_of(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def section(folder, key):
    page = Path(folder, "report.html").read_text("utf-8")
    return re.search(rf'<section id="{key}".*?</section>', page, re.S)[0]


def cells(html):
    rows = re.findall(r"<tr>(<td.*?)</tr>", html, re.S)
    return [[unescape(cell) for cell in re.findall(r"<td.*?>(.*?)</td>", row)] for row in rows]


def test_the_written_plan_replays_with_its_own_crews(cli):
    Path("given.csv").write_text("load,crew\nc,north\na,south\nb,south\n")
    first = cli("check", two_vans(), "given.csv", "--json", "--no-plots", "--out", "o")
    again = cli("check", two_vans(), "o/executed.csv", "--json", "--no-plots")
    assert (first.status, again.status, again.data["simulated_cost"]) == (0, 0, 234)
    assert again.data["actions"] == first.data["actions"]
    action = {"kind": "pickup", "name": "a", "mw": 1, "minute": 34, "crew": "south"}
    assert first.data["actions"][1] == action


def test_the_known_best_routes_cost_what_they_should():
    order = ["F1", "F5", "F0", "F4", "F2", "F3"]
    result = sim.run(shared("examples/routes-6.json"), [Row(name) for name in order])
    assert (result.consistent, result.simulated_cost) == (True, pytest.approx(341879.467))


def test_each_crew_has_a_sheet_on_a_page_of_its_own(tmp_path):
    data = two_vans(fault_at="23:30")
    data["loads"][1]["due_min"] = 45
    write_run(tmp_path, sim.appraise(sim.run(data, ROWS)), draw=False)
    sheet = section(tmp_path, "crew-2")
    assert "Crew sheet: south" in sheet and 'class="handout"' in sheet
    first, second = cells(sheet)
    assert first == ["2", "a", "1", "23:38", "B", "A", "23:48", "23:48 to 23:50", "00:04 +1 d", "–"]
    assert second[-2:] == ["00:19 +1 d", "00:15 +1 d, missed"]
    last = rows_of(tmp_path / "crew-sheets.csv")[-1]
    minutes = [float(last[f"{stage}_min"]) for stage in ("leave", "arrive", "ready", "close")]
    assert (minutes, last["from_site"], last["to_site"]) == ([34, 46, 49, 49], "A", "B")
    assert last["leave_time"] == "00:04:00 +1 d"
    write_run(tmp_path, sim.appraise(sim.run(RACE, method="fixed")), draw=False)
    assert not (tmp_path / "crew-sheets.csv").exists()


def test_a_job_that_the_horizon_cuts_short_is_shown_as_such():
    table = sim.run(two_vans(horizon_min=25), ROWS).table("crews")
    assert (table["load"], table["arrive_min"]) == (["c", "a"], [None, 18])
    assert (table["ready_min"], table["close_min"]) == ([None, 20], [None, None])


def test_the_plot_of_the_crews_has_their_minutes_and_deadlines():
    data = two_vans()
    data["loads"][0]["due_min"], data["loads"][1]["due_min"] = 40, 45
    result = sim.run(data, ROWS)
    ax = sim.plots.crews(result)
    bars = {
        bar.get_label(): [tuple(path.get_extents().intervalx) for path in bar.get_paths()]
        for bar in ax.collections[:3]
    }
    assert bars["driving"] == [(0, 30), (8, 18), (34, 46)]
    assert bars["waiting to close"] == [(20, 34)]
    for drawn in (ax, sim.plots.timeline(result)):
        marks = {line.get_label(): list(line.get_xdata()) for line in drawn.lines}
        assert (marks["deadline kept"], marks["deadline missed"]) == ([40], [45])


def test_the_plot_of_supply_shows_a_reserve_and_no_units_that_are_not_there():
    result = sim.run(linear([("a", 8, 1)], reserve_fraction=0.25), method="fixed")
    ends = {line.get_label(): line.get_ydata()[-1] for line in sim.plots.supply(result).lines}
    assert (ends["output added"], ends["less the reserve of 25 %"]) == pytest.approx((10.5, 8.4))
    labels = sim.plots.supply(sim.run(two_vans(), ROWS)).get_legend_handles_labels()[1]
    assert "output added" not in labels


def test_names_of_crews_and_sites_stay_text(tmp_path):
    crew, site, load = "=<script>$x^$", "@<img src=x>", "<b>$y^$"
    data = linear([(load, 1, 1, {"crew": [crew, "b"], "site": site, "due_min": 9})])
    data["crews"] = [{"name": crew, "site": "-1+1"}, {"name": "b"}]
    data["travel"] = [{"from_site": "-1+1", "to_site": site, "minutes": 3}]
    result = sim.run(data, [Row(load).by(crew)])
    write_run(tmp_path, sim.appraise(result))
    assert not re.search("<script|<img|<b>", (tmp_path / "report.html").read_text("utf-8"))
    assert cells(section(tmp_path, "crew-1"))[0][4:6] == ["-1+1", site]
    assert not [
        cell for cell in rows_of(tmp_path / "crew-sheets.csv")[0].values() if cell[0] in "=@-"
    ]
    assert sim.run(data, tmp_path / "plan.csv").actions == result.actions


def test_a_late_baseline_is_shown_as_late_everywhere(cli):
    ran = cli("run", RACE, "--out", "o", "--no-plots")
    missing = "Fixed priority misses the deadline of hospital (8.0 min late), and is taken at its"
    assert ran.status == 0 and missing in ran.out
    assert "Fixed priority:  1,100.000 USD (misses 1 deadline)" in ran.out
    assert "none; it costs 800.000 USD (72.7 %) more than fixed priority" in ran.out
    assert "This plan costs more, but keeps the deadlines." in ran.out
    assert missing in Path("o/report.html").read_text("utf-8")
    fates = ["2.0 min to spare", "8.0 min late", "8.0 min late"]
    assert cells(section("o", "deadlines")) == [["hospital", "12.0", *fates]]
    compared = cli("compare", RACE, "--json", "--no-plots")
    assert (compared.status, compared.data["saving"]) == (0, pytest.approx(-8 / 11))
    assert compared.data["baselines_late"] == {"fixed": ["hospital"], "ranked": ["hospital"]}
    assert cli("compare", RACE, "--no-plots").out.count("misses 1 deadline") == 2
    legend = sim.plots.loss(sim.compare(RACE)).get_legend().get_texts()
    assert ["misses 1 deadline" in text.get_text() for text in legend] == [False, True, True]


@pytest.mark.parametrize("command", [("plan",), ("run", "--no-plots")])
def test_a_late_list_that_is_asked_for_does_not_hold(cli, command):
    ran = cli(*command, RACE, "--method", "fixed")
    assert ran.status == 1 and "misses the deadline of hospital (8.0 min late)" in ran.out


def test_the_saving_over_the_baseline_that_keeps_the_deadlines_is_given_too():
    slow = {"switch_min": 16}
    data = linear([("mill", 10, 9, slow), ("hospital", 10, 1, {"due_min": 12})])
    scenario = scenarios.load(data)
    by_list = replace(restoration.plan(scenario, "ranked"), method="bnb")
    sentences = " ".join(answer(sim.appraise(sim.run(scenario, by_list))))
    assert "260.000 (15.9 %) more than fixed priority" in sentences
    assert "The plan costs the same as the ranked list, which keeps them too." in sentences
