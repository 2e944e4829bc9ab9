import pytest

from cbga_ros import parse_mission, plan, simulate
from cbga_ros.report.plan_text import plan_text
from cbga_ros.report.replay import replay_data
from cbga_ros.results.record import parse_record
from cbga_ros.results.risk import optimism, slacks_s
from support.flights import task, uav


def mission(tasks, **flight):
    return parse_mission({"agents": [uav("a", 0)], "tasks": tasks, "flight": flight})


def test_slack_is_by_how_much_a_task_may_be_held_up_and_little_is_marked():
    tasks = [task("rush", 0, 50, window=[0, 22]), task("late", 0, 60, window=[90, 92])]
    case = mission([*tasks, task("free", 0, 70, after=["late"])])
    result = plan(case, effort=0.1)
    slacks = slacks_s(case, result.paths)
    assert set(slacks) == {"rush", "late"}
    assert slacks["rush"] == pytest.approx(22 - result.paths["a"][0].start_s)
    assert slacks["late"] > 60
    marked = [line.split()[2] for line in plan_text(case, result).split("\n") if "(tight)" in line]
    assert marked == ["rush"]


@pytest.mark.parametrize(
    ("flight", "warns"), [({}, 0), ({"leg_margin": 0}, 1), ({"leg_margin": 40}, 0)]
)
def test_ideal_legs_that_are_too_quick_draw_a_warning(flight, warns):
    case = mission([task("t", 0, 50)], **flight)
    for paths in None, plan(case, effort=0.1).paths:
        assert ("faster than the aircraft can fly" in optimism(case, paths)) == warns


def test_the_record_and_the_replay_hold_the_planned_start_beside_the_flown():
    case = mission([task("t", 0, 20)])
    record = parse_record(simulate(case).to_dict(), "record")
    data = replay_data(record)
    assert data["tasks"][0]["plannedAt"] == pytest.approx(plan(case).paths["a"][0].start_s, abs=0.2)
    assert data["tasks"][0]["startedAt"] == record.tasks["t"].start_s
    assert "off the planned starts" in [figure["label"] for figure in data["figures"]]
