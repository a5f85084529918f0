"""Plans whose pickups wait for a dispatch, against closed forms and an optimal power flow."""

import random
import signal
from itertools import permutations, product

import numpy as np
import pytest

import restoration
import scenarios
import sim
from restoration import NoPlanError, Situation, Wait
from restoration.network.limits import Breach
from restoration.network.secure.clock import Fleet
from restoration.network.secure.redispatch import Redispatch
from restoration.network.secure.relaxation import Relaxation
from restoration.solvers.secure import search
from restoration.solvers.secure.orders import Player
from restoration.timing.problem import Problem
from tests.dispatches import Optimal, congested, secure, two_towns
from tests.hunt import outcome
from tests.networks import corridor


def plan(data, *arguments, **options):
    return restoration.plan(scenarios.load(data), *arguments, **options)


def minutes(found):
    return {step.load: step.minute for step in found.steps}


@pytest.mark.parametrize(
    ("west", "east", "tie", "minute"),
    [
        ({}, {}, {}, 10),
        ({}, {}, {"max_loading_percent": 50}, 20),
        ({}, {"ramp_mw_per_min": 4}, {}, 30 / 8),
        ({}, {"tripped": True, "restart_wait_min": 7}, {}, 17),
        ({}, {"ramp_curve": [[2, 4], [9, 4], [21, 40]]}, {}, 11),
    ],
)
def test_a_pickup_waits_until_the_unit_behind_the_tie_gives_the_rest(west, east, tie, minute):
    found = plan(two_towns(west, east, tie))
    assert found.steps[0].minute == pytest.approx(minute, abs=2e-3)
    assert found.steps[0].waited_for == (Wait.NETWORK if minute > 4 else Wait.GENERATION)
    assert found.bound <= 30 * 10 * minute * (1 + 1e-6)
    assert found.status == "optimal"


def exporting(**west):
    """A load next to a busy unit's tie: it closes only if that unit gives way to a far one."""
    data = two_towns({"output_mw": 45, "ramp_mw_per_min": 0.5} | west)
    data["generators"][1] |= {"bus": "C", "ramp_mw_per_min": 20, "rated_mw": 100}
    line = {"x_pu": 0.001}
    data["network"]["buses"] = [{"name": "A"}, {"name": "B", "mw": 45}, {"name": "C"}]
    data["network"]["branches"] = [
        {"from_bus": "A", "to_bus": "B", "rating_mva": 36} | line,
        {"from_bus": "A", "to_bus": "C"} | line,
        {"from_bus": "C", "to_bus": "B"} | line,
    ]
    data["loads"][0]["mw"] = 24
    data["generators"][0]["before_mw"] = 30
    data["generators"][1]["before_mw"] = 39
    return data


def test_a_running_unit_comes_down_no_faster_than_it_ramps_and_no_lower_than_its_minimum():
    """The tie takes 2/3 of the west's MW and 1/3 of the rest of 69, so the west may give 39."""
    found = plan(exporting())
    assert found.steps[0].minute == pytest.approx((45 - 39) / 0.5, abs=0.01)
    assert found.dispatch[0].mw == pytest.approx((39, 30), abs=0.01)
    assert {move.limit for move in found.dispatch[0].moves} == {"branch A-B"}
    with pytest.raises(NoPlanError, match=r"at best branch A-B is loaded to 101.9 %"):
        plan(exporting(min_mw=41))


def test_a_minimum_above_the_rating_and_set_points_at_odds_are_pointed_out():
    with pytest.warns(scenarios.InputWarning, match="too far from that of 'west' on the same bus"):
        scenarios.load(two_towns(east={"bus": "A", "voltage_pu": 1.07}))
    with pytest.warns(scenarios.InputWarning, match=r"'west'\).min_mw: is above rated_mw \(60\)"):
        scenarios.load(two_towns({"min_mw": 500}))


