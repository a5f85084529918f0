"""`why` and `levers`, on cases that can be worked out by hand."""

import csv
import shlex
from pathlib import Path

import pytest

import relight
from restoration.stages import listening
from tests.cases import linear, random_case
from tests.networks import corridor
from tests.sim.driving import two_vans

THREE = linear([("a", 2, 1), ("b", 1, 3), ("c", 3, 2)])


def with_a_late_unit():
    """The van can only go on to the pumps once the mill has closed, which needs the steam unit."""
    van = {"crew": "van", "switch_min": 5}
    data = linear([("mill", 4, 9, van), ("pumps", 1, 1, van | {"after": ["mill"]})])
    data["generators"] = [
        {
            "name": "steam",
            "rated_mw": 9,
            "ramp_mw_per_min": 2,
            "tripped": True,
            "restart_wait_min": 30,
        }
    ]
    return data


def test_the_chain_runs_from_the_crew_through_a_feeder_to_a_unit():
    found = relight.why(with_a_late_unit(), "Pumps")
    assert [(link.load, link.minute, link.waited_for) for link in found.chain] == [
        ("pumps", 37, "crew"),
        ("mill", 32, "generation"),
    ]
    assert str(found) == (
        "pumps is back at minute 37.0, the last of 2 loads. It must follow mill. "
        "It waited for its crew: van closed "
        "mill at minute 32.0, and then switched for 5 min. mill waited for generation: with all "
        "ahead of it, the units had to add 4 MW. That took the ramp of steam, which "
        "synchronised at minute 30.0.\nNo order has it back sooner."
    )


def test_the_price_of_the_earliest_minute_and_of_a_promise(cli):
    """b, c, a costs 3 + 24 + 12; a, b, c costs 4 + 9 + 36; b, a, c costs 3 + 6 + 36."""
    ran = cli("why", THREE, "a", "--by", "14:03", "--fault-at", "14:00", "--json")
    assert (ran.status, ran.data["minute"], ran.data["earliest_min"]) == (0, 6, 2)
    assert (ran.data["earliest"]["price"], ran.data["promise"]["price"]) == (10, 6)
    delayed = {it["name"]: it["longer_min"] for it in ran.data["earliest"]["waits_longer"]}
    assert delayed == pytest.approx({"b": 2, "c": 2})
    assert "costs nothing" in cli("why", THREE, "a", "--by", 6).out
    ran = cli("why", THREE, "a", "--by", 1)
    assert ran.status == 1 and "It cannot be back by minute 1.0." in ran.out
    ran = cli("why", THREE, "aa")
    assert ran.status == 2 and "did you mean 'a'" in ran.err


def test_levels_and_the_deadlines_of_others_are_kept():
    data = linear([("a", 2, 1), ("b", 1, 3, {"priority": 0}), ("c", 3, 2, {"due_min": 4})])
    assert relight.why(data, "a").earliest_min == 6
    assert relight.why(data, "b", ignore_priority=True).earliest_min == 1


def test_a_load_that_stays_off():
    found = relight.why(linear([("a", 2, 1), ("b", 9, 1)], horizon_min=5), "b")
    assert found.minute is found.earliest_min is None
    assert "No order has it back by the horizon." in str(found)


@pytest.mark.parametrize("dispatch", ["pro rata", "secure"])
def test_the_earliest_minute_heeds_the_network(dispatch):
    data = corridor()
    data["network"]["dispatch"] = dispatch
    free = relight.plan(data, ignore_network=True).steps[0]
    found = relight.why(data, free.load)
    assert found.not_before_min == pytest.approx(free.minute, abs=1e-3)
    assert found.earliest_min > free.minute + 1 and found.earliest.result.consistent


def test_each_kind_of_lever_with_its_step():
    data = with_a_late_unit()
    ranking = relight.levers(data, sooner_min=20, faster=1, remote_min=0.5)
    assert [(lever.label, lever.saving) for lever in ranking.levers] == [
        ("Restart steam 20 min sooner", 20 * (36 + 1)),
        ("Ramp steam 100 % faster", 36 + 1),
        ("One more crew, like van", 4.5),
        ("Remote control for mill", 4.5),
        ("Remote control for pumps", 4.5),
    ]


def test_levels_deadlines_and_crews_that_drive():
    loads = [
        ("a", 2, 1, {"priority": 0}),
        ("b", 1, 3, {"priority": 2}),
        ("c", 3, 2, {"due_min": 5}),
    ]
    savings = {
        it.label: it.saving for it in relight.levers(linear(loads), only="level,deadline").levers
    }
    assert savings == {
        "Drop all levels": 13,
        "Drop level 0 into level 1": 6,
        "Drop level 1 into level 2": 0,
        "Drop the deadline of c": 0,
    }
    crews = relight.levers(two_vans(), only="crew").levers
    assert {lever.name for lever in crews} == {"north", "south"}


@pytest.mark.parametrize("dispatch", ["pro rata", "secure"])
def test_a_binding_branch_is_a_lever(dispatch):
    data = corridor()
    data["network"]["dispatch"] = dispatch
    (lever,) = relight.levers(data, only="branch", stronger=3).levers
    stronger = corridor(100)
    stronger["network"]["dispatch"] = dispatch
    assert lever.saving == pytest.approx(
        relight.plan(data).cost - relight.plan(stronger).cost, 1e-3
    )
    assert lever.verdict == "saves" and not relight.levers(stronger, only="branch").levers


def test_noise_is_never_a_saving():
    data = random_case(5, 9, ["crew", "cold", "settle", "levels"], falling=False)
    exact = {lever.label: lever.saving for lever in relight.levers(data, gap=0).levers}
    rough = relight.levers(data, node_limit=0)
    assert rough.of("within the gaps") and rough.plan.status == "feasible"
    for lever in rough.levers:
        assert lever.at_least - 1e-6 <= exact[lever.label] <= lever.at_most + 1e-6
        assert bool(lever.saving) == (lever.at_least > 0)


def test_the_time_limit_says_what_it_did_not_reach(clock):
    def spend(stage):
        clock.seconds += 4

    with listening(spend):
        ranking = relight.levers(with_a_late_unit(), time_limit=12)
    assert ranking.stopped_by == "time limit" and len(ranking.of("not reached")) == 3
    assert ranking.to_dict()["not_reached"] == [lever.label for lever in ranking.levers[2:]]


def test_the_table_has_the_options_that_make_each_lever(cli):
    data = two_vans()
    data["loads"][0]["name"] = "=a <b>"
    ran = cli("levers", data, "--out", "l")
    assert ran.status == 0 and "that saves most" in ran.out
    rows = list(csv.DictReader(Path("l/levers.csv").read_text("utf-8").splitlines()))
    assert len(rows) == 5 and Path("l/levers.png").exists()
    for row in rows:
        again = cli("plan", data, *shlex.split(row["options"].lstrip("'")), "--json")
        assert again.data["cost"] == pytest.approx(float(row["cost"]))
    assert "<b>" not in Path("l/report.html").read_text("utf-8")


@pytest.mark.parametrize("options", ["--sooner 0", "--faster 25", "--faster x", "--only units"])
def test_a_bad_step_is_refused(cli, options):
    assert cli("levers", THREE, *options.split()).status == 2
