"""A user's program on the whole Python API of release 0.2.0."""

import json
import math
import sys
from pathlib import Path

import cbga_ros

mission = cbga_ros.load_mission(Path(__file__).parent / "every_key/mission.yaml")
assert isinstance(mission, cbga_ros.Mission)
assert [(agent.id, agent.position) for agent in mission.agents[:2]] == [
    ("a", (0, 0, 0)),
    ("b", (12, 0, 0)),
]
assert (mission.tasks[2].id, mission.tasks[2].position) == ("probe", (-35, 15, 8))

plan = cbga_ros.plan(mission, seed=1, loss=0.1, refine=True, algorithm="cbga", effort=0.5)
assert isinstance(plan, cbga_ros.Plan)
assert plan.converged and plan.score > 0 and plan.bytes > plan.messages > 0
starts_s = {visit.task: visit.start_s for path in plan.paths.values() for visit in path}
assert {"field", "pipe", "gate#1"} <= {name.partition("/")[0] for name in starts_s}
assert starts_s["probe"] < starts_s["lift"] < starts_s["drop"] and starts_s["gate#2"] >= 60
assert plan.stops["a"] and all(stop.leave_s >= stop.arrive_s + 9.99 for stop in plan.stops["a"])
assert "torch" in plan.unassigned["melt"]
assert [sorted(group) for group in plan.groups] == [["a", "b", "c"]]
assert plan.to_dict()["stops"]["a"][0].keys() >= {"arrive", "leave"}

try:
    cbga_ros.parse_mission({"agents": [{"id": "a", "sped": 5}], "tasks": []}, source="mine")
    raise AssertionError("a mission with two mistakes was accepted")
except cbga_ros.InputError as error:
    lines = str(error).splitlines()
    assert isinstance(error, ValueError) and len(lines) == 2
    assert all(line.startswith("mine") for line in lines)

requests = []


def payload(request):
    requests.append(request)
    if request.action == "jam":
        return cbga_ros.PayloadResult(after_s=math.inf)
    if request.action == "mark":
        return None
    if request.attempt == 1:
        return cbga_ros.PayloadResult(success=False, reason="blurred", after_s=1)
    find = {"id": "crack", "position": [4, 12, 4], "action": "mark", "equipment": ["camera"]}
    return cbga_ros.PayloadResult(result={"cracks": 1}, new_tasks=[find])


inspect = {"name": "inspect", "with": {"zoom": 4}, "attempts": 2}
small = cbga_ros.parse_mission(
    {
        "agents": [
            {"id": "a", "position": [0, 0, 0], "equipment": ["camera"]},
            {"id": "b", "position": [40, 0, 0]},
        ],
        "tasks": [
            {"id": "mast", "position": [0, 8, 4], "duration": 2, "action": inspect},
            {"id": "stuck", "position": [-6, 8, 4], "action": {"name": "jam", "timeout": 2}},
        ],
    }
)
record = cbga_ros.simulate(small, seed=1, loss=0.1, failures={"b": 1}, payload=payload)
assert isinstance(record, cbga_ros.FlightRecord)
assert record.succeeded and not record.failure and not record.problems
assert list(record.lost) == ["b"] and record.mission.agents == small.agents

first, second = (request for request in requests if request.task == "mast")
assert isinstance(first, cbga_ros.PayloadRequest) and (first.attempt, second.attempt) == (1, 2)
assert (first.uav, list(first.team), first.action) == ("a", ["a"], "inspect")
assert (first.parameters, first.duration_s, list(first.points)) == ({"zoom": 4}, 2, [(0, 8, 4)])

mast, crack, stuck = (record.tasks[name] for name in ("mast", "crack", "stuck"))
assert mast.done and list(mast.team) == ["a"] and mast.result == {"a": {"cracks": 1}}
assert crack.done and crack.end_s >= crack.start_s >= mast.start_s
assert not stuck.done and stuck.reason
time_s, east, north, up = record.tracks["a"][-1]
assert time_s <= record.duration_s and abs(east) < 2 and abs(north) < 2 and abs(up) < 0.5
assert "2 of 3 tasks done" in record.summary()
assert json.loads(record.save(sys.argv[1]).read_text()) == record.to_dict()
assert json.loads(record.save().read_text()) == record.to_dict()
print("ok")
