"""Crews that are chosen and drive, deadlines, reserve, and scenarios without generators."""

import math
import random
import re
from functools import partial
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

import restoration
import scenarios
import sim
from restoration import Crew, NoPlanError, PlanningError, Situation
from restoration.solvers.timed import search as timed
from restoration.solvers.timed.timetable import relaxation, routes
from restoration.timing.problem import Problem
from tests import hunt
from tests.cases import linear, random_case, random_rules, shared, with_vans
from tests.edge_cases import load_quietly
from tests.oracle import Oracle

seeds = st.integers(0, 10**6)
VANS = ["A", "B"]


def vans_case(seed, count, without=("blocks",)):
    return with_vans(random_case(seed, count, set(random_rules(seed)) - set(without)), seed)


def unpowered(loads, **top):
    data = linear(loads, **top)
    del data["generators"]
    return data


def plan(data, *arguments, **options):
    return restoration.plan(load_quietly(data), *arguments, **options)


def trips(**minutes):
    return [{"from_site": a, "to_site": b, "minutes": m} for (a, b), m in minutes.items()]


@given(seed=seeds, count=st.integers(2, 3))
def test_bnb_equals_exhaustive_search_over_orders_and_crews(seed, count):
    data = vans_case(seed, count)
    if (least := Oracle(data).brute_force()) == math.inf:
        with pytest.raises(NoPlanError):
            plan(data)
        return
    result = sim.run(load_quietly(data), gap=0)
    assert (result.plan.status, result.consistent) == ("optimal", True)
    assert result.planned_cost == pytest.approx(least, rel=1e-7, abs=1e-6)
    assert result.simulated_cost == pytest.approx(least, rel=1e-7, abs=1e-6)
    assert [a.crew for a in result.actions] == [a.crew for a in result.plan.actions]


@pytest.mark.parametrize("seed", range(16))
def test_no_bound_cuts_off_the_optimum_of_seven_loads(seed, monkeypatch):
    """The reference keeps every undominated order, with no prices."""
    data = random_case(seed, 7, {*random_rules(seed), "cold"} - {"blocks"})
    scenario = load_quietly(with_vans(data, seed) if seed % 3 else data)
    monkeypatch.setattr(timed, "SMALL_SETS", math.inf)
    try:
        least = restoration.plan(scenario, gap=0).cost
    except NoPlanError:
        scenario = load_quietly(with_vans(data, seed) | {"loads": without_dues(data["loads"])})
        least = restoration.plan(scenario, gap=0).cost
    problem = Problem(scenario, punctual=True)
    assert list(hunt.false_bounds(problem, least, 1e-9 * abs(least) + 1e-7)) == []


def without_dues(loads):
    return [{key: load[key] for key in load.keys() - {"due_min"}} for load in loads]


def test_that_check_sees_a_bound_that_is_a_little_too_high(monkeypatch):
    bound = relaxation.Timetable.bound
    monkeypatch.setattr(relaxation.Timetable, "bound", lambda self: 1.02 * bound(self))
    data = unpowered([(f"L{k}", 1, k + 1, {"crew": VANS, "switch_min": 3 + k}) for k in range(6)])
    assert any(hunt.false_bounds(Problem(load_quietly(data)), plan(data).cost, 1e-6))


@pytest.mark.parametrize(("name", "cost"), [("routes-6", 341879.467), ("wt40-2-crews-1", 606)])
def test_known_answers(name, cost):
    result = sim.run(scenarios.load(shared(f"examples/{name}.json")), node_limit=30_000)
    assert result.consistent and result.simulated_cost == pytest.approx(cost, abs=1e-3)
    assert result.plan.bound > 0.9 * cost


