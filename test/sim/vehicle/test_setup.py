from dataclasses import replace

from cbga_ros.mission.model import AgentSpec, Fence, Mission, Rules
from cbga_ros.mission.tasks.hover import Hover
from cbga_ros.sim.vehicle.setup import return_heights_m

AGENTS = tuple(AgentSpec(name, (5.0 * k, 0.0, 0.0), None) for k, name in enumerate("abc"))
MISSION = Mission(AGENTS, (Hover("t", (0.0, 50.0, 20.0)),), Rules(separation_m=3.0))


def test_each_vehicle_returns_on_its_own_level_above_the_work():
    assert return_heights_m(MISSION) == {"a": 30, "b": 34, "c": 38}


def test_the_levels_stay_under_the_ceiling():
    fenced = replace(MISSION, rules=replace(MISSION.rules, fence=Fence(ceiling_m=30.0)))
    assert return_heights_m(fenced) == {"a": 18, "b": 22, "c": 26}
