"""The station beside real agents, in virtual time."""

import json
import math

import pytest

from cbga_ros import PayloadResult, parse_mission
from cbga_ros.execution.settings import FlightSettings
from cbga_ros.mission.errors import InputError
from cbga_ros.report.replay import replay_data
from cbga_ros.swarm.orders import Order
from support.simulated_link import SimulatedLink
from support.swarm import FOR_EVER, PAIR, mission, task

ENDLESS = {"duration": FOR_EVER, "reward": 1e9}
BUSY = mission(PAIR, [task(f"stay{k}", 12 * k, 15, **ENDLESS) for k in range(2)])
SHORT = mission(PAIR, [task("left", 0, 15), task("right", 12, 15)])
SNIFFED = PayloadResult(result={"ppm": 3})
WAITING = FlightSettings(auto_start=False)


def phases(view):
    return {uav.get("phase") for uav in view["uavs"].values()}


def states(view):
    return {name: state for name, (state, _) in view.get("states", {}).items()}


def outcome(view):
    command = view["commands"][0]
    return command["failure"] or (command["acknowledged"], command["pending"])


def at_work(document=BUSY):
    link = SimulatedLink(parse_mission(document))
    link.until(lambda view: phases(view) == {"working"})
    return link


def test_a_flight_is_followed_from_its_start_to_its_end():
    area = {"boundary": [[20, 10], [40, 10], [40, 30], [20, 30]], "height": 5, "spacing": 10}
    document = mission(PAIR, [task("look", 0, 30, action="sniff"), {"id": "field", "area": area}])
    link = SimulatedLink(parse_mission(document), settings=WAITING, payload=lambda _: SNIFFED)
    link.until(lambda view: phases(view) == {"ready"})
    view = link.run(4)
    assert all(uav["way"][-1] == uav["pad"][:2] for uav in view["uavs"].values())
    assert view["time"] is None and set(states(view).values()) == {"booked"}
    assert {uav["problem"] for uav in view["uavs"].values()} == {"waiting for the order to start"}
    link.command("start")
    view = link.until(lambda view: "active" in states(view).values())
    assert outcome(view) == (["a", "b"], [])
    for name, uav in view["uavs"].items():
        vehicle = link.simulation.aircraft[name].vehicle
        assert math.dist(uav["position"], vehicle.position) < 2.5
        assert abs(math.remainder(uav["heading"] - vehicle.motion.heading_rad, math.tau)) < 0.5
    view = link.until(lambda view: phases(view) == {"landed"})
    assert set(states(view).values()) == {"done"} and "ppm" in view["states"]["look"][1]
    assert {part["of"] for part in view["tasks"] if part["swath"] == 10} == {"field"}
    assert any(math.dist(point, (0, 30)) < 1.5 for _, *point in view["trails"])
    assert all(span["end"] for uav in view["uavs"].values() for span in uav["spans"])


def test_a_task_that_is_done_names_its_whole_team():
    link = SimulatedLink(parse_mission(mission(PAIR, [task("lift", 6, 15, agents=2, duration=3)])))
    view = link.until(lambda view: states(view) == {"lift": "done"})
    assert view["states"]["lift"] == ("done", "a + b")


def test_it_asks_little_and_gives_a_page_only_what_is_new():
    link = at_work()
    link.asked.clear()
    view = link.run(60)
    assert len(link.asked) <= 63 and set(link.asked) == {"status", "timetable"}
    link.run(0.2)
    news = link.watcher.view(view["flight"], view["cursor"], link.now_s)
    assert (news["states"], news["events"], news["trails"]) == ({}, [], []) and "site" not in news


def test_a_station_that_joins_late_learns_the_mission_and_all_that_it_missed():
    link = at_work()
    for name in ("late1", "late2"):
        link.command("add_task", json.dumps(task(name, 6, 30)))
    link.command("cancel_task", "stay0")
    before = link.until(
        lambda view: states(view).get("late1") == states(view).get("late2") == "done"
    )
    link.run(3)
    link.start_station()
    view = link.until(lambda view: states(view) == states(before))
    assert sorted(view["tasks"], key=str) == sorted(before["tasks"], key=str)
    assert states(view)["stay0"] == "skipped"
    times = [{e["text"]: e["time"] for e in each["events"]} for each in (before, view)]
    finishes = [text for text in times[0] if "finished" in text or "cancelled" in text]
    assert len(finishes) == 3 and all(times[0][text] == times[1][text] for text in finishes)


def test_a_silent_uav_ages_and_a_dead_one_is_marked_lost():
    link = at_work()
    link.simulation.destroy("b")
    view = link.until(lambda view: view["uavs"]["b"]["lostAt"])
    assert view["uavs"]["b"]["age"] > 4 > view["uavs"]["a"]["age"]
    assert "b is presumed lost" in [event["text"] for event in view["events"]]
    assert states(view)["stay1"] != "active"
    link.command("return")
    assert outcome(link.run(20)) == (["a"], ["b"])


