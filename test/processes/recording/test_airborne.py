from cbga_ros.processes.recording.airborne import UNHEARD_LIMIT_S, Airborne


def test_an_aircraft_that_falls_silent_in_the_air_is_there_until_it_disarms():
    airborne = Airborne("ab")
    for uav in "ab":
        airborne.hear_autopilot(uav, uav == "a", 0)
        airborne.hear_node(uav, "released", 1)
    assert airborne.uavs(600) == ["a"]
    airborne.hear_node("a", "preparing", 600)  # a restarted node that cannot hear it either
    assert airborne.uavs(601) == ["a"]
    airborne.hear_autopilot("a", False, 602)
    airborne.hear_node("a", "released", 603)
    assert airborne.uavs(603) == []


def test_the_word_of_a_node_counts_where_px4_itself_is_not_heard():
    airborne = Airborne("abc")
    for uav, phase in {"a": "en_route", "b": "released", "c": "ready", "guest": "working"}.items():
        airborne.hear_node(uav, phase, 0)
    assert airborne.uavs(1) == ["a", "b"]
    airborne.hear_node("a", "landed", 2)
    assert airborne.uavs(2) == ["b"]


def test_only_silence_that_outlasts_any_battery_is_given_up_on():
    airborne = Airborne("ab")
    airborne.hear_autopilot("a", True, 0)
    for now_s in (0, UNHEARD_LIMIT_S):
        airborne.hear_autopilot("b", True, now_s)
    airborne.hear_node("a", "released", UNHEARD_LIMIT_S)
    assert airborne.uavs(UNHEARD_LIMIT_S + 1) == ["b"]
