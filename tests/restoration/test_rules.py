"""Crews, precedence, settling, the step limit, cold load pickup, and rules of one's own."""

import math
import random
import zlib
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import restoration
import scenarios
import sim
from restoration import Situation
from restoration.solvers import enumeration
from restoration.solvers.all_levels import AllLevels
from restoration.solvers.search import Limits
from restoration.solvers.timed import search as timed
from restoration.solvers.timed.draft import COST, NOW
from restoration.solvers.timed.encoding import encode
from restoration.solvers.timed.local import annealing
from restoration.solvers.timed.sequences import Sequences
from restoration.timing.clock import schedule
from restoration.timing.problem import Problem
from tests.cases import RULES, linear, random_case, random_rules, shared, with_vans
from tests.edge_cases import load_quietly
from tests.hunt import outcome
from tests.oracle import Oracle

seeds = st.integers(0, 10**6)


def close_to(cost):
    return pytest.approx(cost, rel=1e-7, abs=1e-6)


@given(seed=seeds, count=st.integers(1, 4))
def test_bnb_equals_brute_force_and_the_simulator_agrees(seed, count):
    data = random_case(seed, count, random_rules(seed))
    oracle, scenario = Oracle(data), scenarios.load(data)
    result = sim.run(scenario, gap=0)
    assert (result.plan.status, result.consistent) == ("optimal", True)
    assert result.planned_cost == close_to(oracle.brute_force())
    assert result.simulated_cost == close_to(result.planned_cost)
    assert oracle.allowed([step[:2] for step in result.steps])


@pytest.mark.parametrize("seed", [1, 2])
def test_seven_loads_with_every_rule(seed):
    data = random_case(seed, 7, set(RULES) - {"blocks"})
    plan = restoration.plan(scenarios.load(data), gap=0)
    assert (plan.status, plan.cost) == ("optimal", close_to(Oracle(data).brute_force()))


@pytest.mark.parametrize("with_crews", [True, False])
@given(seed=seeds, count=st.integers(2, 7))
def test_prices_never_cut_off_the_optimum(with_crews, seed, count):
    """The reference keeps every undominated order, which brute force vouches for above."""
    rules = {*random_rules(seed), "crew"}
    if not with_crews:
        rules = rules - {"crew", "switch", "settle", "step", "cold"} | {"after"}
    scenario = scenarios.load(random_case(seed, count, rules))
    least = restoration.plan(scenario, gap=0).cost
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(timed, "SMALL_SETS", 0)
        patch.setattr(enumeration, "MOST_PIECES", 0)
        patch.setattr(timed, "SCOUTING_WIDTH", 0)
        patch.setattr(timed.LocalSearch, "_stretches", lambda *_: iter(()))
        patch.setattr(timed.LocalSearch, "improve", lambda *_: iter([100]))
        search = AllLevels(Problem(scenario), Limits(0, None, None, 500))
        for _ in search.work:
            assert search.bound <= least + 1e-9 * abs(least) + 1e-7
    assert (search.closed, search.cost) == (True, close_to(least))


@given(seed=seeds, vans=st.booleans())
def test_the_compiled_timing_rule_equals_its_slow_twin(seed, vans):
    data, rng = random_case(seed, 12, random_rules(seed)), random.Random(seed)
    problem = Problem(load_quietly(with_vans(data, seed) if vans else data))
    kinds = AllLevels(problem, Limits(0, None, None, 1)).kinds
    order = [rng.choice([index, *problem.jobs_of(index)]) for index in range(len(problem.pieces))]
    rng.shuffle(order)
    rules, start = encode(problem, kinds, 0.0)
    states = annealing.play(rules, start, Sequences(problem, kinds, rules).of(order))[1:]
    steps = schedule(problem, order)
    minutes = [math.inf if step.minute is None else step.minute for step in steps]
    assert states[:, NOW] == pytest.approx(minutes, abs=1e-7)
    assert states[:, COST] == close_to([step.cost for step in steps])


@given(seed=seeds, count=st.integers(2, 12), vans=st.booleans())
def test_local_search_offers_only_allowed_orders_at_their_true_cost(seed, count, vans):
    data = random_case(seed, count, [*random_rules(seed), "crew"])
    data = with_vans(data, seed) if vans else data
    oracle, problem = Oracle(data), Problem(load_quietly(data))
    search, offers = AllLevels(problem, Limits(0, None, None, 500)), []
    search.start()
    search.offer = lambda order, cost: offers.append((order, cost))
    search.cost = math.inf
    compiled = timed.TimedSearch(search, problem, search.kinds, 0.0)
    local = outcome(compiled.local_search())
    if problem.timed:
        local.use_prices(outcome(compiled.prices.over_time(search.order, True)).payments(0.01))
    for _ in range(4):
        list(local.improve(compiled.sequences.of(search.order), 0.05))
    assert offers
    for order, cost in {tuple(order): cost for order, cost in offers}.items():
        steps = schedule(problem, order)
        assert oracle.allowed([step[:2] for step in steps])
        assert cost == close_to(sum(step.cost for step in steps))