def test_a_uav_beyond_the_station_is_seen_and_commanded_by_relay():
    link = at_work()
    link.unheard.add("b")
    link.run(5)
    link.command("land", "b")
    view = link.until(lambda view: view["uavs"]["b"]["phase"] == "landed")
    assert outcome(view) == (["b"], []) and view["uavs"]["a"]["phase"] == "working"


def test_an_order_for_all_reaches_groups_that_cannot_hear_each_other():
    tasks = [task(f"t{east}", east, 15, **ENDLESS) for east in (0, 200)]
    link = at_work(mission([(0, 0, 0), (200, 0, 0)], tasks, comms={"range": 40}))
    link.command("return")
    assert outcome(link.until(lambda view: phases(view) == {"landed"})) == (["a", "b"], [])


def test_an_order_goes_through_another_uav_if_the_first_does_not_answer():
    link = at_work()
    link.unreached.add("a")
    link.command("pause")
    assert outcome(link.run(3)) == (["a", "b"], [])


@pytest.mark.parametrize(("later", "why"), [(None, "No UAV has answered"), ("land", "Replaced")])
def test_a_start_that_was_not_delivered_never_arrives_late(later, why):
    link = SimulatedLink(parse_mission(SHORT), settings=WAITING)
    link.until(lambda view: phases(view) == {"ready"})
    link.unreached |= {"a", "b"}
    link.command("start")
    link.run(2 if later else 16)
    if later:
        link.command(later)
    link.unreached.clear()
    view = link.run(10)
    assert view["time"] is None and why in view["commands"][-1]["failure"]
    assert not any("start" in event["text"] for event in view["events"])


def test_an_order_for_one_does_not_displace_an_earlier_one_for_all():
    link = at_work()
    link.command("return")
    link.command("pause", "b")
    view = link.until(lambda view: view["uavs"]["a"]["phase"] == "landed")
    assert view["uavs"]["b"]["phase"] == "holding"


def test_an_order_for_all_names_the_uav_that_it_does_not_move():
    link = at_work()
    link.command("land", "b")
    link.command("return")
    view = link.until(lambda view: phases(view) == {"landed"})
    (command,) = [command for command in view["commands"] if command["label"] == "Return all"]
    assert (command["acknowledged"], command["pending"]) == (["a"], [])
    assert command["reasons"] == ["b keeps the order to land that was given to it alone"]
    assert view["uavs"]["b"]["position"][1] > 5


def test_a_resume_that_is_resent_to_a_landed_uav_leaves_a_later_pause_standing():
    link = at_work()
    link.command("return", "b")
    link.until(lambda view: view["uavs"]["b"]["phase"] == "landed")
    link.command("resume")
    link.run(1)
    link.simulation.aircraft["a"].uav.order(Order.PAUSE)
    view = link.run(10)
    assert view["uavs"]["a"]["phase"] == "holding"
    assert [event["text"] for event in view["events"]].count("order for all: resume") == 1


def test_an_order_that_was_reported_as_unanswered_is_not_taken_out_of_a_queue():
    link = at_work()
    link.command("land")
    link.run(0.2)  # the UAV has told its clock, and the order is on its way
    queued = [(call.uav, call.work) for call in link.calls]
    link.unreached |= {"a", "b"}
    assert "No UAV has answered" in outcome(link.run(16))
    answers = [work(link.simulation.aircraft[uav].uav) for uav, work in queued]
    assert any("expired" in getattr(answer, "refusal", "") for answer in answers)
    assert phases(link.run(5)) == {"working"}


def test_a_refusal_is_shown_with_its_reason():
    link = at_work()
    link.command("add_task", json.dumps(task("stay0", 0, 9)))
    assert "Refused: the id stay0 has been used already" in outcome(link.run(2))
    with pytest.raises(InputError, match="no command"):
        link.command("disarm")


def test_a_page_that_is_out_of_date_can_stop_the_swarm_but_not_start_it():
    link = at_work()
    with pytest.raises(InputError, match="out of date"):
        link.command("start", viewed_at_s=link.now_s - 60)
    link.command("land", flight="an earlier one", viewed_at_s=link.now_s - 60)
    assert outcome(link.until(lambda view: phases(view) == {"landed"})) == (["a", "b"], [])


