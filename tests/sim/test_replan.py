"""`replan`, on cases that can be worked out by hand."""

import math
from pathlib import Path

import pytest

import relight
import restoration
from relight import InputError, Row
from restoration.solvers import promises
from restoration.timing.clock import schedule
from tests.cases import linear
from tests.networks import corridor
from tests.sim.driving import two_vans

THREE = linear([("a", 2, 1), ("b", 1, 3), ("c", 3, 2)])


def rest(result):
    return [(step.load, pytest.approx(step.minute), step.crew) for step in result.next_steps]


def test_an_impossible_closing_is_charged_at_its_time_with_a_note():
    result = relight.replan(THREE, [Row("c", None, 1)], 2)
    assert rest(result) == [("b", 4, None), ("a", 6, None)]
    assert result.simulated_cost == result.plan.cost == 3 * 2 * 1 + 3 * 4 + 2 * 6
    assert result.consistent and result.done[0].waited_for == "logged"
    assert result.notes == (
        "c closed at minute 1.00, but by the model the units can carry it only at minute 3.00.",
    )


def test_nothing_new_closes_before_now_and_settling_counts_from_the_log():
    result = relight.replan(THREE | {"settle_min": 4}, [Row("a", None, 9)], 10)
    assert rest(result) == [("c", 13, None), ("b", 17, None)]
    assert relight.replan(THREE, [], 30).simulated_cost == 30 * (2 + 3 + 6)


def test_a_surge_from_the_log_is_still_decaying():
    cold = {"cold_load": {"peak": 3, "hold_min": 5, "decay_min": 10}}
    data = linear([("a", 2, 1, cold), ("b", 3, 1)], ramp=100, rated=6)
    assert rest(relight.replan(data, [Row("a", None, 1)], 8)) == [("b", 6 + 10 * math.log(4), None)]


def test_levels_precedence_the_start_and_a_past_deadline_are_notes_and_no_violations():
    loads = [
        ("a", 1, 1, {"due_min": 9}),
        ("b", 1, 1, {"priority": 2}),
        ("c", 1, 1, {"after": ["a"]}),
    ]
    log = [Row("b", None, 3), Row("c", None, 20), Row("a", None, 30)]
    result = relight.replan(linear(loads, start_min=5), log, 40)
    assert result.consistent and result.simulated_cost == 53 and not result.next_steps
    assert result.to_dict()["late"] == ["a"]
    assert "b closed before " in result.notes[1] and "c closed before a, which" in result.notes[2]


LOG = [Row("a", None, 10).by("north")]
ONE_VAN = two_vans(crews=[{"name": "north", "site": "depot"}])
for load in ONE_VAN["loads"]:
    load["crew"] = "north"


@pytest.mark.parametrize(
    ("options", "minutes"),
    [
        ({}, [25, 38]),  # From A at 10: 12 min to B and 3 there, 9 to C and 4 there.
        ({"under_way": "none"}, [30, 43]),
        ({"old": ["a", "b", "c"]}, [25, 38]),
        ({"crews_at": {"North": "b"}}, [18, 31]),
        ({"crews_at": {"north": ""}}, [30, 43]),
    ],
)
def test_a_crew_goes_on_from_its_last_closing(options, minutes):
    result = relight.replan(ONE_VAN, LOG, 15, **options)
    assert rest(result) == [("b", minutes[0], "north"), ("c", minutes[1], "north")]
    assert result.consistent and not result.notes


def test_a_crew_that_may_not_work_a_breaker_has_moved_all_the_same():
    data = two_vans()
    data["loads"][0]["crew"] = "north"
    for written, sites in (("south", ["depot", "A"]), ("J. Smith", ["A", "B"])):
        result = relight.replan(data, [Row("a", None, 30).by(written)], 30)
        assert [crew.site for crew in result.past.crews] == sites and written in result.notes[0]


def test_news_of_a_crew_holds_after_its_closings_too():
    delayed = relight.load(ONE_VAN, changes={"crews.north.ready_min": 20})
    result = relight.replan(delayed, LOG, 15)
    assert rest(result)[0] == ("b", 35, "north")
    assert ["out from then until minute 20" in note for note in result.notes] == [True]


