import itertools
import math
import random

import pytest

from cbga_ros import simulate
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.checks import (
    flight_hazards,
    min_range_m,
    require_flyable,
    team_width_m,
)
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.feasibility import impossible_tasks
from cbga_ros.mission.model import AgentSpec, Rules
from cbga_ros.mission.reading.reader import parse_mission
from cbga_ros.mission.tasks.hover import Hover
from support.flight_rules import flight_faults

FENCE = {
    "boundary": [[-50, -50], [200, -50], [200, 200], [-50, 200]],
    "keep_out": [[[20, 20], [40, 20], [40, 40], [20, 40]], [[-60, 150], [210, 150], [0, 160]]],
    "floor": 3,
    "ceiling": 50,
}
FLEET = [
    {"id": "a", "position": [0, 0, 0], "equipment": ["camera"], "endurance": 100},
    {"id": "b", "position": [10, 0, 0], "equipment": ["winch"], "endurance": 100},
]


def mission_of(*tasks, agents=FLEET, **rules):
    tasks = [{"id": f"t{n}", "position": [0, 50, 9], **task} for n, task in enumerate(tasks)]
    return parse_mission({"agents": agents, "tasks": tasks, "fence": FENCE, **rules})


def reasons(*tasks):
    mission = mission_of(*tasks, flight={"leg_margin": 6})
    return impossible_tasks(mission.agents, mission.tasks, mission.rules)


@pytest.mark.parametrize(
    ("task", "reason"),
    [
        ({"equipment": ["sonar"]}, "no agent carries sonar"),
        ({"equipment": ["Camera"]}, 'no agent carries Camera; did you mean "camera"?'),
        ({"equipment": ["winch"] * 2}, "it needs 2 agents that carry winch, and the fleet has 1"),
        ({"agents": 3}, "it needs 3 agents, and the fleet has 2"),
        ({"agents": 2, "equipment": ["winch"]}, "it needs 2 agents that carry some of its"),
        ({"agents": 1, "equipment": ["camera", "winch"]}, "no single agent carries camera and"),
        ({"window": [0, 10]}, "its window closes at 10 s, and no team can be there before 16.2 s"),
        ({"duration": 68}, "no team has the endurance"),
        ({"window": [90, 99]}, "no team has the endurance"),
        ({"position": [30, 30, 9]}, "it is in a keep-out"),
        ({"position": [-60, 30, 9]}, "it is outside the fence"),
        ({"position": [0, 50, 51]}, "it is above the fence's ceiling of 50 m"),
        ({"position": [0, 50, 1]}, "it is below the fence's floor of 3 m"),
        ({"position": [0, 190, 9]}, "the fence leaves no way to it"),
        ({"route": [[60, 10, 9]]}, "its route crosses a keep-out"),
        ({"route": [[-60, 50, 9]]}, "its route crosses the fence"),
        ({"route": [[0, 60, 9]], "speed": 9}, "no agent that could take it flies at its speed"),
    ],
)
def test_each_cause_is_named(task, reason):
    assert reasons(task)["t0"].startswith(reason)


def test_what_just_fits_is_possible():
    team = {"equipment": ["camera", "winch"]}
    assert reasons(team, {"window": [0, 16.2]}, {"duration": 67.6}) == {}


def test_prerequisites_pass_on_impossibility_and_lateness():
    chain = reasons({"after": ["t1"]}, {"after": ["t2"]}, {"agents": 3})
    assert chain["t0"] == "its prerequisite t1 cannot be done"
    late = reasons({"duration": 20}, {"after": ["t0"], "window": [0, 30]})
    assert "its prerequisites cannot be done before 36.2 s" in late["t1"]


def test_teams_agree_with_trying_every_subset():
    draw, items, here = random.Random(2), "abcd", (0, 0, 0)
    for _ in range(400):
        kits = [frozenset(draw.sample(items, draw.randint(0, 3))) for _ in range(5)]
        agents = [AgentSpec(str(n), here, None, equipment=kit) for n, kit in enumerate(kits)]
        needs = tuple(draw.choices(items, k=draw.randint(0, 5)))
        task = Hover("t", here, team_size=draw.choice([None, 1, 2, 3, 4]), equipment=needs)
        teams = (team for n in range(1, 6) for team in itertools.combinations(agents, n))
        assert any(map(task.is_team, teams)) == (not impossible_tasks(agents, [task], Rules()))


def second_agent(**keys):
    return [FLEET[0], FLEET[1] | keys]


@pytest.mark.parametrize(
    ("changes", "hazard"),
    [
        ({"agents": second_agent(position=[2.4, 0, 9])}, "agents[1].position: b starts 2.4 m from"),
        ({"agents": second_agent(end=[1, 0, 0])}, "agents[1].end: b ends 1.0 m from a"),
        ({"agents": second_agent(position=[30, 30, 0])}, "agents[1].position: b would stand in"),
        ({"agents": second_agent(end=[300, 0, 0])}, "agents[1].end: b would stand outside"),
        ({"agents": second_agent(position=[19.5, 30, 0])}, "agents[1].position: b would stand at"),
        ({"fence": {"floor": 9, "ceiling": 10}}, "fence.ceiling: leaves no room to fly"),
        ({"comms": {"range": 21}}, "comms.range: at 21 m"),
    ],
)
def test_each_hazard_is_refused_once(changes, hazard):
    with pytest.raises(MissionError) as error:
        require_flyable(mission_of(**changes), "m.yaml")
    (line,) = str(error.value).splitlines()
    assert line.startswith(f"m.yaml: {hazard}")


def test_the_least_spacing_and_range_are_flyable():
    mission = mission_of(agents=second_agent(position=[2.5, 0, 0]), comms={"range": 22})
    assert min_range_m(mission) == 22
    assert flight_hazards(mission) == []
    assert flight_hazards(mission_of(agents=FLEET[:1], comms={"range": 1})) == []


def test_a_team_that_could_not_hear_itself_is_refused():
    agents = [{"id": str(n), "position": [16 * n, 0, 0], "speed": 2} for n in range(5)]
    keys = {"agents": agents, "flight": {"separation": 15}}
    (hazard,) = flight_hazards(mission_of({"agents": 5}, comms={"range": 28}, **keys))
    assert "t0 would stand 29 m across" in hazard
    assert flight_hazards(mission_of({"agents": 5}, comms={"range": 29}, **keys)) == []


@pytest.mark.parametrize("size", [2, 4, 10])
def test_a_team_is_as_wide_as_it_flies(size):
    rules, task = Rules(separation_m=3), Hover("t", (0, 0, 9), team_size=size)
    stations = Places(rules).stations(task, task.position, size)
    width_m = max(itertools.starmap(math.dist, itertools.combinations(stations, 2)))
    assert width_m == pytest.approx(team_width_m(task, Places(rules)))


def test_at_the_least_range_two_uavs_that_meet_head_on_keep_apart():
    agents, tasks = [], []
    for name, east_m in (("a", -50), ("b", 50)):
        agents.append(
            {"id": name, "position": [east_m, 0, 0], "equipment": name, "end": "anywhere"}
        )
        tasks.append({"id": name, "position": [-1.2 * east_m, 0, 9], "equipment": name})
    record = simulate(parse_mission({"agents": agents, "tasks": tasks, "comms": {"range": 22}}))
    assert all(outcome.done for outcome in record.tasks.values())
    assert flight_faults(record) == []