def test_it_goes_with_the_many_and_does_not_start_one_that_was_left_behind():
    pads = [(0, 0, 0), (12, 0, 0), (200, 0, 0)]
    old, new = (parse_mission(mission(pads, [task(name, 0, 9)])) for name in ("old", "new"))
    link = SimulatedLink(old, settings=FlightSettings(auto_start=False, fleet_size=1))
    link.until(lambda view: phases(view) == {"ready"})
    link.simulation.mission = new
    for uav in "ab":
        link.simulation.start_node(uav)
    view = link.until(lambda view: list(states(view)) == ["new"])
    assert [uav["foreign"] for uav in view["uavs"].values()] == [False, False, True]
    link.command("start")
    link.run(20)
    link.command("land")
    link.run(10)
    orders = [e.text for e in link.simulation.recorder.finish().events if e.uav == "c"]
    assert "land" in orders and "start" not in orders


def test_the_radio_may_come_back():
    link = at_work()
    flight = link.view()["flight"]
    link.unheard |= {"a", "b"}
    link.simulation.aircraft["a"].uav.cancel_task("stay0")
    link.simulation.aircraft["a"].uav.order(Order.PAUSE)
    view = link.run(30)
    assert view["notice"] == "No UAV is heard." and view["uavs"]["a"]["age"] >= 30
    link.unheard.clear()
    view = link.until(lambda view: states(view)["stay0"] == "skipped")
    assert (view["flight"], view["notice"], phases(view)) == (flight, "", {"holding"})


@pytest.mark.parametrize("document", [SHORT, mission([(0, -9, 0)], [task("other", 0, 9)])])
def test_the_next_flight_begins_afresh(document):
    link = SimulatedLink(parse_mission(SHORT))
    first = link.until(lambda view: phases(view) == {"landed"})
    link.begin(parse_mission(document), settings=WAITING)
    view = link.until(lambda view: set(states(view).values()) == {"booked"})
    assert view["time"] is None and not view["trails"]
    assert list(states(view)) == [each["id"] for each in document["tasks"]]
    with pytest.raises(InputError, match="Another flight has begun"):
        link.command("start", flight=first["flight"])


def obeyed(view):
    return {name: uav["obeys"] and uav["obeys"]["order"] for name, uav in view["uavs"].items()}


def test_an_order_that_reaches_the_station_late_or_twice_is_not_carried_out_again():
    link = at_work()
    with pytest.raises(InputError, match="Withdrawn"):
        link.command("land", given_at_s=link.now_s - 27)
    link.command("resume", id="once")
    link.run(2)
    link.command("pause")
    link.run(2)
    link.command("resume", id="once")
    view = link.run(3)
    assert obeyed(view) == {"a": "pause", "b": "pause"}
    assert [(c["label"], c["isPast"]) for c in view["commands"]] == [
        ("Pause all", False),
        ("Resume all", True),
    ]


def test_orders_hold_in_the_sequence_in_which_they_were_given_and_not_of_their_arrival():
    link = at_work()
    link.command("pause", "b")
    link.command("return", given_at_s=link.now_s - 2)
    assert obeyed(link.run(4)) == {"a": "return", "b": "pause"}


def test_a_uav_is_shown_to_obey_only_what_has_reached_it():
    link = at_work()
    link.command("pause")
    link.run(3)
    link.simulation.destroy("b")
    link.command("return")
    view = link.run(3)
    assert obeyed(view) == {"a": "return", "b": "pause"}
    assert view["uavs"]["b"]["awaits"] == {"order": "return", "isAlone": False}


def test_a_station_learns_of_an_order_that_was_given_while_it_heard_nothing():
    link = at_work()
    link.unheard |= {"a", "b"}
    link.simulation.aircraft["a"].uav.order(Order.PAUSE, "b")
    link.run(10)
    link.unheard.clear()
    link.until(lambda view: obeyed(view) == {"a": None, "b": "pause"}, most_s=10)


@pytest.mark.parametrize("was_taken", [False, True])
def test_an_order_that_is_pending_at_a_restart_is_shown_as_what_became_of_it(tmp_path, was_taken):
    link = SimulatedLink(parse_mission(BUSY), logbook=tmp_path / "logbook")
    link.until(lambda view: phases(view) == {"working"})
    link.command("pause")
    link.run(0.2)  # the UAV has told its clock, and the order is on its way
    if was_taken:
        link.step_swarm()
    link.end_station()
    link.run(3)
    link.start_station()
    assert "Withdrawn" in outcome(link.run(0.1))
    view = link.run(20)
    if was_taken:
        assert outcome(view) == (["a", "b"], []) and view["alerts"] == []
    else:
        assert "Withdrawn" in outcome(view) and phases(view) == {"working"}
        assert view["alerts"][0]["text"].startswith("Pause all: Withdrawn")