def test_many_like_crews_are_proved_at_the_optimum_of_an_assignment():
    """With equal weights, a job that is k-th from the end of a list counts its minutes k times."""
    minutes = random.Random(1).choices(range(3, 40), k=36)
    jobs = [{"crew": ["A", "B", "C"], "switch_min": taken} for taken in minutes]
    found = plan(unpowered([(f"L{k}", 1, 1, job) for k, job in enumerate(jobs)]), gap=0)
    costs = np.outer(minutes, np.arange(108) // 3 + 1)
    assert (found.status, found.cost) == ("optimal", costs[linear_sum_assignment(costs)].sum())


def towns(count=32, vans=("A", "B", "C")):
    rng, sites = random.Random(4), "pqrstu"
    jobs = [{"switch_min": rng.randint(5, 20), "site": rng.choice(sites)} for _ in range(count)]
    crews = [rng.choice([list(vans), list(vans), vans[0]]) for _ in jobs]
    loads = [
        (f"L{k}", 2, rng.randint(1, 9), job | {"crew": crews[k]}) for k, job in enumerate(jobs)
    ]
    travel = trips(**{a + b: rng.randint(15, 28) for a, b in combinations(sites, 2)})
    return linear(loads, ramp=0.5, travel=travel, settle_min=1)


def test_routes_bound_the_driving_and_a_node_limit_gives_one_plan_on_two_cores():
    first, second = (plan(towns(), node_limit=40_000, time_limit=None) for _ in range(2))
    assert first.gap < 0.05
    assert (first.actions, first.bound, first.nodes) == (second.actions, second.bound, second.nodes)
    assert sim.run(load_quietly(towns()), first).consistent


def test_crews_share_one_map_where_there_is_no_room_for_one_each(monkeypatch):
    take_up, rounds = routes.Routes._take_up, []
    monkeypatch.setattr(
        routes.Routes,
        "_take_up",
        lambda s, r: rounds.append(len(r)) or (len(r) == 1 and take_up(s, r)),
    )
    found = plan(towns(), node_limit=20_000, time_limit=None)
    monkeypatch.setattr(routes.Routes, "_take_up", lambda *_: False)
    assert rounds == [2, 1]
    assert 1.1 * plan(towns(), node_limit=10_000, time_limit=None).bound < found.bound < found.cost


def test_a_level_is_priced_as_the_wait_for_its_last_piece():
    """All but one could be back within minutes, were it not for the one ahead of them."""
    loads = [(f"L{k}", 1, 1 + k, {"priority": 2}) for k in range(40)]
    loads += [(name, 1, 1, {"crew": "A", "switch_min": 30}) for name in "abc"]
    found = plan(unpowered(loads, settle_min=1), node_limit=5000, time_limit=None)
    least = 30 + 60 + 90 + sum((40 - k) * (91 + k) for k in range(40))
    assert (found.status, found.cost) == ("optimal", pytest.approx(least, rel=1e-4))


def test_surges_are_priced_with_what_is_saved_up_for_them():
    data = random_case(3, 34, ["cold"], falling=False)
    assert plan(data, gap=0.02, node_limit=60_000, time_limit=None).status == "optimal"


def test_a_long_list_without_rules_is_bounded_by_its_timetable(monkeypatch):
    """On one ramp with straight curves, the steepest for each MW goes first."""
    monkeypatch.setattr(timed, "LONG_LIST", 200)
    rng = random.Random(2)
    loads = [(f"L{k}", round(rng.uniform(1, 9), 6), rng.uniform(1, 9)) for k in range(300)]
    ordered = np.array([load[1:] for load in sorted(loads, key=lambda load: -load[2])])
    least = ordered[:, 0].cumsum() / 10 @ ordered.prod(axis=1)
    found = plan(linear(loads, ramp=10, rated=2000), gap=2e-3, node_limit=20_000)
    assert found.status == "optimal" and found.bound <= least <= found.cost * (1 + 1e-12)


@pytest.mark.parametrize("seed", range(4))
def test_deadlines_alone_are_proved_as_a_table_of_all_sets_has_them(seed):
    data = random_case(seed, 15, ["levels"] * (seed % 2))
    for step in random.Random(seed).sample(plan(data, "fixed").steps, 3):
        next(o for o in data["loads"] if o["name"] == step.load)["due_min"] = step.minute + 0.01
    oracle, found = Oracle(data), plan(data, gap=0, node_limit=2000)
    oracle.loss = partial(oracle.loss, punctual=True)
    assert (found.status, found.cost) == ("optimal", pytest.approx(oracle.subset_table()))


def test_a_job_on_the_way_can_be_what_keeps_a_deadline():
    far = {"crew": "A", "switch_min": 1, "site": "z", "due_min": 20}
    loads = [("far", 1, 1, far), ("stop", 1, 0, {"crew": "A", "switch_min": 1, "site": "y"})]
    top = {"crews": [{"name": "A", "site": "x"}], "travel": trips(xy=5, yz=5, xz=60)}
    assert [step[::2][:2] for step in plan(unpowered(loads, **top)).steps] == [
        ("stop", 6),
        ("far", 12),
    ]


def test_a_crew_given_as_one_string_is_one_and_steps_unpack_as_five():
    data = linear([("a", 1, 1, {"crew": "A", "switch_min": 2}), ("b", 1, 1, {"crew": VANS})])
    assert [load.crew for load in scenarios.load(data).loads] == ["A", ("A", "B")]
    *_, last = plan(data).steps
    load, _, minute, _, _ = last
    assert (load, minute, last.crew) == ("a", 2, "A")


def test_a_reserve_slows_every_pickup_and_counts_in_the_shortfall():
    found = plan(linear([("a", 4, 2), ("b", 6, 1)], reserve_fraction=0.5))
    assert [step.minute for step in found.steps] == pytest.approx([6, 15])
    with pytest.raises(restoration.RelightError, match="15 MW with the reserve, a shortfall of 3"):
        scenarios.load(linear([("a", 10, 1)], rated=12, reserve_fraction=0.5))


@pytest.mark.parametrize("method", ["little", "lp"])
@pytest.mark.parametrize("more", [{"reserve_fraction": 0.1}, {"generators": []}])
def test_the_papers_methods_say_what_they_cannot_take(method, more):
    with pytest.raises(PlanningError, match=r"reserve_fraction|no generators"):
        plan(linear([("a", 1, 1)], block_mw=1) | more, method)


def test_both_baselines_take_the_soonest_crew_and_show_a_missed_deadline():
    loads = [(n, 1, 1, {"crew": VANS, "switch_min": 10, "site": s}) for n, s in ["ax", "by", "cy"]]
    loads[2][3]["due_min"] = 15
    crews = [{"name": "A", "site": "y"}, {"name": "B", "site": "x"}]
    data = unpowered(loads, crews=crews, travel=trips(xy=30))
    for method in ("fixed", "ranked"):
        found = plan(data, method)
        assert [(a.name, a.crew, a.minute) for a in found.actions] == [
            ("a", "B", 10),
            ("b", "A", 10),
            ("c", "A", 20),
        ]
        assert found.late == ("c",)
    assert [(a.name, a.minute) for a in plan(data).actions][-1] == ("b", 20)


@pytest.mark.parametrize("seed", range(25))
def test_ranked_with_vans_goes_by_the_book(seed):
    data = vans_case(seed, 8, ("blocks", "after", "levels", "horizon", "step"))
    oracle, closed, crews = Oracle(data), [], []
    left = list(oracle.pieces)
    while left:
        firsts = {}
        for piece in left:
            for crew in oracle.crews_of(piece[0]):
                firsts.setdefault(crew or piece, piece)
        ways = []
        for name, mw in [piece for piece in left if piece in firsts.values()]:
            ready = {c: oracle.breaker_ready(closed, crews, name, c) for c in oracle.crews_of(name)}
            crew = next(c for c in ready if ready[c] <= min(ready.values()) + 1e-9)
            ways.append((name, mw, oracle.next_minute(closed, name, mw, [*crews, crew]), crew))
        *piece, crew = next(w for w in ways if w[2] <= min(w[2] for w in ways) + 5 + 1e-9)
        closed, crews = [*closed, tuple(piece)], [*crews, crew]
        left.remove(tuple(piece[:2]))
    found = plan(data | {"horizon_min": 1e4}, "ranked").actions
    assert [(a.name, a.crew) for a in found] == [
        (c[0], w) for c, w in zip(closed, crews, strict=True)
    ]


def clash(data, **options):
    with pytest.raises(NoPlanError) as error:
        plan(data, **options)
    return str(error.value)


def test_a_deadline_that_is_too_soon_by_itself_is_named_with_its_earliest_minute():
    loads = [
        ("pump", 4, 1),
        ("ward", 3, 1, {"due_min": 6, "after": ["pump"]}),
        ("mill", 1, 1, {"due_min": 1}),
    ]
    assert clash(linear(loads)).splitlines()[:2] == [
        "the deadline of 'ward' cannot be met:",
        "  'ward' is due at minute 6, and can be back at minute 7.00 at the earliest",
    ]


@pytest.mark.parametrize("fault_at", ["23:52", "2026-03-01 23:52:00+01:00"])
def test_a_clash_is_told_on_the_clock_too(fault_at):
    message = clash(linear([("ward", 9.5, 1, {"due_min": 5})], fault_at=fault_at))
    assert "minute 5 (23:57), and can be back at minute 9.50 (00:02 +1d) at" in message


def test_a_clash_among_many_loads_names_a_smallest_set():
    """The first three clash too, and none of them can be left out."""
    work = {"a": ("A", 25), "b": ("A", 25), "c": ("A", 25), "x": ("B", 50), "y": ("B", 55)}
    loads = [(f"L{k}", 1, 1, {"crew": VANS, "switch_min": 5}) for k in range(40)]
    for name, (crew, due) in work.items():
        loads.append(
            (name, 1, 1, {"crew": crew, "switch_min": 10 if crew == "A" else 30, "due_min": due})
        )
    earliest = "and can be back at minute 30.00 at the earliest, or at 60.00 if the other is kept"
    assert clash(unpowered(loads)).splitlines()[:3] == [
        "these 2 deadlines cannot all be met, though either can:",
        f"  'x' is due at minute 50, {earliest}",
        f"  'y' is due at minute 55, {earliest}",
    ]


@pytest.mark.parametrize("seed", range(8))
def test_the_set_that_is_named_is_as_small_as_any_that_clashes(seed):
    rng = random.Random(seed)
    sizes = {f"L{k}": rng.randint(2, 9) for k in range(7)}
    dues = {name: rng.randint(9, 24) for name in sizes}

    def clashes(names):
        return any(sum(sizes[o] for o in names if dues[o] <= dues[n]) > dues[n] for n in names)

    data = linear([(name, mw, 1, {"due_min": dues[name]}) for name, mw in sizes.items()])
    named = re.findall(r"'(L\d)' is due", clash(data))
    assert clashes(named) and not any(map(clashes, combinations(sizes, len(named) - 1)))


def test_a_load_that_the_horizon_leaves_unserved_misses_its_deadline():
    job = {"crew": "A", "switch_min": 50}
    loads = [
        (f"L{k}", 1, 1, job | {"after": [f"L{k - 1}"] * bool(k), "site": "xy"[k % 2]})
        for k in range(6)
    ]
    loads[-1][3]["due_min"] = 30
    assert "can not be back by the horizon" in clash(
        linear(loads, horizon_min=60, travel=trips(xy=9))
    )


def test_a_first_order_keeps_deadlines_that_no_list_does():
    """The earliest deadline first sends the van back and forth."""
    stops = [("a", "x", 5), ("b", "y", 40), ("c", "x", 41)]
    loads = [
        (n, 1, 0, {"crew": "A", "switch_min": 1, "site": s, "due_min": d}) for n, s, d in stops
    ]
    loads += [(f"L{k}", 1, 9, {"crew": "A", "switch_min": 4, "site": "y"}) for k in range(60)]
    found = plan(unpowered(loads, travel=trips(xy=30)), gap=1e9)
    assert [step.load for step in found.steps[:3]] == ["a", "c", "b"]


def test_replanning_knows_where_each_crew_stands():
    loads = [(n, 1, 1, {"crew": VANS, "switch_min": 10, "site": s}) for n, s in ["ax", "by", "cy"]]
    data = unpowered(loads, travel=trips(xy=30))
    closed = restoration.Step("a", 1, 10).by("A"), restoration.Step("b", 1, 10).by("B")

    def last(**more):
        return plan(data, situation=Situation(12, closed, **more)).actions[-1][-2:]

    assert last() == (22, "B")
    assert last(ready={"c": 20}, assigned={"c": "A"}) == (20, "A")
    assert last(crews=(Crew("B", "x", 13),)) == (52, "A")
    for wrong, words in [
        ({"ready": {"c": 20}}, "which crew has 'c'"),
        ({"crews": (Crew("B", "moon"),)}, "no trip between 'moon' and 'y'"),
        ({"crews": (Crew("B", "x", math.nan),)}, "finite"),
        ({"crews": (Crew("Z"),)}, "no crew"),
    ]:
        with pytest.raises(PlanningError, match=words):
            last(**wrong)
