"""The station beside real agents, in virtual time."""

import json
import math
from collections import Counter

import pytest

from cbga_ros import PayloadResult, parse_mission
from cbga_ros.execution.settings import FlightSettings
from cbga_ros.mission.errors import InputError
from cbga_ros.station.watch.watcher import Watcher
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
    view = link.run(3)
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
    assert len(link.asked) <= 63 and Counter(link.asked)["tasks"] <= 6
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
    link.watcher = Watcher(link)
    view = link.until(lambda view: states(view) == states(before))
    assert view["tasks"] == before["tasks"] and states(view)["stay0"] == "skipped"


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
    with pytest.raises(InputError, match="there is no command"):
        link.command("disarm")


def test_a_page_that_is_out_of_date_can_stop_the_swarm_but_not_start_it():
    link = at_work()
    with pytest.raises(InputError, match="out of date"):
        link.watcher.command(link.view()["flight"], "start", "", view_age_s=60)
    link.watcher.command("an earlier flight", "land", "", view_age_s=60)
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
    with pytest.raises(InputError, match="another flight has begun"):
        link.watcher.command(first["flight"], "start", "")
