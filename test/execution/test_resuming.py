"""Work on an area goes on from where it stopped: after an order, a loss, or an upgrade."""

import json
from dataclasses import replace

from shapely import geometry, ops

from cbga_ros import parse_mission
from cbga_ros.mission.writer import fingerprint, mission_document
from cbga_ros.swarm.journal import Journal
from cbga_ros.swarm.orders import Order
from support.flights import Flight, all_done, uav

STRIP = {"boundary": [[0, 10], [20, 10], [20, 190], [0, 190]], "height": 8, "spacing": 20}
BOUNDARY = [[-60, 20], [60, 20], [60, 110], [10, 110], [10, 70], [-60, 70]]
FIELD = {"id": "field", "area": {"boundary": BOUNDARY, "height": 12, "spacing": 12}}
FLEET = [uav("a", 0, speed=8), uav("b", 8, speed=8)]
# As release 0.2.0 wrote it over that field, with its passes from south to north.
JOURNAL = {
    "version": 1,
    "mission": 1866136893,
    "uav": "a",
    "status_counter": 387,
    "bid_version": 11,
    "mission_time_s": 64.3,
    "pad": [0.0, 0.0, 0.0],
    "facts": [
        [0, 1, "a", "field/3of7", "d50b5fbb 20.200 38.000"],
        [0, 1, "b", "field/4of7", "8cda090a 20.200 38.000"],
        [0, 2, "b", "field/5of7", "20da90bf 42.200 59.400"],
        [0, 3, "a", "field/2of7", "2b88e87c 43.100 60.200"],
    ],
    "finished": False,
}
FLOWN_NORTH_M = (36.88, 48.12, 59.38, 70.62)


def starts_north_m(flight, record):
    starts = ((record.tracks[e.uav], e.time_s) for e in flight.seen("task_started"))
    return [next(row[2] for row in track if row[0] >= time_s) for track, time_s in starts]


def test_a_pass_that_an_order_breaks_off_goes_on_where_it_stopped():
    flight = Flight([uav("a", 0, speed=8)], [{"id": "strip", "area": STRIP}])
    flight.until("task_started")
    flight.wait(10)
    stopped_m = flight.vehicle("a").position[1]
    flight["a"].order(Order.PAUSE)
    flight.wait(5)
    flight["a"].order(Order.RESUME)
    record = flight.land()
    first_m, again_m = starts_north_m(flight, record)
    assert all_done(record) and record.tasks["strip"].covered == 1
    assert abs(stopped_m - first_m) > 50 and abs(again_m - stopped_m) < 4


def test_another_uav_flies_only_the_rest_of_a_lost_one_s_pass():
    strip = {"id": "strip", "area": STRIP, "equipment": "x", "speed": 4}
    flight = Flight([uav("a", 0, equipment="x")], [strip])
    flight.until("task_started")
    flight.wait(33)
    flight.join(replace(flight.mission.agents[0], id="b", position=(8, 0, 0), end=(8, 0, 0)))
    flight.wait(3)
    flight.destroy("a")
    record = flight.run()
    (taken_up,) = flight.seen("task_started", uav="b")
    (finished,) = flight.seen("task_finished", task=taken_up.task)
    assert all_done(record) and record.tasks["strip"].covered == 1
    assert finished.time_s - taken_up.time_s < 20 and record.tasks["strip"].team == ("a", "b")


def test_a_journal_of_release_0_2_0_is_carried_on_with_nothing_skipped(tmp_path):
    """The other UAV has no journal, and would cut the field otherwise."""
    flight = Flight(FLEET, [FIELD])
    assert fingerprint(flight.mission) == JOURNAL["mission"]
    assert "field/1of7" not in flight["b"].task_states()
    (tmp_path / "a.json").write_text(json.dumps(JOURNAL))
    journal = Journal(tmp_path / "a.json", JOURNAL["mission"], "a")
    flight.start_node("a", journal)
    flight.wait(5)
    flight["a"].order(Order.START)
    record = flight.run()
    journal.flush()
    flown = {name: part for name, part in record.in_parts.items() if part.done}
    assert list(flown) == ["field/1of7", "field/6of7", "field/7of7"]
    lines = [[(-60, north_m), (60, north_m)] for north_m in FLOWN_NORTH_M]
    for part in flown.values():
        track = record.tracks[part.team[0]]
        lines.append([row[1:3] for row in track if part.start_s <= row[0] <= part.end_s])
    swaths = ops.unary_union([geometry.LineString(line).buffer(7) for line in lines])
    assert swaths.contains(geometry.Polygon(BOUNDARY))


def test_uavs_whose_files_list_different_fleets_bid_on_the_same_passes():
    flight = Flight(FLEET, [FIELD])
    spare = [uav(f"spare{k}", 900 + 9 * k, 900) for k in range(4)]
    own = flight.mission
    other = parse_mission(mission_document(own) | {"agents": [*FLEET, *spare]})
    assert other.tasks[0].part_count > own.tasks[0].part_count
    flight.mission = replace(own, tasks=other.tasks)
    flight.start_node("b")
    flight.mission = own
    field = flight.land().tasks["field"]
    assert field.done and field.covered == 1 and field.team == ("a", "b")
    assert sorted(e.task for e in flight.seen("task_started")) == sorted(field.parts)
    assert len(field.parts) == other.tasks[0].part_count and not flight.seen("warning")