def test_a_crew_that_drops_the_old_job_drives_on_from_there_and_the_next_replan_knows(cli):
    """It reaches C at 30. With b so dear, it goes straight on to B."""
    Path("log.csv").write_text("load,minute\na,10\n")
    Path("old.csv").write_text("load\na\nc\nb\n")
    news = "--set", "costs.b.scale=50", "--no-plots", "--json"
    first = cli("replan", ONE_VAN, "log.csv", "--now", 15, "--old", "old.csv", *news).data
    assert [(it["name"], it["minute"]) for it in first["next"]] == [("b", 42), ("c", 55)]
    assert first["old_cost"] == first["baselines"]["old"] == 30 + 34 + 100 * 46
    assert first["gain"] == first["old_cost"] - (30 + 100 * 42 + 55)
    old = "outputs/linear/replan-15/plan.csv"
    second = cli("replan", ONE_VAN, "log.csv", "--now", 35, "--old", old, *news).data
    assert second["next"] == first["next"] and second["gain"] == 0


def test_a_deadline_out_of_reach_still_gets_a_plan(cli):
    loads = [("a", 4, 9), ("b", 1, 1, {"due_min": 3}), ("c", 2, 1, {"due_min": 9}), ("d", 3, 50)]
    Path("log.csv").write_text("load,minute\na,4\n")
    ran = cli("replan", linear(loads), "log.csv", "--now", 4, "--no-plots", "--json")
    assert ran.status == 1 and ran.data["late"] == ["b"] and ran.data["status"] == "feasible"
    assert [(it["name"], it["minute"]) for it in ran.data["next"]] == [
        ("b", 5),
        ("c", 7),
        ("d", 10),
    ]


def test_one_time_limit_holds_for_all_that_deadlines_out_of_reach_take(clock, monkeypatch):
    limits, plan = [], restoration.plan

    def slow_search(problem, watch, nodes):
        clock.seconds += max(watch.limit - watch.seconds, 0.1)
        if problem.punctual:
            raise promises.UndecidedError
        return schedule(problem, problem.first_order)

    monkeypatch.setattr(promises, "order_in_time", slow_search)
    monkeypatch.setattr(
        restoration, "plan", lambda *a, **k: limits.append(k["time_limit"]) or plan(*a, **k)
    )
    result = relight.replan(
        linear([(f"L{k}", 1, 1, {"due_min": 2}) for k in range(30)]), [], 0, time_limit=10
    )
    assert len(result.late) == 28 and clock.seconds + sum(limits) <= 10


def test_the_old_order_names_the_crews_that_the_log_does_not():
    old = [Row("a").by("south"), Row("b").by("south")]
    result = relight.replan(two_vans(), [Row("a", None, 30)], 31, old=old)
    assert result.done[0].crew == "south" and "with what it lacks: c" in result.notes[0]
    assert [(task.load.name, task.crew) for task in result.past.under_way] == [("b", "south")]


def test_a_drill_knows_nothing_of_later_rows_and_a_failure_places_its_crew(cli):
    log = "time,feeder,action,crew|14:10,a,closed,north|14:30,b,close failed,north|14:50,a,tripped,"
    Path("log.csv").write_text(log.replace("|", "\n"))
    cli("plan", ONE_VAN, "--fault-at", "13:58", "--out", "old")
    options = "--fault-at", "14:00", "--old", "old/plan.csv", "--no-plots", "--json"
    ran = cli("replan", ONE_VAN, "log.csv", "--now", "14:31", "--ignore-later", *options)
    assert ran.data["done"] == 1 and ran.data["crews"][0]["site"] == "B"
    assert ran.data["next"][0]["minute"] == 33


def test_past_the_horizon_the_rest_stays_off():
    result = relight.replan(THREE | {"horizon_min": 20}, [Row("b", None, 1)], 25)
    assert result.consistent and result.simulated_cost == 3 + 20 * (2 + 6)
    assert "horizon has passed" in result.notes[0]


