"""What a report must not overstate, or leave unsaid."""

from dataclasses import replace

import pytest

import sim
from restoration import Row
from restoration.network.limits import Breach
from sim import comparing, plots
from sim.report.wording import frequency, networks
from sim.report.wording.runs import answer
from tests.sim.test_black_start_reports import SMALL

HYDRO, STEAM, _ = SMALL["generators"]
WAITING = SMALL | {"generators": [HYDRO, STEAM | {"restart_wait_min": 60}]}
"""Steam is started at 60 and on line at 70. The mill closes at 73; the ward could at 2."""
SURGING = [SMALL["loads"][0] | {"cold_load": {"peak": 2.5, "decay_min": 30}}, SMALL["loads"][1]]


def test_a_plan_that_strands_load_has_no_saving():
    found = sim.appraise(sim.run(WAITING, [Row("ward"), Row("mill")]))
    data, text = found.to_dict(), " ".join(answer(found))
    assert data["saving"] is data["saving_over"] is data["starts_first"]["saving"] is None
    assert data["no_saving"] == "20 MW stays off for ever"
    assert "There is no saving: 20 MW" in text
    assert "less than" not in text
    assert not plots.loss(found.results).get_legend().get_title().get_text()


def test_a_baseline_that_idles_is_named_beside_the_list_that_does_not():
    found = sim.appraise(sim.run(WAITING))
    assert found.idle["fixed priority"] == [("steam", 0, 60, "restart wait")]
    assert [step.load for step in found.put_off.order] == ["ward", "start of steam", "mill"]
    assert found.to_dict()["starts_put_off"]["cost"] == pytest.approx(2 * 100 * 2 + 20 * 73)
    text = " ".join(answer(found))
    assert "idle for 60.0 min until steam can be started" in text
    assert "This plan costs the same as that." in text


def test_all_units_first_is_never_dearer_than_a_baseline(monkeypatch):
    plan_on, loads = comparing.plan_on, SMALL["loads"]
    scenario = sim.run(WAITING | {"loads": loads[::-1]}, method="fixed").scenario

    def cut_short(*given, starts_first=False, **options):
        if starts_first:
            return replace(plan_on(*given, method="fixed"), method="bnb", starts_first=True)
        return plan_on(*given, **options)

    monkeypatch.setattr(comparing, "plan_on", cut_short)
    found = sim.appraise(sim.run(scenario))
    assert found.starts_first.simulated_cost == found.baselines["ranked"] < found.baselines["fixed"]


@pytest.mark.parametrize(("settle_min", "warnings"), [(0, 1), (0.5, 0)])
def test_steps_at_one_instant_are_warned_of(settle_min, warnings):
    loads = [{"name": name, "mw": 1, "cost": "low", "switch_min": 9} for name in "abc"]
    scenario = SMALL | {"generators": [HYDRO], "loads": loads, "settle_min": settle_min}
    alone = sim.run(scenario | {"max_dip_hz": 9}, method="fixed").dips[0].dip_hz
    result = sim.run(scenario | {"max_dip_hz": 1.5 * alone}, method="fixed")
    found = list(frequency.warnings(result))
    assert result.consistent
    assert len(found) == warnings
    assert all("3.00 MW in all" in it and f"{3 * alone:.3f} Hz" in it for it in found)


def test_the_supply_runs_as_far_as_the_demand_and_a_surge_is_named():
    result = sim.run(WAITING | {"loads": SURGING, "max_dip_hz": 9})
    ax = plots.supply(result)
    line = next(line for line in ax.get_lines() if line.get_label() == "output added")
    end = ax.get_xlim()[1]
    assert line.get_xydata()[-1] == pytest.approx([end, 10 + 4 * (end - 70)])
    assert "(2.00 MW, or 5.00 MW with its surge)" in next(frequency.findings(result))


def test_a_need_says_what_is_not_drawn_yet():
    rows = [Row("start of steam"), Row("ward", minute=3), Row("mill")]
    message = sim.run(WAITING, rows).violations[0].message
    assert "4.00 MW is not drawn yet, but is ahead of it in the order: start of steam" in message


def test_no_start_is_thought_possible_within_its_restart_wait():
    assert sim.why(WAITING, "steam", time_limit=1e-9).not_before_min == pytest.approx(60)


def test_a_dead_network_is_no_excuse():
    after = Breach("diverged", "no unit is on line"), Breach("voltage", "bus 7", 1.2, 1.1)
    (warning,), (listed,) = networks.energised(after), networks.inherited((), after)
    assert "energised by the first unit" in warning
    assert "bus 7 is at 1.2000 p.u." in warning
    assert "no unit is on line" not in listed
    assert not list(networks.energised(after[1:]))
