import json
import math

import pytest
from shapely.geometry import LineString, Polygon
from shapely.ops import unary_union

import cbga_ros
from cbga_ros.mission.writer import mission_document
from cbga_ros.results.at_work import flown_at_work
from cbga_ros.results.record import parse_record
from cbga_ros.results.recorder import Recorder
from cbga_ros.swarm.events import Event, EventKind
from support import terrains
from support.flights import task, uav


class Day:
    """A flight of one UAV, written down and not flown."""

    def __init__(self, *tasks, **rules):
        document = {"agents": [uav("a", 0)], "tasks": list(tasks), **rules}
        self.mission = cbga_ros.parse_mission(document)
        self.parts = {part.id: part for part in self.mission.in_parts.tasks}
        self._recorder, self._time_s = Recorder(self.mission), 0.0
        self.say(EventKind.STARTED)

    def say(self, kind, name="", text="", **more):
        self._recorder.add_event(Event(self._time_s, "a", kind, name, ("a",), text, **more))

    def fly(self, name, *points, end=EventKind.TASK_INTERRUPTED):
        start_s = self._time_s = self._time_s + 1
        self.say(EventKind.TASK_STARTED, name)
        for point in points:
            self._time_s += 1
            self._recorder.add_position("a", self._time_s, point)
        self.say(end, name, start_s=start_s, end_s=self._time_s)
        return self

    def finish(self, *names):
        for name in names:
            self.fly(name, *self.parts[name].points, end=EventKind.TASK_FINISHED)
        return self

    def add(self, document):
        self.say(EventKind.TASK_ADDED, document["id"], json.dumps(document))
        return self

    def record(self, **more):
        return parse_record(self._recorder.finish().to_dict() | more, "record")

    def left(self):
        return by_id(cbga_ros.remaining(self.record()))


def by_id(mission):
    return {task.id: task for task in mission.tasks}


def swept(record):
    """The lines that were flown at work."""
    lines = (line for own in flown_at_work(record).values() for line in own if len(line) > 1)
    return [LineString([point[:2] for point in line]) for line in lines]


def ground_under(lines, reach_m):
    return unary_union([line.simplify(0.05).buffer(reach_m) for line in lines])


def test_a_survey_that_is_called_home_is_finished_with_little_flown_twice(tmp_path):
    field = Polygon([[0, 20], [160, 30], [180, 105], [110, 150], [5, 110]])
    area = {"boundary": field.exterior.coords[:], "height": 8, "spacing": 15}
    document = {"agents": [uav("a", 0, speed=9)], "tasks": [{"id": "field", "area": area}]}
    whole = cbga_ros.parse_mission(document)
    today = cbga_ros.simulate(whole, at=["110 return"])
    assert 0.35 < today.tasks["field"].covered < 0.65
    mission = cbga_ros.remaining(today, tmp_path / "next.yaml")
    assert cbga_ros.load_mission(tmp_path / "next.yaml") == mission
    tomorrow = cbga_ros.simulate(mission)
    assert all(outcome.covered > 0.99 for outcome in tomorrow.tasks.values())
    both = swept(today) + swept(tomorrow)
    assert field.difference(ground_under(both, 8.5)).area < 0.002 * field.area
    once_m = sum(part.length_m for part in whole.in_parts.tasks)
    assert sum(line.length for line in both) < 1.02 * once_m
    assert cbga_ros.remaining([today, tomorrow]).tasks == ()


def test_a_keep_out_that_still_stands_is_kept_and_so_is_the_ground_in_it(caplog):
    area = {"boundary": [[0, 20], [150, 20], [150, 60], [0, 60]], "height": 8, "spacing": 20}
    document = {"agents": [uav("a", 0, speed=9)], "tasks": [{"id": "field", "area": area}]}
    zone = [[50, 25], [100, 25], [100, 70], [50, 70]]
    closing = f"1 keep-out {json.dumps({'id': 'crowd', 'boundary': zone})}"
    today = cbga_ros.simulate(cbga_ros.parse_mission(document), at=[closing, "100 return"])
    left = mission_document(cbga_ros.remaining(today))
    assert left.pop("fence") == {"keep_out": [{"id": "crowd", "boundary": zone}]}
    assert "not lifted" in caplog.text
    lines = [LineString(part.points) for part in cbga_ros.parse_mission(left).in_parts.tasks]
    assert sum(line.length for line in lines) < 150  # of over 300
    assert ground_under(swept(today) + lines, 11).contains(Polygon(area["boundary"]))


@pytest.mark.parametrize(
    ("state", "position"),
    [("waiting", (0, 50, 3)), ("set down", (30, 40, 0)), ("carried", (30, 40, 3)), ("lost", None)],
)
def test_a_delivery_goes_on_from_where_its_load_is(state, position):
    day = Day(task("kit", 0, 50, 3, deliver_to=[90, 50, 3]), task("look", 9, 9, after="kit"))
    outcome = {"status": "skipped", "reason": "", "load": {"state": state, "position": [30, 40, 0]}}
    left = cbga_ros.remaining(day.record(tasks={"kit": outcome})).tasks
    assert [each.position for each in left] == ([position, (9, 9, 8)] if position else [])