@pytest.mark.parametrize(
    ("log", "done", "note"),
    [
        ("load,time", [], None),
        ("Time,Feeder,Action|14:00,c,Tripped|14:02,b,Close failed", [], "b failed to close"),
        ("Time,Feeder,Action|14:05,c,Closed|14:02,B,Closed", [("b", 2), ("c", 5)], None),
        ("load,minute|b,2|c,|a,", [("b", 2)], "Taken as still off"),
        ("Time,Feeder,Action|14:02,b,Closed|,c,Closed", [("b", 2)], "Taken as still off"),
        ("Time,Feeder,Action|14:02,b,Closed|14:04,b,Locked out", [], "b opened at minute 4"),
        ("Time,Feeder,Action|14:03,G,Tripped", [], "a later restart for the unit"),
        ("load|c|b", [("c", 3), ("b", 4)], "as early as it could"),
    ],
)
def test_logs_as_they_are_kept(cli, log, done, note):
    Path("log.csv").write_text(log.replace("|", "\n"))
    ran = cli(
        "replan", THREE, "log.csv", "--now", "14:06", "--fault-at", "14:00", "--no-plots", "--json"
    )
    assert ran.status == 0 and ran.data["now"] == 6
    assert [(s["load"], s["minute"]) for s in ran.data["steps"][: ran.data["done"]]] == done
    assert [note in said for said in ran.data["notes"]] == [True] * bool(note)


@pytest.mark.parametrize(
    ("log", "options", "said"),
    [
        ("a,9", "--now 5", "row 2: a closes at minute 9.00, which is after --now"),
        ("x,1", "--now 5", "there is no load 'x'"),
        ("a,2", "--now 14:00", "the fault's time is needed"),
        ("a,2", "--now soon", "expected minutes since the fault"),
        ("a,2", "--now 1405 --fault-at 14:00", 'write 14:05, or "1405 min"'),
        ("a,2", "--now 5 --old log.csv", "none of the loads that are still off"),
        ("a,2", "--now nan", "expected minutes since the fault"),
        ("a,2", "--now 5 --under-way old", "old if an old order is named"),
        ("a,2", "--now 5 --crew-at x=y", "there is no crew 'x'"),
        ("a,2", "--now 5 --set start_min=3 --set loads.a.tripped_at_min=3", "only went off at 3"),
        ("a,9", "--now 9 --set horizon_min=8", "after the horizon"),
    ],
)
def test_what_cannot_be_is_refused(cli, log, options, said):
    Path("log.csv").write_text(f"load,minute\n{log}")
    ran = cli("replan", THREE, "log.csv", *options.split())
    assert ran.status == 2 and said in ran.err and not Path("outputs").exists()


def test_a_finished_log_can_be_replanned_as_at_any_time():
    plan = relight.plan(THREE)
    with pytest.raises(InputError, match="--ignore-later"):
        relight.replan(THREE, plan.steps, 2)
    result = relight.replan(THREE, plan.steps, 2, ignore_later=True)
    assert len(result.done) == 1 and result.simulated_cost == plan.cost


@pytest.mark.parametrize("name", ["town", "vans"])
def test_without_news_the_bundled_plans_stand(name):
    plan = relight.plan(name, gap=0)
    for count in (3, 9):
        now = (plan.steps[count - 1].minute + plan.steps[count].minute) / 2
        for old in (None, plan):
            result = relight.replan(name, plan.steps[:count], now, old=old, gap=0)
            assert result.consistent and result.simulated_cost == pytest.approx(plan.cost, 1e-9)


@pytest.mark.parametrize("dispatch", ["pro rata", "secure"])
def test_a_logged_overload_is_a_note_and_the_rest_keeps_the_limits(dispatch):
    data = corridor()
    data["network"]["dispatch"] = dispatch
    plan = relight.plan(data)
    again = relight.replan(data, plan.steps[:1], plan.steps[0].minute)
    assert again.consistent and again.simulated_cost == pytest.approx(plan.cost, 1e-4)
    held = max(plan.steps, key=lambda step: step.cost / step.mw / step.minute)
    result = relight.replan(data | {"horizon_min": 500}, [Row(held.load, None, 16)], 16)
    assert result.consistent and any("model" in note for note in result.notes)


def test_the_sheet_leads_with_the_next_actions(cli):
    Path("log.csv").write_text("load,minute,crew\na,10,north\n")
    ran = cli("replan", two_vans(), "log.csv", "--now", 15, "--out", "r")
    assert ran.out.startswith("At minute 15.0, 1 of 3 loads is back. Next is b at minute 15.0")
    assert "This counts on" in ran.out and "must have begun b at B by minute 12.0" in ran.out
    page = Path("r/report.html").read_text("utf-8")
    for text in (ran.out, page):
        assert text.index("Next actions") < text.index("Done, by the log")
    assert page.index("Next actions") < page.index("<svg")
    again = cli("replan", two_vans(), "log.csv", "--now", 16, "--old", "r/plan.csv", "--out", "r")
    assert again.status == 2 and "is an input" in again.err
