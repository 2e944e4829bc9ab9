"""Flights over ground that rises."""

import numpy as np
import pytest
from shapely import geometry

from cbga_ros import parse_mission, plan
from cbga_ros.mission.airspace.failsafes import failsafes_of
from cbga_ros.mission.checks import flight_hazards
from cbga_ros.mission.feasibility import impossible_in
from cbga_ros.sim.flying import Simulation
from support import terrains
from support.flights import Flight, all_done, task, uav

GROUND = terrains.ridge()
RIDGE = {"terrain": terrains.points(GROUND), "flight": {"separation": 3, "transit_height": 15}}
BEYOND = task("beyond", 0, 200, 15)
PAIR = [uav("a", 0, speed=8), uav("b", 8, speed=8)]


def read(*tasks, **keys):
    return parse_mission({"agents": PAIR, "tasks": list(tasks)} | RIDGE | keys)


def test_a_ridge_is_crossed_at_the_transit_height_and_in_the_planned_time():
    record = Flight(PAIR, [BEYOND | {"agents": 2}], **RIDGE).land()
    outcome, level = record.tasks["beyond"], plan(read(BEYOND, terrain=None))
    assert all_done(record) and outcome.start_s == pytest.approx(outcome.planned_s, abs=5)
    assert outcome.start_s > 15 + max(v.start_s for path in level.paths.values() for v in path)


def test_a_route_and_an_area_follow_the_ground():
    ends = [{"east": -60, "north": north, "agl": 15} for north in (40, 160)]
    area = {"boundary": [[0, 50], [40, 50], [40, 110], [0, 110]], "height": 20, "spacing": 20}
    tasks = [{"id": "line", "position": ends[0], "route": ends[1:]}, {"id": "slope", "area": area}]
    record = Flight(PAIR, tasks, **RIDGE).land()
    line = record.tasks["line"]
    rows = np.array([r for r in record.tracks[line.team[0]] if line.start_s < r[0] < line.end_s])
    assert all_done(record) and np.abs(rows[:, 3] - GROUND(*rows.T[1:3]) - 15).max() < 3


def test_work_and_the_way_home_keep_half_their_height_from_a_cliff():
    quarry = terrains.points(lambda east, north: -60 * (north > 100))
    ends = [{"east": 0, "north": north, "agl": 30} for north in (60, 135)]
    line = {"id": "line", "position": ends[0], "route": ends[1:]}
    record = Flight(PAIR[:1], [line], terrain=quarry).run()
    face = geometry.LineString([(50, 0), (100, 0), (110, -60), (200, -60)])
    aloft = [geometry.Point(row[2:]) for row in record.tracks["a"] if row[2] > 50]
    assert all_done(record) and min(map(face.distance, aloft)) > 13
    assert min(point.y for point in aloft) < -28


def test_px4s_return_clears_the_ridge_when_a_node_dies():
    flight = Flight(PAIR[:1], [BEYOND | {"duration": 30}], **RIDGE)
    assert failsafes_of(flight.mission).heights_m["a"] >= 55
    flight.until("task_started")
    flight.aircraft["a"].uav = None
    assert not flight.run().breaches and flight.vehicle("a").position[1] < 3


def test_ground_that_the_mission_does_not_know_wrecks_the_aircraft_and_fails_the_flight():
    flight = Simulation(read(BEYOND, terrain=None))
    for aircraft in flight.aircraft.values():
        aircraft.vehicle.terrain = read(BEYOND).terrain
    record = flight.run()
    assert any(craft.vehicle.is_wrecked for craft in flight.aircraft.values())
    assert record.problems and not record.tasks["beyond"].done


def test_what_the_ground_rules_out_is_named_before_the_flight():
    through = task("through", 0, 50, 20, route=[[0, 150, 20]])
    reasons = impossible_in(read(task("under", 0, 100, 20), through, task("far", 0, 400, 20)))
    assert reasons == {
        "under": "it is 20 m under the ground",
        "through": "its route goes 19 m under the ground at [0, 101]",
        "far": "it is outside the terrain's data",
    }
    holed = [point for point in RIDGE["terrain"]["points"] if point[:2] != [0, 150]]
    assert "over a gap" in flight_hazards(read(BEYOND, terrain={"points": holed}))[0]


@pytest.mark.parametrize("end", ["anywhere", {"east": 0, "north": 100, "agl": 0}])
def test_it_lands_gently_on_ground_far_above_its_pad(end):
    flight = Flight([uav("a", 0, end=end)], [task("top", 0, 100, 55)], **RIDGE)
    assert all_done(flight.land())
    assert flight.vehicle("a").hardest_touchdown_m_s < 0.9
