from cbga_ros.ros.roll import NO_CLOCK_LIMIT_S, PROBLEM_LIMIT_S, SILENCE_LIMIT_S, Roll


def test_a_flight_is_over_when_all_who_live_have_finished():
    roll = Roll("ab", 0, patient=False)
    roll.hear("a", True, "", 1, 1)
    assert not roll.all_are_up() and not roll.is_over()
    roll.lose("b")
    assert roll.all_are_up() and roll.is_over() and not roll.failure(2)


def test_a_uav_that_joins_or_is_restarted_is_waited_for():
    roll = Roll("ab", 0, patient=False)
    roll.hear("a", True, "", 1, 1)
    roll.lose("b")
    for uav in ("b", "newcomer"):
        roll.hear(uav, False, "", 2, 2)
        assert not roll.is_over()
        roll.hear(uav, True, "", 3, 3)


def test_a_lasting_problem_is_told_once_and_ends_an_unattended_flight():
    for patient in (False, True):
        roll = Roll("a", 0, patient)
        told = [roll.hear("a", False, "no GPS", s, s) for s in range(1, int(PROBLEM_LIMIT_S) + 5)]
        assert told[0] == "" and told.count("no GPS") == 1
        assert roll.failure(100) == ("" if patient else "a could not start: no GPS")


def test_a_paused_simulator_kills_nobody_but_a_node_that_hangs_is_noticed():
    roll = Roll("ab", 0, patient=False)
    for now_s in range(1000):
        roll.hear("a", False, "no GPS", 5, now_s)
    assert not roll.failure(1000)
    assert roll.silent(SILENCE_LIMIT_S + 1) == ["b"]


def test_a_flight_fails_with_no_clock_or_no_node():
    roll = Roll("a", 0, patient=True)
    roll.hear("a", False, "waiting", 0, NO_CLOCK_LIMIT_S)
    assert "/clock" in roll.failure(NO_CLOCK_LIMIT_S + 1)
    roll.lose("a")
    assert "died" in roll.failure(0)
