"""What the reserve, the wind and the turns at the pads let a plan count on."""

import pytest

from cbga_ros import parse_mission, plan
from cbga_ros.mission.energy import budget_of, with_own_reserve
from cbga_ros.mission.feasibility import impossible_in
from cbga_ros.mission.motion.timing import timing_of
from cbga_ros.mission.writer import fingerprint, mission_document
from support.flights import task, uav


def mission_of(agents=None, tasks=(), **rules):
    return parse_mission(
        {"agents": agents or [uav("a", 0, speed=8)], "tasks": list(tasks), **rules}
    )


def out_and_back(**rules):
    agents = [uav("a", 0, speed=8, battery=420)]
    return mission_of(agents, [task("far", 0, 1200, 30, duration=30)], **rules)


def test_check_names_the_reserve_or_the_wind_that_rules_a_task_out():
    whole = {"flight": {"reserve": 0}}
    assert impossible_in(out_and_back(**whole)) == {}
    assert impossible_in(out_and_back())["far"].startswith("with a reserve of 20 %, no team has")
    windy = out_and_back(**whole, wind={"speed": 4, "from": 180})
    assert impossible_in(windy)["far"].startswith("in a wind of 4 m/s from 180°, no team has")
    assert plan(windy).paths["a"] == ()


def test_check_names_the_turns_at_close_pads_that_rule_a_task_out():
    def reasons(apart_m):
        agents = [uav(name, apart_m * k, battery=150) for k, name in enumerate("abc")]
        tasks = [task("t", 0, 40, 15, duration=45)]
        return impossible_in(mission_of(agents, tasks, flight={"separation": 4}))

    assert reasons(apart_m=40) == {}
    assert "with the wait for a turn at the pads, " in reasons(apart_m=5)["t"]


def test_a_wind_near_the_top_speed_grounds_only_the_slower_aircraft():
    gale, tasks = {"speed": 9.5, "from": 0}, [task("t", 0, 50)]
    assert "top speed" in impossible_in(mission_of(tasks=tasks, wind=gale))["t"]
    fleet = [uav("slow", 0), uav("fast", 30, top_speed=16)]
    assert [len(path) for path in plan(mission_of(fleet, tasks, wind=gale)).paths.values()] == [
        0,
        1,
    ]


@pytest.mark.parametrize("flight", [{}, {"leg_margin": 0}])
@pytest.mark.parametrize(("from_deg", "speed_m_s"), [(180, 8), (0, 3.9), (90, 7.9)])
def test_a_leg_is_flown_at_its_speed_or_at_what_the_wind_leaves(flight, from_deg, speed_m_s):
    mission = mission_of(wind={"speed": 6, "from": from_deg}, flight=flight)
    timing = timing_of(mission.agents[0], mission.rules)
    short_s, long_s = (timing.leg((0, 0, 9), (0, north, 9)).seconds for north in (500, 1500))
    assert 1000 / (long_s - short_s) == pytest.approx(speed_m_s, abs=0.16)
    line_s = timing.route_s([(0, 0, 9), (0, 1500, 9)], 8, 1)
    assert line_s == pytest.approx(long_s)


def test_a_line_is_planned_with_the_time_of_the_direction_in_which_it_is_flown():
    line = task("line", 0, 10, route=[[0, 810, 8]], reversible=True)
    agents = [uav("a", 0, speed=8, end="anywhere")]
    after = task("then", 0, 820, after=["line"])
    result = plan(mission_of(agents, [line, after], wind={"speed": 7, "from": 180}))
    assert result.paths["a"][1].start_s < 130


def test_a_nodes_own_reserve_replaces_the_missions_and_is_counted_once():
    mission = out_and_back()
    agent = with_own_reserve(mission.agents[0], 0.5, mission.rules)
    assert budget_of(agent, mission.rules).flight_s(agent.battery_s) == pytest.approx(210)


def test_close_pads_take_off_in_as_few_waves_as_a_grid_needs():
    agents = [uav(f"u{k}", 5 * (k % 3), 5 * (k // 3)) for k in range(9)]
    close = mission_of(agents, flight={"separation": 4}).agents
    assert [agent.take_off_turns for agent in close] == [0, 1] * 4 + [0]
    assert [agent.landing_turns for agent in close] == [1, 2] * 4 + [1]
    assert {(a.take_off_turns, a.landing_turns) for a in mission_of(agents).agents} == {(0, 0)}


def test_a_plan_keeps_more_in_hand_for_a_crowd_than_for_a_lone_uav():
    def margin_s(count):
        agents = [uav(f"u{k}", 6 * (k % 3), 6 * (k // 3), battery=300) for k in range(count)]
        mission = mission_of(agents)
        return budget_of(mission.agents[0], mission.rules).plan_margin_s

    assert [margin_s(count) for count in (1, 2, 5, 10)] == [7, 7, 9, 12]


def test_the_new_keys_change_no_fingerprint_unless_they_are_used():
    calm, windy = mission_of(flight={"reserve": 0.2}), mission_of(wind={"speed": 3, "from": 10})
    assert fingerprint(calm) == fingerprint(mission_of()) != fingerprint(windy)
    assert parse_mission(mission_document(windy)) == windy