@pytest.mark.parametrize("has_logbook", [False, True])
def test_a_dead_uav_is_neither_heard_again_nor_credited_after_a_restart(tmp_path, has_logbook):
    document = mission(
        PAIR, [task("stay", 0, 15, duration=20), task("shared", 12, 15, duration=30)]
    )
    link = SimulatedLink(
        parse_mission(document), logbook=tmp_path / "logbook" if has_logbook else None
    )
    link.until(lambda view: phases(view) == {"working"})
    link.simulation.destroy("b")
    before = link.until(lambda view: states(view)["shared"] == "done")
    link.start_station()
    view = link.until(
        lambda view: states(view).get("shared") == "done" and view["uavs"]["b"]["lostAt"]
    )
    view = link.run(8)
    assert view["states"]["shared"] == before["states"]["shared"] == ("done", "a")
    assert view["uavs"]["b"]["lostAt"] == pytest.approx(before["uavs"]["b"]["lostAt"], abs=1.5)
    assert not [event for event in view["events"] if "heard again" in event["text"]]
    if has_logbook:
        assert view["events"][: len(before["events"])] == before["events"]


def test_the_logbook_of_another_flight_of_the_same_mission_is_not_carried_on(tmp_path):
    link = SimulatedLink(parse_mission(BUSY), logbook=tmp_path / "logbook")
    link.until(lambda view: phases(view) == {"working"})
    link.command("cancel_task", "stay0")
    link.run(2)
    link.end_station()
    (tmp_path / "logbook").write_bytes((tmp_path / "logbook").read_bytes()[:-9])  # a power cut
    link.begin(parse_mission(BUSY), seed=1)
    link.run(40)
    link.start_station()
    assert states(link.run(0.3))["stay0"] == "skipped"  # until it knows better
    view = link.until(lambda view: set(states(view).values()) == {"active"})
    assert view["commands"] == []


def test_the_expected_end_and_the_time_to_spare_are_what_the_flight_comes_to():
    document = mission(
        PAIR[:1], [task("near", 0, 40, duration=10), task("far", 60, 60, duration=10)]
    )
    document["agents"][0]["battery"] = 300
    link = SimulatedLink(parse_mission(document), settings=WAITING)
    planned = link.until(lambda view: phases(view) == {"ready"} and view["expectedEnd"])
    assert [span["task"] for span in planned["ahead"]["a"]] == ["", "near", "far"]
    link.command("start")
    under_way = link.until(lambda view: states(view)["near"] == "done")
    homing = link.until(lambda view: phases(view) == {"returning"})
    end = link.until(lambda view: view["isOver"])
    for view in (planned, under_way):
        assert view["expectedEnd"] == pytest.approx(end["time"], abs=8)
    left_s = 300 * (end["uavs"]["a"]["battery"] - 0.2)
    assert homing["uavs"]["a"]["spare"] == pytest.approx(left_s, abs=15)


def test_an_area_that_a_keep_out_divides_stays_its_passes():
    area = {"boundary": [[0, 20], [90, 20], [90, 40], [0, 40]], "height": 5, "spacing": 10}
    link = SimulatedLink(parse_mission(mission(PAIR, [{"id": "field", "area": area}])))
    passes = states(link.until(lambda view: phases(view) == {"taking_off"})).keys()
    zone = {"id": "crew", "boundary": [[40, 10], [50, 10], [50, 50], [40, 50]]}
    link.command("keep_out", json.dumps(zone))
    view = link.until(lambda view: "active" in states(view).values())
    assert view["closures"][0]["id"] == "crew" and states(view).keys() == passes
    link.command("lift_keep_out", "crew")
    view = link.until(lambda view: view["isOver"])
    assert states(view) == dict.fromkeys(passes, "done") and "@" not in json.dumps(view)
    assert link.watcher.record_maker()[1]().tasks["field"].covered > 0.95


def test_a_load_that_is_lost_with_its_uav_has_a_place_on_the_map_and_in_the_replay():
    link = SimulatedLink(parse_mission(mission(PAIR, [task("kit", 0, 12, deliver_to=[0, 150, 4])])))
    link.until(lambda view: view["uavs"].get("a", {}).get("position", [0, 0])[1] > 60)
    link.simulation.destroy("a")
    (load,) = link.until(lambda view: view["loads"])["loads"]
    (replayed,) = replay_data(link.watcher.record_maker()[1]())["loads"]
    assert load["state"] == replayed["state"] == "lost"
    assert math.dist(load["place"], replayed["place"]) < 3 and 60 < load["place"][1] < 70


def test_a_flight_is_not_over_while_a_silent_uav_has_its_battery_changed():
    agent = {"id": "a", "position": [0, 0, 0], "battery": 110, "turnaround": 10}
    tasks = [task(f"t{k}", 9 * k, 9, duration=35) for k in range(2)]
    document = {"agents": [agent], "tasks": tasks}
    link = SimulatedLink(parse_mission(document), settings=FlightSettings(dock=False))
    link.until(lambda view: phases(view) == {"swapping"})
    link.unheard.add("a")
    assert not link.run(10)["isOver"]
