"""A user's program on the whole Python API of release 0.1.0."""

import json
import sys
from pathlib import Path

import cbga_ros

mission = cbga_ros.load_mission(Path(__file__).parent / "every_key/mission.yaml")
assert isinstance(mission, cbga_ros.Mission)
assert [agent.id for agent in mission.agents] == ["a", "b", "c"]
assert (mission.tasks[0].id, mission.tasks[0].position) == ("sweep", (0, 14, 6))

try:
    cbga_ros.parse_mission({"agents": [], "tasks": []}, source="mine")
    raise AssertionError("a mission with no UAV was accepted")
except cbga_ros.InputError as error:
    assert isinstance(error, ValueError) and str(error).startswith("mine")

plan = cbga_ros.plan(mission, seed=1, loss=0.1, refine=True, algorithm="cbga", effort=0.5)
assert isinstance(plan, cbga_ros.Plan)
assert plan.converged and plan.score > 0 and plan.bytes > plan.messages > 0
assert [visit.task for visit in plan.paths["a"]] == ["sweep", "lift"]
assert plan.paths["a"][1].start_s == plan.paths["b"][0].start_s >= 20
assert list(plan.unassigned) == ["melt"] and sorted(plan.groups[0]) == ["a", "b", "c"]
assert plan.to_dict()["paths"]["c"][0]["task"] == "probe"

record = cbga_ros.simulate(mission, seed=1, loss=0.1, failures={"c": 3})
assert isinstance(record, cbga_ros.FlightRecord)
assert record.succeeded and not record.failure and list(record.lost) == ["c"]
lift, probe = record.tasks["lift"], record.tasks["probe"]
assert lift.done and sorted(lift.team) == ["a", "b"] and lift.end_s >= lift.start_s + 2.99
assert not probe.done and probe.reason
time_s, east, north, up = record.tracks["b"][-1]
assert time_s <= record.duration_s and abs(east - 20) < 2 and abs(north) < 2 and abs(up) < 0.5
assert record.mission == mission and "2 of 4 tasks done" in record.summary()
assert json.loads(record.save(sys.argv[1]).read_text()) == record.to_dict()
print("ok")
