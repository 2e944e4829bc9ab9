import itertools

import pytest

from cbga_ros import parse_mission, plan
from cbga_ros.results.legs import flights
from cbga_ros.results.plan import oriented, parse_plan
from support.flights import Flight, all_done, task, uav


def lines(count, **keys):
    return [task(f"l{k}", 20 * k, 20, route=[[20 * k, 120, 8]], **keys) for k in range(count)]


@pytest.mark.parametrize("refine", [False, True])
@pytest.mark.parametrize("flight", [{}, {"leg_margin": 0}])
def test_every_other_line_is_flown_backwards(refine, flight):
    document = {"agents": [uav("a", 0)], "flight": flight}
    mission = parse_mission(document | {"tasks": lines(4, reversible=True)})
    result = plan(mission, refine=refine, effort=0.2)
    turned = [visit.task in result.backwards for visit in result.paths["a"]]
    assert len(turned) == 4 and all(a != b for a, b in itertools.pairwise(turned))
    assert flights(oriented(mission, result.backwards), result.paths)["a"][0] < 600
    assert parse_plan(result.to_dict()) == result
    assert not plan(parse_mission(document | {"tasks": lines(4)}), effort=0.2).backwards


def test_the_direction_is_flown_and_survives_a_replan():
    flight = Flight([uav("a", 0, speed=8), uav("b", 9, speed=8)], lines(4, reversible=True))
    flight.until("task_started")
    flight.destroy("b")
    record = flight.land()
    assert all_done(record)
    ends = [
        min(record.tracks["a"], key=lambda row: abs(row[0] - outcome.end_s))[2]
        for outcome in sorted(record.tasks.values(), key=lambda outcome: outcome.end_s)
    ]
    assert [round(north_m, -1) for north_m in ends] == [120, 20, 120, 20]
