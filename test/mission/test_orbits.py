"""An orbit, from the file to the flight."""

import json
import math

import numpy as np
import pytest
from jsonschema import Draft7Validator

from cbga_ros import parse_mission, plan, simulate
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.feasibility import impossible_in
from cbga_ros.mission.motion.timing import timing_of
from cbga_ros.mission.reading.reader import parse_mission_text, parse_task
from cbga_ros.mission.writer import fingerprint, mission_document, mission_yaml, task_document
from cbga_ros.report.plot import draw_plan
from cbga_ros.report.replay import replay_data
from cbga_ros.swarm.journal import Journal
from cbga_ros.swarm.orders import Order
from support.flights import Flight, all_done, task, uav
from support.swarm import ROOT

MAST = {"id": "mast", "position": [0, 60, 10], "orbit": {"radius": 12, "top": 22, "rings": 3}}
SLOPE = {"points": [[e, n, max(n, 0) / 2] for e in (-99, 99) for n in (-99, 0, 99)]}


def mission(orbit=MAST, agent=(), **rules):
    agents = [{"id": "a", "position": [0, 0, 0], **dict(agent)}]
    return parse_mission({"agents": agents, "tasks": [orbit], **rules})


def at_work(record, name="mast"):
    """The rows of the track, and the headings, while the task was flown."""
    track, outcome = np.array(record.tracks["a"]), record.tasks[name]
    during = (outcome.start_s <= track[:, 0]) & (track[:, 0] <= outcome.end_s)
    return track[during], np.array(record.headings["a"])[during]


@pytest.mark.parametrize(("radius_m", "speed_m_s"), [(3, 5), (12, 5), (40, 9)])
def test_it_is_flown_as_circles_facing_the_middle_in_the_planned_time(radius_m, speed_m_s):
    orbit = mission(MAST | {"orbit": MAST["orbit"] | {"radius": radius_m}}, {"speed": speed_m_s})
    planned_s = orbit.in_parts.tasks[0].work_s(timing_of(orbit.agents[0], orbit.rules))
    record = simulate(orbit)
    outcome, (track, headings_deg) = record.tasks["mast"], at_work(record)
    assert outcome.done and not outcome.parts
    east_m, north_m = track[:, 1], track[:, 2] - 60
    off_m = np.abs(np.hypot(east_m, north_m) - radius_m).max()
    bearings_rad = np.unwrap(np.arctan2(east_m, north_m))
    off_deg = np.abs((headings_deg - np.degrees(bearings_rad)) % 360 - 180).max()
    turns = (bearings_rad - bearings_rad[0]) / math.tau
    assert off_m < 1 and off_deg < 5
    assert turns[-1] == pytest.approx(3, abs=0.07)
    for ring, up_m in enumerate((10, 16, 22)):
        assert np.abs(track[np.abs(turns - ring - 0.5) < 0.35, 3] - up_m).max() < 1
    assert outcome.end_s - outcome.start_s == pytest.approx(planned_s, rel=0.05)


def test_it_is_written_as_it_was_read_and_fits_the_schema():
    over_ground = MAST | {"position": {"east": 0, "north": 60, "agl": 10}}
    schema = json.loads((ROOT / "config/mission.schema.json").read_text())
    for read in (mission(), mission(over_ground, terrain=SLOPE)):
        document = mission_document(read)
        Draft7Validator(schema).validate(document)
        assert document["tasks"][0]["orbit"] == MAST["orbit"]
        assert parse_mission(document) == parse_mission_text(mission_yaml(read), ROOT) == read
        (orbit,) = read.tasks
        assert parse_task(json.dumps(task_document(orbit)), read.rules, []) == orbit
    assert sorted({up_m for _, _, up_m in orbit.points}) == pytest.approx([40, 46, 52], abs=0.05)
    assert fingerprint(mission()) != fingerprint(mission(MAST | {"orbit": {"radius": 12}}))


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ({"fence": {"ceiling": 20}}, "above the fence's ceiling"),
        ({"fence": {"keep_out": [[[10, 55], [20, 55], [20, 65], [10, 65]]]}}, "crosses a keep"),
        ({"terrain": SLOPE}, "under the ground"),
    ],
)
def test_its_circles_must_keep_to_the_fence_and_clear_the_ground(rules, reason):
    assert reason in impossible_in(mission(**rules))["mast"]


