import pytest

from cbga_ros import parse_mission
from cbga_ros.mission.airspace.contests import rivals_of
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.reading.warnings import likely_slips
from cbga_ros.mission.writer import mission_document
from support.flights import task, uav


def read(*tasks):
    return parse_mission({"agents": [uav("a", 0)], "tasks": list(tasks)})


def mast(name="mast", every=600, times=3, **keys):
    return task(name, 0, 50, repeat={"every": every, "times": times}, **keys)


def test_each_visit_is_due_after_the_one_before_and_before_the_next():
    mission = read(mast())
    windows = [(t.id, t.earliest_s, t.latest_s) for t in mission.tasks]
    assert windows == [("mast#1", 0, 600), ("mast#2", 600, 1200), ("mast#3", 1200, 1800)]
    assert parse_mission(mission_document(mission)) == mission


def test_a_stated_window_moves_on_with_each_visit():
    last = read(mast(window=[30, 90])).tasks[-1]
    assert (last.earliest_s, last.latest_s) == (1230, 1290)


def test_visits_wait_in_pairs_and_other_tasks_for_them_all():
    others = task("end", 0, 9, after=["mast"]), task("early", 0, 9, after=["mast#1"])
    tasks = read(mast(times=2), mast("gate", after=["mast", "early"]), *others).tasks
    assert [t.after for t in tasks[2:]] == [
        *((f"mast#{k}", "early") for k in (1, 2, 2)),
        ("mast#1", "mast#2"),
        ("mast#1",),
    ]


@pytest.mark.parametrize(
    ("tasks", "cause"),
    [
        ([mast(times=1001)], "repeat.times: must be at most 1000"),
        ([mast(times=1.5)], "whole number"),
        ([mast(every=0)], "repeat.every: must be at least 1"),
        ([task("t", 0, 9, repeat=4)], "repeat: must have the keys every, times"),
        ([mast(), task("mast#2", 0, 9)], 'its visit "mast#2" has another'),
        ([mast("m" * 60)], "over the 59 bytes"),
        ([mast(f"m{k}", times=1000) for k in range(11)], "with their repeats are 11,000"),
        ([mast(after=["t"]), task("t", 0, 9, after=["mast#2"])], "circular"),
    ],
)
def test_mistakes(tasks, cause):
    with pytest.raises(MissionError, match=cause):
        read(*tasks)


def test_a_warning_names_the_entry_of_the_file():
    assert likely_slips(read(mast(), task("low", 0, 9, -8)))[0][0] == ("tasks", 1)


def test_only_visits_that_could_meet_are_rivals():
    mission = read(mast(times=50))
    assert rivals_of(mission.tasks, mission.rules)["mast#9"].keys() == {"mast#8", "mast#10"}