@pytest.mark.parametrize(("band", "minute"), [(0.03, 30 / 4), (0.01, 50)])
def test_a_set_point_moves_only_within_its_band(band, minute):
    """Alone, the west needs 1.015 p.u. to keep B at 0.95 under 30 MW and 30 Mvar."""
    east = {"tripped": True, "restart_wait_min": 50}
    data = two_towns(east=east, tie={"x_pu": 0.2, "rating_mva": 500})
    data["loads"][0]["mvar"], data["network"]["buses"][1]["min_pu"] = 30, 0.95
    found = plan(secure(data, voltage_band_pu=band))
    assert found.steps[0].minute == pytest.approx(minute, abs=1e-3)
    if minute < 50:
        needed = abs(0.95 + (0.3 - 0.3j) / 0.95 * 0.2j)
        assert found.dispatch[0].voltage_pu == pytest.approx([needed], abs=1e-3)


def test_a_voltage_leaves_its_band_once_the_mvar_have_run_out_if_that_is_sooner():
    """A tie that is rated in current carries 20 MW for each p.u., and the east cannot absorb."""
    east = {"voltage_pu": 1.0, "min_mvar": 0, "max_mvar": 50}
    data = two_towns({"voltage_pu": 1.02}, east, {"x_pu": 0.01})
    found = plan(secure(data, rating_kind="current"))
    assert found.dispatch[0].voltage_pu == pytest.approx((1.05, 1.05), abs=1e-4)
    assert found.steps[0].minute == pytest.approx(30 - 20 * 1.05, abs=0.01)


@pytest.mark.parametrize("seed", [0, 1, 2, 3])
def test_the_plan_equals_brute_force_over_orders_of_optimal_power_flows(seed):
    data = congested(seed, 3, ("levels", "switch") * (seed % 2))
    scenario = scenarios.load(data)
    allowed = Redispatch(scenario).states.envelope(np.ones(3, bool)).full_percent
    best, found = Optimal(data, allowed).brute_force(), restoration.plan(scenario)
    assert found.cost == pytest.approx(best, rel=2e-4)
    assert found.bound <= best * (1 + 1e-6)


def test_crews_are_chosen_and_deadlines_kept_while_pickups_wait_for_the_network():
    for seed in (68, 145, 251):
        rng, data = random.Random(seed), two_towns(east={"ramp_mw_per_min": 0.5})
        rates = [rng.randint(1, 20) for _ in range(3)]
        data["costs"] = {str(b): {"segments": [{"from_min": 0, "b": b}]} for b in rates}
        data["loads"] = loads = []
        for k, b in enumerate(rates):
            load = {"name": f"L{k}", "bus": rng.choice("ABB"), "mw": rng.randint(5, 16)}
            crew = rng.choice(["A", ["A", "B"]]) if k else ["A", "B"]
            loads.append(load | {"cost": str(b), "crew": crew, "switch_min": rng.randint(1, 9)})
        for unit, bus in zip(data["generators"], "AB", strict=True):
            unit["before_mw"] = sum(load["mw"] for load in loads if load["bus"] == bus)
        rng.choice(loads)["due_min"] = rng.randint(8, 25)
        problem = Problem(scenarios.load(data), punctual=True)
        player = Player(problem, Fleet(problem), None, 100)
        orders = [j for o in permutations(range(3)) for j in product(*map(problem.jobs_of, o))]
        least = min(outcome(player.play(order)).cost for order in orders)
        result = sim.run(problem.scenario)
        assert result.consistent and result.plan.bound <= least * (1 + 1e-6)
        assert result.simulated_cost == pytest.approx(least, rel=2e-4)


@pytest.mark.parametrize("seed", [4, 5, 6])
def test_the_relaxation_cuts_off_no_state_that_has_a_dispatch(seed):
    scenario = scenarios.load(congested(seed, 4, ("cold",) * (seed % 2), limited=True))
    problem, back = Problem(scenario, None), dict.fromkeys(scenario.load_named, 0.0)
    relaxation = Relaxation(problem, Fleet(problem))
    for step in restoration.plan(scenario, "fixed").steps:
        back[step.load] += step.mw
        first = relaxation.first_minute(np.array([*back.values()]), problem.now, refine=True)
        assert problem.now < first <= step.minute + 1e-6


def test_the_bound_for_many_pieces_sees_the_network_and_stays_below_the_optimum(monkeypatch):
    data = two_towns()
    works = data["loads"][0]
    data["loads"] = [works | {"name": f"L{mw}", "mw": mw} for mw in (4, 7, 8, 9, 12)]
    best, free = plan(data), plan(data, ignore_network=True)
    monkeypatch.setattr(search, "are_few_states", lambda *_: False)
    found = plan(data)
    assert free.cost * 1.1 < found.bound <= best.cost <= found.cost * (1 + 1e-6)
    assert (best.status, found.status) == ("optimal", "feasible")