@given(seed=seeds, done=st.integers(1, 5))
def test_replanning_without_news_costs_the_same(seed, done):
    scenario = scenarios.load(random_case(seed, 6, set(random_rules(seed)) - {"crew", "horizon"}))
    whole = restoration.plan(scenario, gap=0)
    closed = whole.steps[:done]
    rest = restoration.plan(scenario, gap=0, situation=Situation(closed[-1].minute, closed))
    assert sum(step.cost for step in closed) + rest.cost == close_to(whole.cost)


def test_replanning_counts_the_work_that_a_crew_has_done():
    job = {"crew": "A", "switch_min": 30}
    scenario = scenarios.load(linear([("a", 1, 1, job), ("b", 1, 2, job)]))
    plan = restoration.plan(scenario, situation=Situation(25, ready={"a": 30}))
    assert [(step.load, step.minute) for step in plan.steps] == [("a", 30), ("b", 60)]


@pytest.mark.parametrize(
    ("name", "cost", "order"),
    [("crews-7", 397062.866, "1250463"), ("cold-load-7", 530679.969, "1625034")],
)
def test_known_answers(name, cost, order):
    plan = restoration.plan(scenarios.load(shared(f"examples/{name}.json")))
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(cost, abs=1e-3))
    assert "".join(step.load[1] for step in plan.steps) == order


def test_fixed_takes_the_best_ranked_load_whose_after_is_done():
    keys = [{"rank": 1, "after": ["c"]}, {"rank": 2}, {"rank": 3}, {"rank": 4}]
    data = linear([(name, 1, 1, more) for name, more in zip("abcd", keys, strict=True)])
    assert [s.load for s in restoration.plan(scenarios.load(data), "fixed").steps] == list("bcad")


def test_a_surge_that_fits_only_early_decides_the_order_or_is_an_error():
    cold = {"cold_load": {"peak": 2, "hold_min": 5, "decay_min": 5}}
    scenario = scenarios.load(linear([("a", 10, 9), ("b", 10, 1, cold)], rated=25))
    assert [step.load for step in restoration.plan(scenario).steps] == ["b", "a"]
    with pytest.raises(restoration.NoPlanError, match=r"fixed order 'b' waits for ever"):
        restoration.plan(scenario, "fixed")
    with pytest.raises(restoration.NoPlanError, match="no order that works"):
        restoration.plan(scenarios.load(linear([("a", 10, 9, cold), ("b", 10, 1, cold)], rated=25)))


@given(seed=seeds, count=st.integers(2, 4), by_time=st.booleans())
def test_a_rule_of_ones_own_is_obeyed_exactly(seed, count, by_time):
    def allows(names, name, minute):
        question = seed, sorted(names), name, by_time and minute // 7.13
        return zlib.crc32(repr(question).encode()) % 4

    data = random_case(seed, count, random_rules(seed))
    least = Oracle(data).brute_force(lambda closed, n, _, t: allows({c[0] for c in closed}, n, t))
    options = {"gap": 0, "rule": lambda q: allows(q.closed, q.load, q.minute)}
    if least == math.inf:
        with pytest.raises(restoration.NoPlanError, match=r"no order passes.*cannot come back"):
            restoration.plan(scenarios.load(data), **options)
    else:
        plan = restoration.plan(scenarios.load(data), **options)
        assert (plan.status, plan.cost) == ("optimal", close_to(least))


def test_a_rule_that_the_free_optimum_passes_is_asked_once_for_each_piece():
    asked = []
    plan = restoration.plan(scenarios.load("nara-1"), rule=lambda q: not asked.append(q))
    assert (plan.status, len(asked)) == ("optimal", 28)
    assert (asked[2].closed, asked[2].demand) == ({"L6": 20}, {"L6": 20, "L5": 10})


@pytest.mark.parametrize("node_limit", [0, None])
def test_a_rule_can_stand_for_precedence(node_limit):
    loads = [(f"L{k}", 1 + k % 4, k + 1) for k in range(16)]
    plan = restoration.plan(
        scenarios.load(linear(loads)),
        node_limit=node_limit,
        rule=lambda q: q.load != "L15" or "L2" in q.closed,
    )
    order = [step.load for step in plan.steps]
    least = restoration.plan(scenarios.load(linear([*loads[:15], (*loads[15], {"after": ["L2"]})])))
    assert order.index("L2") < order.index("L15")
    assert plan.bound <= least.cost <= plan.cost + 1e-6
    assert node_limit == 0 or (plan.status, plan.cost) == ("optimal", close_to(least.cost))


def test_a_step_limit_of_nothing_is_no_absent_limit():
    scenario = replace(scenarios.load(linear([("a", 1, 1)])), max_step_fraction=0.0)
    with pytest.raises(restoration.NoPlanError, match="can never pass the step limit"):
        restoration.plan(scenario)
