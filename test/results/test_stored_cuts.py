"""The ids in a plan or a record say how its areas were cut."""

from cbga_ros import parse_mission, score
from cbga_ros.results.recorder import Recorder
from cbga_ros.swarm.events import Event, EventKind
from support.flights import task, uav

AREA = {"boundary": [[0, 20], [200, 20], [200, 80], [0, 80]], "height": 10, "spacing": 10}
TASKS = [{"id": "field", "area": AREA}, task("line", 0, -20, route=[[200, -20, 8]])]
MISSION = parse_mission({"agents": [uav("a", 0)], "tasks": TASKS})
OTHER_CUT = [f"field/{number}of7" for number in range(1, 8)]


def judged(name):
    return score(MISSION, {"paths": {"a": [{"task": name, "start": 500}]}})


def test_a_plan_may_cut_an_area_otherwise_but_not_a_task_that_is_whole():
    assert OTHER_CUT[0] not in [part.id for part in MISSION.in_parts.tasks]
    assert not any("has no task" in fault for fault in judged(OTHER_CUT[0]).faults)
    assert "has no task" in judged("line/1of2").faults[0]


def test_a_record_has_the_passes_that_were_planned():
    recorder = Recorder(MISSION)
    recorder.add_event(Event(0, "a", EventKind.PLANNED, OTHER_CUT[2], start_s=30))
    recorder.add_event(Event(9, "a", EventKind.TASK_SKIPPED, "field/1of5", text="too late"))
    record = recorder.finish()
    assert list(record.tasks) == ["field", "line"]
    assert list(record.tasks["field"].parts) == OTHER_CUT
