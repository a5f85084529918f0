import csv

import pytest

import scenarios
from tests.cases import linear, shared

HOMES, SHOPS = "lbnl2015:residential", "rbts1989:commercial"
pytestmark = pytest.mark.filterwarnings("error")


def case(*costs, **top):
    data = linear([(f"L{k}", 1, 1, {"cost": cost}) for k, cost in enumerate(costs)], **top)
    return data if "costs" in top else {key: data[key] for key in data.keys() - {"costs"}}


def published(file):
    return list(csv.reader(shared(f"data/damage-functions/{file}").read_text().splitlines()))[1:]


def per_kw(name, minutes):
    return scenarios.damage_functions()[name].curve(minutes) / 1000


def test_the_curves_give_the_published_figures():
    for sector, minutes, cost in published("rbts_scdf.csv"):
        assert per_kw(f"rbts1989:{sector}", float(minutes)) == pytest.approx(float(cost))
    for sector, hours, rate in published("lbnl2015_cost_per_unserved_kwh.csv"):
        total = float(rate) * float(hours)
        assert per_kw(f"lbnl2015:{sector}", 60 * float(hours)) == pytest.approx(total)
    for sector, *numbers in published("kile_pgo.csv"):
        begin, end, constant, slope, shift = map(float, numbers)
        for hours in (begin, min(end, 30) - 1e-4):
            total = constant + slope * (hours - shift)
            assert per_kw(f"kile:{sector}", 60 * hours) == pytest.approx(total)


def test_each_curve_says_where_it_is_from():
    functions = scenarios.damage_functions()
    assert len(functions) == 13
    assert all(f.source and "original was not opened" in f.caveat for f in functions.values())
    assert {f.money for f in functions.values()} == {"2013 USD", "1987 CAD", "NOK, year unknown"}


def test_a_scenario_takes_the_money_of_its_curves():
    scenario = scenarios.load(case(HOMES, {HOMES: 0.5, "lbnl2015:small_ci": 0.5}))
    assert (scenario.currency, scenario.price_year) == ("USD", 2013)
    assert scenario.loss(scenario.loads[1], 2, 60) == pytest.approx(3300 + 295_000)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (case(HOMES, SHOPS), "is in 1987 CAD and 'lbnl2015:residential' is in 2013 USD"),
        (case(HOMES, currency="EUR"), "cost_factors.lbnl2015 = what 1 of 2013 USD is worth in EUR"),
        (case(HOMES, currency="USD", price_year=2024), "the scenario is in 2024 USD"),
        (case(HOMES, currency="USD (2024)"), "the scenario is in 2024 USD"),
        (case(HOMES, "kile:public", cost_factors={"rbts1989": 2}), "cost_factors.kile"),
        (case("homes", currency="EUR", costs={"homes": HOMES}), "cost_factors.lbnl2015"),
        (
            case(
                "a", currency="EUR", costs={"a": {"minutes": [1], "per_kw": [1], "currency": "$"}}
            ),
            "give the curve a factor",
        ),
        (case(HOMES, cost_factors={"lbnl": 2}), "did you mean 'lbnl2015'"),
        (case(HOMES, cost_factors={"lbnl2015": -2}), "cost_factors.lbnl2015: must be above 0"),
        (case("lbnl2015:residental"), "did you mean 'lbnl2015:residential'"),
        (case("agriculture"), "the bundled ones are 'kile:agriculture'"),
    ],
)
def test_money_is_not_mixed_without_a_factor(data, words):
    with pytest.raises(scenarios.InputError) as caught:
        scenarios.load(data)
    assert len(caught.value.faults) == 1 and words in str(caught.value)


def test_factors_convert():
    factors = {"lbnl2015": 1.25, "kile:residential": 0.1}
    data = case("homes", "kile:residential", currency="EUR", costs={"homes": HOMES})
    scenario = scenarios.load(data | {"cost_factors": factors})
    assert scenario.currency == "EUR"
    assert [curve(60) for curve in scenario.costs.values()] == pytest.approx([4125, 1090])


def test_an_unknown_price_year_is_pointed_out():
    with pytest.warns(scenarios.InputWarning, match="'own' has no price year"):
        scenarios.load(case(HOMES, "own", costs={"own": {"minutes": [1], "per_kw": [1]}}))
