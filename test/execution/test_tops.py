"""Flights among keep-outs that have a top."""

import json

import numpy as np
import pytest
from shapely import geometry

from cbga_ros import parse_mission
from cbga_ros.mission.airspace.crossings import transit_way
from cbga_ros.mission.airspace.failsafes import failsafes_of
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.checks import flight_hazards
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.feasibility import impossible_in
from cbga_ros.mission.motion.timing import timing_of
from cbga_ros.mission.writer import fingerprint, mission_document
from cbga_ros.swarm.orders import Order
from support import terrains
from support.flights import Flight, all_done, task, uav


def block(name, west, south, east, north, top):
    corners = [[west, south], [east, south], [east, north], [west, north]]
    return {"id": name, "boundary": corners, "top": top}


HALL = block("hall", -40, 40, 40, 80, 20)
WALL = block("wall", -300, 59, 300, 61, 15)
MAST = block("mast", -2, 18, 2, 22, 90)
SOLO, BEYOND = [uav("a", 0, speed=8)], task("beyond", 0, 120, 12)
FLIGHT = {"separation": 3, "transit_height": 12}


def read(zones, tasks=(BEYOND,), agents=SOLO, terrain=None, **fence):
    document = {"agents": agents, "tasks": list(tasks), "flight": FLIGHT, "terrain": terrain}
    return parse_mission(document | {"fence": {"keep_out": zones, **fence}})


def fly(zones, tasks, agents=SOLO):
    return Flight(agents, tasks, flight=FLIGHT, fence={"keep_out": zones})


def clearances_m(track, zone):
    """For each row, how far it is from the zone's outline, and how far above its top."""
    shape, rows = geometry.Polygon(zone["boundary"]), np.array(track)
    beside_m = np.array([shape.distance(geometry.Point(*row[1:3])) for row in rows])
    return beside_m, rows[:, 3] - zone["top"]


def test_one_flight_goes_round_the_mast_and_over_the_wall_in_the_planned_time():
    record = fly([MAST, WALL], [BEYOND]).run()
    outcome, track = record.tasks["beyond"], record.tracks["a"]
    assert all_done(record) and not record.problems
    assert outcome.start_s == pytest.approx(outcome.planned_s, abs=3)
    assert max(row[3] for row in track) < 30
    assert clearances_m(track, MAST)[0].min() > 4.5
    beside_m, above_m = clearances_m(track, WALL)
    assert above_m[beside_m < 4].min() > 11


def test_the_roof_is_flown_and_an_order_to_land_there_lands_beside_it():
    flight = fly([HALL], [task("roof", 0, 55, 25, duration=30)])
    flight.until("task_started")
    flight["a"].order(Order.LAND)
    record = flight.run()
    beside_m, above_m = clearances_m(record.tracks["a"], HALL)
    assert not record.breaches and above_m[-1] == pytest.approx(-20, abs=0.2)
    assert beside_m[above_m < 3].min() > 2.5


def test_px4s_return_clears_a_top_that_the_node_flew_round():
    flight = fly([MAST | {"top": 40}], [task("behind", 0, 40, 12, duration=30)])
    flight.until("task_started")
    flight.aircraft["a"].uav = None
    beside_m, above_m = clearances_m(flight.run().tracks["a"], MAST | {"top": 40})
    assert above_m[beside_m < 2].min() > 12 and flight.vehicle("a").position[1] < 3


def test_a_top_never_makes_a_leg_much_longer_than_it_is_round_a_plain_keep_out():
    def leg_s(zone):
        mission = read([zone])
        return timing_of(mission.agents[0], mission.rules).leg((0, 0, 12), (0, 120, 12)).seconds

    assert leg_s(MAST) < leg_s(MAST["boundary"]) + 1
    assert leg_s(WALL) < leg_s(WALL["boundary"]) / 2


def test_under_a_low_ceiling_it_is_crossed_only_if_no_way_leads_round():
    def highest_m(end, **fence):
        mission = read([WALL], ceiling=24, **fence)
        way = transit_way(Places(mission.rules), mission.agents[0], (0, 0, 12), end)
        assert not failsafes_of(mission).returns
        return max(up_m for _, _, up_m in way)

    assert highest_m((0, 120, 12)) == 12
    field = block("", -100, -50, 100, 200, 0)["boundary"]
    assert highest_m((0, 120, 12), boundary=field) == pytest.approx(23.3)


def test_what_a_top_rules_out_is_named_before_the_flight():
    tasks = [
        task("inside", 0, 60, 15),
        task("through", 0, 30, 10, route=[[0, 90, 40]]),
        task("over", 0, 30, 25, route=[[0, 90, 25]]),
    ]
    assert impossible_in(read([HALL], tasks)) == {
        "inside": "it is in the keep-out hall, whose top is at 20 m",
        "through": "its route goes into the keep-out hall, whose top is at 20 m",
    }
    on_the_roof = [{"id": "a", "position": [0, 60, 21]}]
    assert "in or on a keep-out" in flight_hazards(read([HALL], agents=on_the_roof))[0]
    hill = terrains.points(terrains.ridge(60))
    assert "count it from the origin" in flight_hazards(read([HALL], terrain=hill))[0]


@pytest.mark.parametrize(("height", "is_overflown"), [(23, True), (22, False)])
def test_an_area_is_swept_over_a_top_that_it_clears_and_else_around(height, is_overflown):
    site = block("", -60, 20, 60, 100, 0)["boundary"]
    mission = read(
        [HALL], [{"id": "s", "area": {"boundary": site, "height": height, "spacing": 20}}]
    )
    lines = [geometry.LineString([p[:2] for p in part.points]) for part in mission.in_parts.tasks]
    assert any(map(geometry.Polygon(HALL["boundary"]).intersects, lines)) == is_overflown
    assert not impossible_in(mission)


def test_ids_and_tops_are_written_and_count_in_the_fingerprint():
    mission = read([HALL, MAST["boundary"]])
    document = json.loads(json.dumps(mission_document(mission)))
    assert document["fence"]["keep_out"] == [HALL, MAST["boundary"]]
    assert parse_mission(document) == mission
    assert fingerprint(mission) != fingerprint(read([HALL | {"top": 21}, MAST["boundary"]]))
    plain = [{"boundary": MAST["boundary"]}], [MAST["boundary"]]
    assert len({fingerprint(read(zones)) for zones in plain}) == 1


@pytest.mark.parametrize(
    ("zones", "cause"),
    [
        ([HALL, HALL], "more than one with the id hall"),
        ([{"id": "hall", "top": 20}], r"keep_out\[0\].*boundary"),
        ([HALL | {"top": "high"}], r"keep_out\[0\]\.top: must be a number"),
        ([{"boundary": HALL["boundary"], "height": 20}], 'did you mean "top"'),
    ],
)
def test_a_bad_keep_out_is_refused_with_its_cause(zones, cause):
    with pytest.raises(MissionError, match=cause):
        read(zones)