def test_what_it_circles_may_be_a_keep_out():
    tower = [[-3, 57], [3, 57], [3, 63], [-3, 63]]
    record = simulate(mission(fence={"keep_out": [tower]}))
    assert record.tasks["mast"].done and not record.problems


def test_one_that_is_added_in_flight_outlasts_a_restart_of_the_node(tmp_path):
    flight = Flight([uav("a", 0)], [task("first", 0, 20), task("second", 0, 40, duration=9)])
    journal = Journal(tmp_path / "journal.json", 0, "a")
    flight.start_node("a", journal)
    flight.until("took_off")
    flight["a"].add_task(json.dumps(MAST | {"after": ["second"]}))
    flight.until("task_finished", task="first")
    flight.aircraft["a"].uav = None
    flight.wait(3)
    journal.flush()
    flight.start_node("a", Journal(tmp_path / "journal.json", 0, "a"))
    flight.wait(3)
    flight["a"].order(Order.RESUME, "a")
    flight.step()
    record = flight.run()
    track, _ = at_work(record)
    assert all_done(record)
    assert np.hypot(track[:, 1], track[:, 2] - 60) == pytest.approx(12, abs=1)


def test_one_that_is_too_long_to_work_out_between_two_setpoints_is_not_added():
    huge = MAST | {"orbit": {"radius": 200, "top": 99, "rings": 20}}
    with pytest.raises(MissionError, match="orbit: to be added in flight, it has 2,020 points"):
        parse_task(json.dumps(huge), mission().rules, [])


def test_one_that_outlasts_a_battery_is_flown_in_pieces():
    tall = MAST | {"orbit": {"radius": 25, "top": 30, "rings": 5}}
    record = simulate(mission(tall, {"battery": 170, "turnaround": 5}))
    assert record.tasks["mast"].done and len(record.tasks["mast"].parts) > 1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"orbit": {}}, "orbit.radius: is missing; add it, such as radius: 12"),
        ({"orbit": 12}, "orbit: must have the keys radius, top, rings"),
        ({"orbit": {"radius": 0}}, "orbit.radius: must be at least 3, but is 0"),
        ({"orbit": {"radius": 9, "rings": 2}}, "orbit.rings: needs top"),
        ({"orbit": {"radius": 9, "top": 5}}, "orbit.top: is below its position, which is 10 m"),
        ({"position": None}, "position: is missing"),
        ({"heading": 90}, "heading: does not go with orbit, since it faces its middle"),
        ({"agents": 2, "piece": 60}, "piece: cannot cut this task"),
    ],
)
def test_a_mistake_is_named_alone(keys, message):
    with pytest.raises(MissionError) as error:
        mission(MAST | keys)
    (line,) = str(error.value).splitlines()
    assert line.startswith(f"mission: tasks[0].{message}")


def test_the_plot_and_the_replay_draw_its_circle():
    def is_the_circle(points):
        distances_m = [math.dist(point[:2], (0, 60)) for point in points]
        return len(points) > 20 and distances_m == pytest.approx([12] * len(points), abs=0.01)

    orbit = mission(MAST | {"orbit": {"radius": 12}})
    lines = draw_plan(orbit, plan(orbit)).axes[0].lines
    assert any(is_the_circle(line.get_xydata()) for line in lines)
    (drawn,) = replay_data(simulate(orbit))["tasks"]
    assert drawn["done"] and is_the_circle(drawn["points"])
