from cbga_ros.processes.flight.node_monitor import (
    NO_CLOCK_LIMIT_S,
    PROBLEM_LIMIT_S,
    SILENCE_LIMIT_S,
    NodeMonitor,
)


def test_a_flight_is_over_when_all_who_live_have_finished():
    monitor = NodeMonitor("ab", 0, patient=False)
    monitor.hear("a", True, "", 1, 1)
    assert not monitor.all_are_up() and not monitor.is_over()
    monitor.lose("b")
    assert monitor.all_are_up() and monitor.is_over() and not monitor.failure(2)


def test_a_uav_that_joins_or_is_restarted_is_waited_for():
    monitor = NodeMonitor("ab", 0, patient=False)
    monitor.hear("a", True, "", 1, 1)
    monitor.lose("b")
    for uav in ("b", "newcomer"):
        monitor.hear(uav, False, "", 2, 2)
        assert not monitor.is_over()
        monitor.hear(uav, True, "", 3, 3)


def test_a_lasting_problem_is_told_once_and_ends_an_unattended_flight():
    for patient in (False, True):
        monitor = NodeMonitor("a", 0, patient)
        told = [
            monitor.hear("a", False, "no GPS", s, s) for s in range(1, int(PROBLEM_LIMIT_S) + 5)
        ]
        assert told[0] == "" and told.count("no GPS") == 1
        assert monitor.failure(100) == ("" if patient else "a could not start: no GPS")


def test_a_paused_simulator_kills_nobody_but_a_node_that_hangs_is_noticed():
    monitor = NodeMonitor("ab", 0, patient=False)
    for now_s in range(1000):
        monitor.hear("a", False, "no GPS", 5, now_s)
    assert not monitor.failure(1000)
    assert monitor.silent(SILENCE_LIMIT_S + 1) == ["b"]


def test_a_flight_fails_with_no_clock_or_no_node():
    monitor = NodeMonitor("a", 0, patient=True)
    monitor.hear("a", False, "waiting", 0, NO_CLOCK_LIMIT_S)
    assert "/clock" in monitor.failure(NO_CLOCK_LIMIT_S + 1)
    monitor.lose("a")
    assert "died" in monitor.failure(0)


def test_a_slow_start_is_shown_now_and_then_until_each_uav_is_ready():
    monitor = NodeMonitor("abc", 0, patient=False)
    for uav in "ab":
        monitor.hear(uav, False, "no clock", 0, 1)
    lines = [line for now_s in range(25) if (line := monitor.progress(now_s))]
    assert lines == [
        f"Starting for {now_s} s. a, b: no clock; c: its node is starting" for now_s in (10, 20)
    ]
    for uav in "abc":
        monitor.hear(uav, False, "", 1, 26)
    monitor.hear("a", False, "taken over", 2, 27)
    assert monitor.progress(100) == ""
