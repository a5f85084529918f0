"""`--set`, and `load(changes=...)`."""

import copy
import json
from dataclasses import replace
from pathlib import Path

import pytest

import relight
from relight import InputError, InputWarning
from scenarios.studies.targets import Draft, targets
from tests.cases import linear
from tests.networks import corridor
from tests.sim.driving import two_vans


def town():
    return relight.to_dict(relight.load("town"))


def named(data, table, name):
    return next(row for row in data[table] if row["name"] == name)


@pytest.mark.parametrize(
    ("path", "text", "edit"),
    [
        ("settle_min", "3.5", lambda d: d.update(settle_min=3.5)),
        ("horizon_min", "none", lambda d: d.pop("horizon_min")),
        ("name", "5", lambda d: d.update(name="5")),
        ("generators.steam UNIT.tripped", "no", lambda d: d["generators"][2].pop("tripped")),
        (
            "loads.Farms.crew",
            "[van 1, van 2]",
            lambda d: named(d, "loads", "Farms").update(crew=["van 1", "van 2"]),
        ),
        (
            "loads.Farms.after",
            "Schools",
            lambda d: named(d, "loads", "Farms").update(after=["Schools"]),
        ),
        (
            "loads.*.switch_min",
            ".5",
            lambda d: [load.update(switch_min=0.5) for load in d["loads"]],
        ),
        (
            "loads.*.cold_load.peak",
            "2",
            lambda d: [o["cold_load"].update(peak=2) for o in d["loads"] if "cold_load" in o],
        ),
        (
            "loads.Hospital.cold_load",
            "{peak = 2, decay_min = 9}",
            lambda d: named(d, "loads", "Hospital").update(cold_load={"peak": 2, "decay_min": 9}),
        ),
    ],
)
def test_it_is_the_same_as_editing_the_file(path, text, edit):
    data, edited = town(), town()
    edit(edited)
    assert relight.load(data, changes={path: text}) == relight.load(edited) != relight.load(data)
    assert data == town()


@pytest.mark.filterwarnings("ignore::scenarios.InputWarning")
@pytest.mark.parametrize("name", ["town", "vans", "nara-4"])
def test_every_target_of_a_study_is_a_path_with_the_same_effect(name):
    scenario, tried = relight.load(name), {}
    for target in targets(scenario):
        draft = Draft(scenario)
        (low, high), value = target.limits(draft), target.read(draft)
        kind = target.section, target.field or target.key
        if not value or kind in tried or not low < (value := value * 0.9375) < high:
            continue
        target.write(draft, value := round(value) if target.field == ("priority",) else value)
        try:
            tried[kind] = changed = relight.load(name, changes={str(target): value})
        except InputError as error:
            assert "too little generation" in str(error) or "step limit" in str(error)
            continue
        expected = draft.scenario()
        assert replace(changed, costs={}) == replace(expected, costs={}), str(target)
        for curve, other in zip(changed.costs.values(), expected.costs.values(), strict=True):
            assert [curve(d) for d in (5, 70, 400)] == pytest.approx(
                [other(d) for d in (5, 70, 400)]
            )
    assert len(tried) > 10


def test_a_name_takes_precedence_over_a_star_and_may_have_dots():
    data = linear([("St. Ann", 1, 1), ("b", 1, 1)])
    loads = relight.load(data, changes={"loads.St. Ann.mw": 3, "loads.*.mw": 2}).loads
    assert [load.mw for load in loads] == [3, 2]


def test_it_can_mend_a_file_that_is_refused():
    short = linear([("a", 5, 1)], rated=1)
    with pytest.raises(InputError, match="too little generation"):
        relight.load(short)
    assert relight.plan(relight.load(short, changes={"horizon_min": "60"})).cost == 300


def test_clock_times_count_from_a_fault_time_that_is_set_too():
    changes = {"loads.a.due_min": "15:00", "fault_at": "14:20"}
    assert relight.load(linear([("a", 1, 1)]), changes=changes).loads[0].due_min == 40


def test_it_changes_a_table_and_a_bundled_curve(tmp_path):
    (tmp_path / "f.csv").write_text("Feeder,Load (MW),Sector\nMill,4,Industrial\n")
    usual = relight.load({"generators": linear([])["generators"]}, loads=tmp_path / "f.csv")
    changes = {"loads.mill.mw": 2, "costs.Industrial.scale": 3}
    changed = relight.load(
        {"generators": linear([])["generators"]}, loads=tmp_path / "f.csv", changes=changes
    )
    (before,), (after,) = usual.loads, changed.loads
    assert changed.loss(after, after.mw, 60) == pytest.approx(1.5 * usual.loss(before, 4, 60))