def test_an_area_keeps_its_hole_and_what_waits_for_it_waits_for_each_patch():
    hole, hall = [[50, 30], [90, 30], [90, 50]], [[300, 120], [340, 120], [340, 150]]
    boundary = [[0, 20], [1000, 20], [1000, 170], [0, 170]]
    area = {"boundary": boundary, "holes": [hole], "height": 20, "spacing": 50, "angle": 90}
    day = Day(
        {"id": "field", "area": area, "reward": 900, "window": [5, 60], "piece": 1000},
        task("last", 9, 9, after=["field"]),
        fence={"keep_out": [hall]},
    )
    middle = (n for n, part in day.parts.items() if all(p[1] == 95 for p in part.points))
    left = day.finish(*middle).left()
    assert left["last"].after == ("field", "field-2")
    patches = left["field"], left["field-2"]
    assert sum(patch.reward for patch in patches) == pytest.approx(600, rel=0.02)
    assert [len(patch.holes) for patch in patches if patch.boundary[0][1] < 95] == [1]
    assert {(patch.earliest_s, patch.latest_s) for patch in patches} == {(0, math.inf)}


def test_a_route_goes_on_from_where_it_was_broken_off():
    there_and_back = [[100, 10, 8], [0, 10, 8]]
    day = Day(task("r", 0, 10, route=there_and_back, duration=9, action="photo", reversible=True))
    rest = day.fly("r", (0, 10, 8), (70, 10, 8)).left()["r"]
    assert rest.points[1:] == ((100, 10, 8), (0, 10, 8)) and 65 < rest.position[0] <= 70
    assert (rest.duration_s, rest.action) == (0, None)


def test_a_route_that_was_begun_at_its_far_end_keeps_its_heights_above_the_ground():
    ends = [{"east": 0, "north": north, "agl": 20} for north in (0, 200)]
    route = {"id": "r", "position": ends[0], "route": ends[1:], "reversible": True}
    day = Day(route, terrain=terrains.points(terrains.ridge()))
    flown = [point for point in day.parts["r"].points[::-1] if point[1] >= 100]
    first, last = day.fly("r", *flown).left()["r"].corners_agl
    assert first == (0, 0, 20) and last[2] == 20 and flown[-1][1] <= last[1] < flown[-1][1] + 5


def test_the_pieces_that_are_left_of_a_route_are_joined():
    day = Day(task("r", 0, 10, route=[[400, 10, 8]], piece=100, reversible=True))
    left = day.finish("r/2of4").left()
    assert [(t.position[0], t.exit[0]) for t in left.values()] == [(0, 100), (200, 400)]


def test_an_orbit_goes_on_facing_its_middle():
    day = Day(task("mast", 0, 60, orbit={"radius": 10, "top": 18, "rings": 2}))
    lower = [point for point in day.parts["mast"].points if point[2] == 8]
    rest = day.fly("mast", *lower).left()["mast"]
    assert rest.look_at == (0, 60, 8)
    assert rest.length_m == pytest.approx(10 + math.tau * 10, abs=5)


def test_work_whose_action_failed_and_a_load_are_flown_again_whole(caplog):
    line = {"route": [[100, 10, 8]]}
    day = Day(
        task("scan", 0, 10, action="scan", **line), task("drop", 0, 10, action="release", **line)
    )
    day.fly("scan", (0, 10, 8), (70, 10, 8), end=EventKind.ACTION_FAILED)
    assert day.fly("drop", (0, 10, 8), (70, 10, 8)).left() == by_id(day.mission)
    assert "check where the loads are" in caplog.text


def test_finds_stay_and_what_is_done_or_cancelled_goes(caplog):
    day = Day(
        task("done", 9, 9, 30),
        task("next", 9, 19, 30, after=["done"], window=[100, 200]),
        task("off", 9, 29, 30),
        task("then", 9, 39, 30, after=["off"]),
    ).finish("done")
    day.add(task("find-1", 50, 50, 3)).add(task("find-2", 51, 50, 3))
    day.add(task("kit", 50, 50, 3, after=["find-2"]))
    day.say(EventKind.TASK_CANCELLED, "off", "cancelled by the operator")
    day.say(EventKind.TASK_CANCELLED, "find-2", "it is the same find as find-1")
    mission = cbga_ros.remaining(day.record())
    left = by_id(mission)
    assert {name: task.after for name, task in left.items()} == {
        "next": (),
        "find-1": (),
        "kit": ("find-1",),
    }
    assert (left["next"].earliest_s, left["next"].latest_s) == (100, 200)
    assert mission.rules.transit_height_m == 30  # and not that of the find
    assert "waits for a cancelled task or a lost load: then" in caplog.text


def test_a_patrol_goes_on_after_its_last_visit():
    day = Day(task("gate", 9, 9, repeat={"every": 100, "times": 4}), task("z", 9, 19, after="gate"))
    left = day.finish("gate#2").left()
    assert left.pop("z").after == ("gate#3", "gate#4")
    windows = {name: (visit.earliest_s, visit.latest_s) for name, visit in left.items()}
    assert windows == {"gate#3": (0, 100), "gate#4": (100, 200)}


def test_work_of_any_flight_of_one_mission_counts():
    tasks = [task(name, 9, 9) for name in "pqr"]
    days = [Day(*tasks).finish(name).record() for name in "pr"]
    assert list(by_id(cbga_ros.remaining(days))) == ["q"]


def test_a_missed_photo_becomes_a_task():
    day = Day(
        task("r", 0, 10, route=[[100, 10, 8]], action={"name": "photos", "with": {"every": 20}})
    )
    missed = {"time": 2, "uav": "a", "task": "r", "position": [40, 10, 8], "heading": 90}
    (photo,) = cbga_ros.remaining(day.finish("r").record(missed_photos=[missed])).tasks
    assert (photo.position, photo.action.name, photo.heading_deg) == ((40, 10, 8), "photo", 90)
