"""The reports, as a browser shows them."""

import json
import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

import scenarios
import sim
from sim.results.provenance import digest, version
from tests.cases import linear

SCRIPT = "<script>document.title='taken'</script>"
HOSTILE = [SCRIPT, "$x^$", '"><img src=x>', "{{ 7*7 }}", "[bold]_b", "</svg>&amp;"]
QUIET = ("--disable-background-networking", "--disable-component-update", "--no-pings")


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="needs Playwright")
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if path is None:
        assert not os.environ.get("RELIGHT_NEEDS_BROWSER"), "there is no chromium on the PATH"
        pytest.skip("needs chromium on the PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@contextmanager
def opened(browser, folder):
    """The report alone in a folder, offline. It must ask for nothing, and complain of nothing."""
    Path("alone").mkdir(exist_ok=True)
    address = Path(shutil.copy(Path(folder, "report.html"), "alone")).resolve().as_uri()
    requests, complaints = [], []
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(error))
        page.goto(address)
        yield page
        page.set_viewport_size({"width": 360, "height": 740})
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        ids = page.eval_on_selector_all("[id]", "all => all.map(one => one.id)")
        assert len(ids) == len(set(ids))
    assert (requests, complaints) == ([address], [])


def plots_of(page):
    """The plots that take up room and have something drawn in them."""
    return [
        figure.get_attribute("id").removeprefix("plot-")
        for figure in page.locator("figure").all()
        if figure.locator("svg").bounding_box()["height"] > 150 and figure.locator("path").count()
    ]


def rows_of(page, section):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.innerText))"
    return page.eval_on_selector_all(f"#{section} tbody tr", cells)


def test_the_report_of_a_run(browser, cli):
    steps = cli("run", "nara-1", "--json").data["steps"]
    with opened(browser, "outputs/nara-1") as page:
        headline = page.inner_text("#headline")
        for words in ("3,688.597 thousand yen", "102.298", "2.7 %", "is proved", "it held"):
            assert words in headline
        assert plots_of(page) == ["loss", "supply", "timeline"]
        sheet = [(f"{s['minute']:.2f}", s["load"], "10", "–", s["waited_for"]) for s in steps]
        assert [tuple(row[1:6]) for row in rows_of(page, "sheet")] == sheet
        for section in ("loads", "sectors"):
            assert rows_of(page, section)[-1][-3:-1] == ["3,688.597", "3,790.895"]
        assert "blocks of 10 MW" in page.inner_text("#assumptions")
        for fact in (version(), digest(scenarios.load("nara-1")), "Seed"):
            assert fact in page.inner_text("#repeat")
        assert page.pdf().startswith(b"%PDF")


def test_the_report_of_a_check_that_fails(browser, cli):
    Path("p.csv").write_text("load,minute\nL7,21\nL5,\nL6,\nL11,\n")
    found = cli("check", "nara-1", "p.csv", "--json").data["violations"]
    with opened(browser, "outputs/nara-1/check") as page:
        assert "did not hold in simulation: 2 violations" in page.inner_text("#headline")
        assert [row[3] for row in rows_of(page, "violations")] == [v["message"] for v in found]
        assert plots_of(page) == ["loss", "supply", "timeline"]
        assert rows_of(page, "sheet")[0][2] == "L7"


def test_the_report_of_a_comparison(browser, cli):
    cli("compare", "nara-1-3level")
    with opened(browser, "outputs/nara-1-3level/compare") as page:
        assert "less than fixed priority" in page.inner_text("#headline")
        costs = [row[1] for row in rows_of(page, "comparison")]
        assert costs == ["3,708.700", "3,688.597", "3,790.895", "3,790.895"]
        assert all(cost in page.text_content("#plot-loss") for cost in costs)
        assert plots_of(page) == ["loss", "supply", "timeline"]
        assert len(rows_of(page, "sheet")) == 28


def test_the_report_of_a_study(browser, cli):
    data = cli("study", "nara-1-study", "--samples", 40, "--workers", 1, "--json").data
    means = [f"{method['mean']:,.0f}" for method in data["methods"].values()]
    with opened(browser, "outputs/nara-1-study") as page:
        for words in ("Over 40 samples", means[0], "less than fixed priority", "proved"):
            assert words in page.inner_text("#headline")
        assert plots_of(page) == ["fan", "exceedance", "convergence", "drivers"]
        assert [row[1] for row in rows_of(page, "methods")] == means
        assert len(rows_of(page, "loads")) == 5
        assert "uniform from 10 to 60" in page.inner_text("#assumptions")
        assert data["digest"] in page.inner_text("#repeat")


def test_the_report_of_a_network(browser, cli):
    data = linear([("a", 10, 1, {"bus": "2"})])
    data["generators"][0] |= {"bus": "1", "voltage_pu": 1.0}
    line = {"from_bus": "1", "to_bus": "2", "x_pu": 0.01, "rating_mva": 20}
    data["network"] = {"buses": [{"name": "1"}, {"name": "2"}], "branches": [line]}
    cli("run", data, "--out", "o")
    assert "lowest_pu" in Path("o/network.csv").read_text()
    with opened(browser, "o") as page:
        assert "that the network's limits allow" in page.inner_text("#headline")
        assert "highest loading is 50.0 %" in page.inner_text("#network")
        assert "not checked" not in page.inner_text("#assumptions")
        assert plots_of(page)[-1] == "network"