def test_networks_trips_and_unlisted_crews():
    data = corridor()
    data["network"]["branches"].append(copy.copy(data["network"]["branches"][0]))
    label = relight.load(data).network.branches[0].label
    with pytest.raises(InputError, match=r"2 branches are called .* #1 or #"):
        relight.load(data, changes={f"network.branches.{label}.rating_mva": 9})
    changes = {"network.branches.*.rating_mva": 70, "network.branches.#1.rating_mva": 90}
    ratings = [b.rating_mva for b in relight.load(data, changes=changes).network.branches]
    assert ratings == [90] + [70] * (len(ratings) - 1)
    changes = {"travel.A-depot.minutes": 1, "travel.A-B.minutes": 2}
    trips = relight.load(two_vans(), changes=changes).trips
    assert (trips["depot", "A"], trips["A", "B"], trips["B", "A"]) == (1, 2, 10)
    crews = relight.load("town", changes={"crews.van 2.ready_min": 30}).crew_named
    assert [crew.ready_min for crew in crews.values()] == [0, 30, 0]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("settle=1", "did you mean 'settle_min'"),
        ("generators.Steam.hot_start_min=5", "did you mean 'generators.Steam unit.hot_start_min'"),
        (
            "generator.Steam unit.hot_start_min=5",
            "did you mean 'generators.Steam unit.hot_start_min'",
        ),
        ("loads.Farms.swich_min=5", "did you mean 'loads.Farms.switch_min'"),
        ("Farms.mw=2", "did you mean 'loads.Farms.mw'"),
        ("hot_start_min=2", "did you mean 'generators.*.hot_start_min'"),
        ("loads.Farms.mw=-5", "--set loads.Farms.mw: must be above 0, found -5"),
        ("loads.Farms.mw=2 MW", "expected a number, found '2 MW'"),
        ("loads.Farms.after=Nowhere", "--set loads.Farms.after: "),
        ("loads.Farms.due_min=0720", "expected a number, found '0720'"),
        ("costs.homes.scale=-1", "expected a number, 0 or more"),
        ("network.dispatch=secure", "has no network"),
        ("loads.Farms.mw", "expected PATH=VALUE"),
    ],
)
def test_a_bad_change_is_refused_with_its_path(cli, change, said):
    ran = cli("plan", "town", "--set", change)
    assert ran.status == 2 and said in ran.err


def test_a_change_without_effect_is_told():
    with pytest.warns(InputWarning, match="follows its ramp_curve"):
        relight.load("town", changes={"generators.River hydro.ramp_mw_per_min": 2})


def test_every_command_takes_it_and_reports_list_it(cli):
    data, change = linear([("a", 2, 1), ("<b>", 1, 3)]), ("--set", "loads.<b>.mw=2")
    Path("log.csv").write_text("load,minute\n<b>,2\na,4\n")
    listed = [{"path": "loads.<b>.mw", "before": 1, "after": 2}]
    for command in (
        "plan",
        "inspect",
        "why a",
        "run",
        "compare",
        "levers",
        "check log.csv",
        "replan log.csv --now 4",
    ):
        name, *rest = command.split()
        rest += ["--no-plots", "--out", name] * (name not in ("plan", "inspect", "why"))
        ran = cli(name, data, *rest, *change, "--json")
        assert ran.status == 0 and ran.data["changes"] == listed
        assert ran.data.get("cost", ran.data.get("simulated_cost", 20)) == 2 * 3 * 2 + 2 * 4
        if "--out" in rest:
            assert "loads.&lt;b&gt;.mw: 1 to 2" in Path(name, "report.html").read_text("utf-8")
            assert json.loads(Path(name, "summary.json").read_text("utf-8"))["changes"] == listed
    Path("s.toml").write_text('scenario = "case.json"\nsamples = 2\nmethods = ["bnb"]')
    ran = cli("study", "s.toml", *change, "--workers", 1, "--no-plots", "--out", "s", "--json")
    assert ran.data["methods"]["bnb"]["mean"] == 20
    assert "loads.&lt;b&gt;.mw: 1 to 2" in Path("s/report.html").read_text("utf-8")
