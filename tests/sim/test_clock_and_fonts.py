"""The clock beside the minutes, and text that Matplotlib's own font lacks."""

import csv
from pathlib import Path

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager, get_data_path, image

import sim
from scenarios import InputWarning
from sim import plots
from tests.cases import linear

JAPANESE = Path(__file__).parent / "faults/tables/japanese.toml"
LATE = linear([("a", 10, 9), ("b", 20.5, 1), ("c", 99, 1)], fault_at="23:45", horizon_min=60)


def test_sheets_and_plan_files_show_the_clock_past_midnight(cli):
    ran = cli("run", LATE, "--method", "fixed", "--no-plots", "--out", "o")
    planned = cli("plan", LATE, "--method", "fixed", "--out", "p")
    for text in (ran.out, planned.out, Path("o/report.html").read_text("utf-8")):
        assert "fault at 23:45" in text and "23:55:00" in text and "00:15:30 +1 d" in text
    for file in ("o/plan.csv", "p/plan.csv"):
        lasts = [row[-1] for row in csv.reader(Path(file).read_text().splitlines())]
        assert lasts == ["time", "23:55:00", "00:15:30 +1 d", ""]


def test_violations_and_the_last_pickup_show_the_clock(cli):
    Path("p.csv").write_text("load,minute\na,2\nb,\nc,\n")
    out = cli("check", LATE | {"horizon_min": 200}, "p.csv", "--no-plots", "--out", "o").out
    page = Path("o/report.html").read_text("utf-8")
    assert "supply at 23:47:00: a" in out and "23:47:00" in page.partition('id="violations"')[2]
    assert "minutes, at 01:54 +1 d" in page


def test_every_time_axis_shows_the_clock():
    data = linear([("a", 60, 1, {"bus": "1"})], fault_at="2026-01-05 23:45")
    study = sim.study({"scenario": data, "samples": 2}, workers=1)
    data["generators"][0] |= {"bus": "1", "voltage_pu": 1.0}
    line = {"from_bus": "1", "to_bus": "2", "x_pu": 0.01}
    data["network"] = {"buses": [{"name": "1"}, {"name": "2"}], "branches": [line]}
    result = sim.run(data)
    drawn = [plot(result) for plot in (plots.loss, plots.supply, plots.timeline, plots.network)]
    for ax in (*drawn, plots.fan(study)):
        labels = [label.get_text() for label in ax.figure.axes[-1].get_xticklabels()]
        assert {"0\n23:45", "30\n00:15 +1 d"} <= set(labels)


@pytest.fixture
def install(monkeypatch, tmp_path):
    """Leaves Matplotlib only its own fonts, and installs ones whose glyphs are black squares."""
    manager, installed = font_manager.fontManager, []
    own = [font for font in manager.ttflist if font.fname.startswith(get_data_path())]
    monkeypatch.setattr(manager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: installed)

    def add(family, characters):
        pen, font = TTGlyphPen(None), FontBuilder(1000)
        pen.moveTo((0, 0))
        for corner in ((0, 900), (900, 900), (900, 0)):
            pen.lineTo(corner)
        pen.closePath()
        font.setupGlyphOrder([".notdef", "square"])
        font.setupCharacterMap(dict.fromkeys(map(ord, characters), "square"))
        font.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "square": pen.glyph()})
        font.setupHorizontalMetrics(dict.fromkeys([".notdef", "square"], (1000, 0)))
        font.setupHorizontalHeader(ascent=900, descent=-100)
        font.setupNameTable({"familyName": family, "styleName": "Medium"})
        font.setupOS2(usWeightClass=500)
        font.setupPost()
        font.save(path := tmp_path / f"{family}.ttf")
        installed.append(str(path))

    return add


def test_one_warning_names_the_characters_that_no_font_has(cli, install):
    install("Most", set(JAPANESE.read_text("utf-8")) - set("病円"))
    ran = cli("run", JAPANESE, "--out", "o")
    (warning,) = [line for line in ran.err.splitlines() if "font" in line]
    assert ran.status == 0 and "the characters 円 and 病, so" in warning and "install" in warning


@pytest.mark.filterwarnings("error::scenarios.InputWarning")
def test_fonts_that_have_the_characters_draw_them(install, tmp_path, caplog):
    def ink():
        plots.save(plots.timeline(result), tmp_path / "plot")
        return (image.imread(tmp_path / "plot.png")[..., :3] < 0.1).all(axis=2).sum()

    result = sim.run(linear([("病院" * 5, 1, 1)], name="奈良" * 5))
    with pytest.warns(InputWarning, match="奈, 病, 良 and 院"):
        boxes = ink()
    install("Title", "奈良")
    install("Rows", "病院")
    assert ink() > boxes + 2000 and not caplog.records