def test_a_dispatch_that_is_not_found_is_not_taken_for_impossible(monkeypatch):
    earliest = Redispatch.earliest

    def blind(self, window, last, *more):
        is_works_alone = window.demand(window.begin).real.sum() == 30
        return Breach("loading", "missed") if is_works_alone else earliest(self, window, last)

    data = secure(corridor(rating_mva=40))
    best = plan(data)
    monkeypatch.setattr(Redispatch, "earliest", blind)
    found = plan(data)
    assert best.steps[0].load == "works" and found.cost > 1.01 * best.cost
    assert (found.status, found.stopped_by) == ("feasible", "relaxation limit")
    assert found.bound <= best.cost


@pytest.mark.parametrize("method", ["fixed", "ranked"])
def test_the_baselines_wait_for_the_network_too(method):
    data = two_towns(east={"ramp_mw_per_min": 0.5})
    data["loads"].append(data["loads"][0] | {"name": "shops", "bus": "A", "mw": 4, "rank": 2})
    data["loads"][0]["rank"] = 1
    found = plan(data, method)
    shops = 20 if method == "fixed" else 4 / 4.5
    assert minutes(found) == pytest.approx({"works": 20, "shops": shops}, abs=2e-3)
    assert (found.network, len(found.dispatch)) == ("passes", 2)
    assert plan(data).cost <= found.cost * (1 + 1e-5)


def test_what_the_network_never_takes_is_proved_so_or_left_off_by_a_horizon():
    data = two_towns(east={"rated_mw": 5, "before_mw": 0})
    lost = {"name": "lost", "rated_mw": 30, "tripped": True, "before_mw": 30}
    data["generators"].append(data["generators"][1] | lost | {"ramp_curve": [[1, 1]]})
    with pytest.raises(NoPlanError, match=r"no order passes, whatever the dispatch.*branch A-B"):
        plan(data)
    found = plan(data | {"horizon_min": 60})
    assert (minutes(found), found.cost, found.dispatch) == ({"works": None}, 30 * 10 * 60, ())


def test_a_rule_of_ones_own_and_a_restoration_under_way():
    data = secure(corridor())
    first = plan(data)
    other = plan(data, rule=lambda c: bool(c.closed) or c.load != first.steps[0].load)
    assert other.steps[0].load != first.steps[0].load and other.cost > first.cost
    rest = plan(data, situation=Situation(first.steps[0].minute, first.steps[:1]))
    assert minutes(rest) == pytest.approx({s.load: s.minute for s in first.steps[1:]}, abs=1e-3)


def test_a_node_limit_gives_the_same_plan_every_time():
    data = congested(7, 8)
    one, two = (plan(data, node_limit=30, time_limit=None) for _ in range(2))
    assert (one.steps, one.dispatch, one.bound) == (two.steps, two.dispatch, two.bound)
    assert one.stopped_by == "node limit"


def slowly(monkeypatch, each):
    earliest, hastes = Redispatch.earliest, []

    def slow(self, *arguments):
        hastes.append(self.haste)
        each()
        return earliest(self, *arguments)

    monkeypatch.setattr(Redispatch, "earliest", slow)
    return hastes


@pytest.mark.parametrize("method", ["bnb", "ranked"])
def test_a_time_limit_holds_before_any_order_has_passed(method, clock, monkeypatch):
    def second():
        clock.seconds += 1

    hastes = slowly(monkeypatch, second)
    with pytest.raises(NoPlanError, match=r"the time limit came .*\d of (the )?30 pi"):
        plan(congested(1, 30), method, time_limit=5)
    assert clock.seconds <= 7
    assert (max(hastes) > 1) == (method == "bnb")


def test_ctrl_c_before_any_order_has_passed_says_so(clock, monkeypatch):
    def second():
        clock.seconds += 1
        if clock.seconds == 3:
            signal.raise_signal(signal.SIGINT)

    slowly(monkeypatch, second)
    with pytest.raises(NoPlanError, match="the interrupt came before any order passed"):
        plan(congested(1, 30))
    assert clock.seconds <= 5