def test_in_print_only_a_very_long_word_is_broken(browser, cli):
    sector = "lbnl2015:medium_large_ci"
    loads = [
        {"name": name, "mw": mw, "cost": sector, "crew": "van", "switch_min": 9}
        for name, mw in (("a", 1), ("b", 5), ("c" * 150, 2))
    ]
    cli("run", {"loads": loads}, "--no-plots", "--out", "o")
    broken = """cells => cells.filter(cell => {
        const range = document.createRange();
        range.selectNodeContents(cell);
        return /^\\S+$/.test(cell.textContent) && range.getClientRects().length > 1;
    }).map(cell => cell.textContent)"""
    with opened(browser, "o") as page:
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 673, "height": 1000})  # A4 within its margins.
        assert set(page.eval_on_selector_all("td", broken)) == {"c" * 150}
        assert page.evaluate("document.documentElement.scrollWidth") == 673
        page.emulate_media(media="screen")


def test_on_a_phone_a_crew_sees_when_to_close_without_scrolling(browser, cli):
    job = {"name": "Waterworks", "mw": 0.9, "cost": "lbnl2015:small_ci", "switch_min": 15}
    data = {
        "fault_at": "06:40",
        "loads": [job | {"crew": "van", "site": "Menston", "due_min": 80}],
        "crews": [{"name": "van", "site": "Ilkley"}],
        "travel": [{"from_site": "Ilkley", "to_site": "Menston", "minutes": 14}],
    }
    cli("run", data, "--method", "fixed", "--no-plots", "--out", "o")
    with opened(browser, "o") as page:
        page.set_viewport_size({"width": 390, "height": 740})
        shown = page.locator("#crew-1 th:visible").all_inner_texts()
        assert shown == ["Step", "Load", "Leave", "To", "Arrive", "Close", "Due"]
        assert page.eval_on_selector("#crew-1 .wide", "it => it.scrollWidth <= it.clientWidth")


def hostile_case():
    loads = [(name, 1, 1 + place, {"crew": name}) for place, name in enumerate(HOSTILE)]
    return linear(loads, name="$x^$ <b>", description=SCRIPT, currency="$<i>$")


def hostile_study():
    drawn = {"target": "loads.*.mw", "distribution": "uniform", "low": 1, "high": 2}
    return {"name": "$x^$ <b>", "scenario": hostile_case(), "samples": 9, "vary": [drawn]}


@pytest.mark.parametrize("command", ["run", "study"])
def test_names_are_plain_text_in_the_page_and_its_plots(browser, cli, command):
    given = [hostile_case()] if command == "run" else [hostile_study(), "--workers", 1]
    assert cli(command, *given, "--out", "o").status == 0
    with opened(browser, "o") as page:
        assert page.title().startswith("$x^$ <b>") and page.inner_text("h1") == "$x^$ <b>"
        assert page.locator("script, img, b, i").count() == 0
        assert {row[0] for row in rows_of(page, "loads")} - {"All"} == set(HOSTILE)
        drawn = "\n".join(page.locator("figure svg text").all_text_contents())
        for text in (*[name[:20] for name in HOSTILE], "$x^$ <b>", "($<i>$)"):
            assert text in drawn


def test_names_are_plain_text_in_the_terminal(cli):
    case = hostile_case()
    case["loads"][0]["name"] = "\x1b]0;taken\x07"
    shown = cli("run", case, "--no-plots", "--out", "o").out
    replayed = cli("study", hostile_study() | {"scenario": case}, "--replay", 0, "--no-plots").out
    for out in (shown, replayed):
        assert all(name in out for name in [*HOSTILE[1:], r"\x1b]0;taken\x07"])
        assert "\x1b" not in out and "\x07" not in out


def test_results_show_in_a_notebook_with_their_names_as_text():
    result = sim.run(scenarios.load(hostile_case()))
    study = sim.study(hostile_study(), workers=1)
    for shown, words in ((result, "Waited for"), (result.plan, "optimal"), (study, "CVaR")):
        html = shown._repr_html_()
        assert words in html and "<table" in html and "mathjax_ignore" in html
        assert "&lt;" in html and "<script" not in html and "<i>" not in html


def test_an_unproved_plan_is_not_called_proved(cli):
    cli("run", "nara-1", "--method", "little", "--node-limit", 5, "--no-plots", "--out", "o")
    assert json.loads(Path("o/summary.json").read_text())["status"] == "feasible"
    page = Path("o/report.html").read_text("utf-8")
    assert "is not proved to be the cheapest" in page and "is proved" not in page


def test_plots_of_an_earlier_run_do_not_stay_beside_new_results(cli):
    cli("run", "nara-4", "--out", "o")
    Path("o/mine.png").touch()
    cli("run", "nara-3", "--out", "o", "--no-plots")
    assert [path.name for path in Path("o").glob("*.??g")] == ["mine.png"]


def test_the_digest_follows_the_meaning_and_not_the_file():
    data = linear([("a", 10, 1)])
    usual = digest(scenarios.load(data))
    assert digest(scenarios.load(data | {"start_min": 0.0, "description": "new"})) == usual
    assert digest(scenarios.load(linear([("a", 10, 1.000001)]))) != usual
