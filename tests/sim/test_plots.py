"""Plots and tables from Python."""

from itertools import pairwise

import numpy as np
import pytest
from matplotlib.figure import Figure

import scenarios
import sim
from restoration import RelightError
from sim import plots
from tests.cases import RULES, linear, random_case

OF_RUNS = (plots.loss, plots.supply, plots.timeline)
OF_STUDIES = (plots.fan, plots.exceedance, plots.convergence, plots.drivers)


@pytest.fixture(scope="module")
def result():
    return sim.run(scenarios.load("nara-1"))


@pytest.fixture(scope="module")
def study():
    return sim.study("nara-1-study", samples=40, workers=1)


def line_of(ax, label):
    return next(line for line in ax.get_lines() if line.get_label().startswith(label))


@pytest.mark.parametrize("plot", OF_RUNS + OF_STUDIES)
def test_a_plot_draws_on_the_axes_given_and_labels_them(plot, result, study):
    ax, beside = Figure().subplots(2)
    assert plot(result if plot in OF_RUNS else study, ax=ax) is ax
    assert ax.has_data() and not beside.has_data()
    assert ax.get_title() and ax.get_xlabel() and ax.get_ylabel()
    units = {plots.supply: "(MW)", plots.timeline: "Minutes", plots.drivers: "correlation"}
    assert units.get(plot, "(thousand yen)") in ax.get_xlabel() + ax.get_ylabel()


def test_a_plot_of_its_own_shows_in_a_notebook_and_saves_the_same_each_time(result, tmp_path):
    assert plots.loss(result)._repr_png_().startswith(b"\x89PNG")
    first, second = (plots.save(plots.loss(result), tmp_path / name) for name in "ab")
    assert first == second == (tmp_path / "a.svg").read_text("utf-8")


def test_plots_show_the_figures_of_the_result(result, study):
    end = line_of(plots.loss(result), "least cost").get_xydata()[-1]
    assert end == pytest.approx([result.steps[-1].minute, 3688.597], abs=1e-3)
    added = dict(line_of(plots.supply(result), "output added").get_xydata())
    assert added[result.events[-1].minute] == pytest.approx(280)
    costs = study.values("fixed")
    assert line_of(plots.convergence(study), "fixed").get_ydata()[-1] == pytest.approx(costs.mean())
    assert line_of(plots.fan(study), "fixed").get_ydata()[-1] == pytest.approx(costs.mean())
    for cost, share in line_of(plots.exceedance(study), "fixed").get_xydata():
        assert share == np.mean(costs >= cost)


def test_a_method_has_one_colour_everywhere(study):
    drawn = [plots.loss(sim.compare(scenarios.load("nara-1-3level")))]
    drawn += [plot(study) for plot in OF_STUDIES[:3]]
    fixed = {line_of(ax, "fixed priority").get_color() for ax in drawn}
    planned = {line_of(ax, ("least cost:", "planned once")).get_color() for ax in drawn}
    assert len(fixed) == len(planned) == 1 and fixed != planned


@pytest.mark.parametrize("count", [5, 500])
def test_no_two_names_on_the_timeline_overlap(count):
    scenario = scenarios.load(linear([(f"feeder {k}", 1, 1) for k in range(count)]))
    ax = plots.timeline(sim.run(scenario, method="fixed"))
    ax.figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in ax.get_yticklabels()]
    assert len(boxes) > min(count, 30) and ax.figure.get_figheight() < 11
    assert not any(upper.overlaps(lower) for upper, lower in pairwise(boxes))


def test_a_runs_tables_go_into_pandas_and_add_up():
    pandas = pytest.importorskip("pandas")
    result = sim.run(scenarios.load(random_case(3, 6, RULES)), method="fixed")
    frames = {name: pandas.DataFrame(result.table(name)) for name in ("steps", "loads", "sectors")}
    for frame in (*frames.values(), pandas.DataFrame(result.plan.table())):
        assert frame["cost"].sum() == pytest.approx(result.simulated_cost)
        assert frame["mw"].sum() == pytest.approx(sum(load.mw for load in result.scenario.loads))
    assert frames["sectors"]["unserved_mwh"].sum() == pytest.approx(result.unserved_mwh)
    assert len(pandas.DataFrame(result.table("events"))) == len(result.events)
    assert "message" in pandas.DataFrame(result.table("violations"))
    with pytest.raises(RelightError, match="'sectors'"):
        result.table("sector")


def test_a_studys_tables_go_into_pandas_and_add_up(study):
    pandas = pytest.importorskip("pandas")
    methods, differences, loads, samples = (
        pandas.DataFrame(study.table(name))
        for name in ("methods", "differences", "loads", "samples")
    )
    means = dict(zip(methods["method"], methods["mean"], strict=True))
    assert dict(loads.groupby("method")["cost"].sum()) == pytest.approx(means)
    assert {name: samples[f"{name}.cost"].mean() for name in means} == pytest.approx(means)
    assert differences["mean"].tolist() == pytest.approx([means["bnb"] - means["fixed"]])


def test_a_driver_that_explains_the_cost_stands_out_of_chance_in_a_small_study():
    loads = [(f"l{k}", 1, 1 + 1e6 * (k == 0), {"switch_min": 5}) for k in range(20)]
    drawn = {"target": "loads.*.switch_min", "distribution": "uniform", "low": 2, "high": 9}
    study = {"scenario": linear(loads), "methods": ["fixed"], "vary": [drawn]}
    ax = plots.drivers(sim.study(study, samples=10, workers=1))
    band = next(patch for patch in ax.patches if patch.get_label() == "could be chance")
    assert 0.8 < band.get_width() / 2 < 0.9 < ax.patches[0].get_width()
