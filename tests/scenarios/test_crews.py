"""Crews, travel, deadlines and reserve as keys: their checks, limits, writers and study targets."""

import warnings

import pytest

import scenarios
from restoration import Crew, Trip
from scenarios import limits
from scenarios.studies.loading import read_study
from sim.studies.sampling.sampler import Sampler

UNIT = {"name": "G", "rated_mw": 50, "ramp_mw_per_min": 1}
NETWORK = {"buses": [{"name": "1"}]}


def trip(origin, end, minutes):
    return {"from_site": origin, "to_site": end, "minutes": minutes}


def case(a=None, b=None, **more):
    loads = [
        {"name": "a", "mw": 1, "cost": "c", "crew": ["x", "y"], "site": "Ash"} | (a or {}),
        {"name": "b", "mw": 2, "cost": "c", "crew": "x", "site": "Birch"} | (b or {}),
    ]
    costs = {"c": {"segments": [{"from_min": 0, "b": 1}]}}
    trips = [trip("Ash", "Birch", 7)]
    return {"generators": [UNIT], "loads": loads, "costs": costs, "travel": trips} | more


def loaded(source, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return scenarios.load(source, **options), "\n".join(str(it.message) for it in caught)


@pytest.mark.parametrize(
    ("given", "held"),
    [("x", "x"), (["x"], ("x",)), (["y", "x", "y"], ("y", "x")), ([7, "x"], ("7", "x"))],
)
def test_one_crew_stays_a_string_and_a_list_is_a_tuple(given, held):
    scenario, notes = loaded(case({"crew": given}))
    assert (scenario.loads[0].crew, notes) == (held, "")


def test_a_trip_holds_both_ways_unless_the_way_back_is_given():
    assert scenarios.load(case()).travel_min("Birch", "Ash") == 7
    both = scenarios.load(case(travel=[trip("Ash", "Birch", 7), trip("Birch", "Ash", 9)] * 2))
    assert (both.travel_min("Ash", "Birch"), both.travel_min("Birch", "Ash")) == (7, 9)


def test_deadlines_and_crews_may_go_by_the_clock():
    crews = [{"name": "x", "ready_min": "23:55"}, {"name": "y"}]
    scenario = scenarios.load(case({"due_min": "00:20"}, fault_at="23:50", crews=crews))
    assert (scenario.loads[0].due_min, scenario.crews[0]) == (30, Crew("x", None, 5))


@pytest.mark.filterwarnings("ignore::scenarios.InputWarning")
@pytest.mark.parametrize(
    ("data", "message"),
    [
        (case(travel=[]), "travel: the travel table has no trip between 'Ash' and 'Birch'"),
        (case(crews=[{"name": "y", "site": "Yard"}]), "no trip between 'Yard' and 'Ash'"),
        (
            case(travel=[trip("Ash", "Birch", 7), trip("Ash", "Birch", 8)]),
            "travel[2].minutes: the trip from 'Ash' to 'Birch' takes 8 min here, and 7 min in",
        ),
        (case(travel=[trip("Ash", "Birch", -1)]), "travel[1].minutes: must be at least 0"),
        (case(crews=[{"name": "x"}, {"name": "x"}]), "the name 'x' is taken by crews[1]"),
        (case({"crew": []}), "loads[1] ('a').crew: is empty"),
        (case({"crew": ["x", " "]}), "loads[1] ('a').crew: a name cannot be empty"),
        (case({"due_min": 3}, start_min=5), "'a' cannot be back by minute 3, before start_min"),
        (case(generators=[], max_step_fraction=0.5), "max_step_fraction: is a share of the"),
        (case({"bus": "1"}, {"bus": "1"}, generators=[], network=NETWORK), "network: needs gen"),
        (case(crews=[{"name": "x"}] * 501), "crews: has more than 500 crews"),
        (case({"crew": [*map(str, range(501))]}), "more than 500 crews to choose from"),
        (case(travel=[trip("Ash", str(k), 1) for k in range(500)]), "more than 500 sites"),
        (case(travel=[None] * (limits.MOST_TRIPS + 1)), "more than 250,000 trips"),
    ],
)
def test_what_cannot_hold_is_refused_with_its_place(data, message):
    with pytest.raises(scenarios.InputError) as error:
        scenarios.load(data)
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("data", "note"),
    [
        (
            case({"crew": "van 1"}, crews=[{"name": "x"}, {"name": "van1"}]),
            "no load has the crew 'van1', so it does nothing; did you mean 'van 1'?",
        ),
        (case(crews=[{"name": "x"}]), "loads[1] ('a').crew: 'y' is not among the crews"),
        (case({"crew": ["x", "X"]}), "'X' and 'x' count as two crews"),
        (case({"crew": None}), "without a crew, nobody drives to the site of 'a'"),
        (case({"crew": "y", "site": "ash"}), "has no site 'ash'; did you mean 'Ash'?"),
        (case({"site": None}, {"site": None}), "no load has both a crew and a site"),
        (case(travel=[trip("Ash", "Birch", 7), trip("Ash", "Ash", 2)]), "within a site ('Ash')"),
        (case({"due_min": 90}, horizon_min=60), "'a' must be back by the horizon"),
        (case(reserve_fraction=10), "for 10 %, write 0.1"),
        (case(generators=[], reserve_fraction=0.1), "has no effect"),
    ],
)
def test_what_has_no_effect_or_looks_misspelt_is_pointed_out(data, note):
    assert note in loaded(data)[1]


def test_a_file_of_keys_may_leave_out_the_generators():
    data = case()
    del data["generators"]
    scenario, notes = loaded(data)
    assert (scenario.generators, notes) == ((), "")
    assert "no generators" in scenarios.inspect(data).assumed[0].cause


@pytest.mark.filterwarnings("ignore::scenarios.InputWarning")
@pytest.mark.parametrize("suffix", ["toml", "json", "xlsx"])
@pytest.mark.parametrize(
    "data",
    [
        "vans",
        case({"crew": ["x"], "due_min": 0}, generators=[], reserve_fraction=0.125),
        case({"site": "Birch"}, travel=[]),
        case({"crew": ["A, B", "any"]}, {"crew": "any"}, crews=[{"name": "* A, B or a third"}]),
        case({"crew": "van 1/2"}, {"crew": '["x"]', "site": "-"}, travel=[trip("-", "Total", 1)]),
    ],
)
def test_every_new_key_is_written_and_read_back(data, suffix, tmp_path):
    scenario = scenarios.load(data)
    scenarios.save(scenario, tmp_path / f"s.{suffix}")
    assert scenarios.load(tmp_path / f"s.{suffix}") == scenario


def test_a_study_draws_deadlines_reserve_crews_and_trips():
    values = {
        "loads.a.due_min": 40,
        "reserve_fraction": 0.2,
        "crews.y.ready_min": 15,
        "travel.*.minutes": 3,
        "travel.Birch-Ash.minutes": 11,
    }
    vary = [{"target": k, "distribution": "values", "values": [v]} for k, v in values.items()]
    data = case(travel=[trip("Ash", "Birch", 7), trip("Ash", "Cedar", 8)])
    true = Sampler(read_study({"scenario": data, "samples": 1, "vary": vary})).draw(0).true
    assert (true.loads[0].due_min, true.reserve_fraction) == (40, 0.2)
    assert true.crew_named["y"] == Crew("y", None, 15)
    assert true.travel == (Trip("Ash", "Birch", 11), Trip("Ash", "Cedar", 3))
