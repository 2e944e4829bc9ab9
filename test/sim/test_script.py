"""An operator's commands, and UAVs that join, at given mission times."""

import pytest

from cbga_ros import InputError, parse_mission, simulate
from cbga_ros.cli.main import main
from cbga_ros.swarm.events import EventKind

MISSION = {
    "fence": {"boundary": [[-50, -50], [150, -50], [150, 150], [-50, 150]]},
    "agents": [{"id": "a", "position": [0, 0, 0]}, {"id": "b", "position": [10, 0, 0]}],
    "tasks": [
        {"id": "t1", "position": [0, 60, 8], "duration": 5},
        {"id": "t2", "position": [30, 60, 8], "duration": 5},
    ],
}


def fly(*at, **options):
    return simulate(parse_mission(MISSION), at=at, **options)


def warnings(record):
    return [e.text for e in record.events if e.kind is EventKind.WARNING and e.uav not in "ab"]


def test_tasks_are_added_from_text_or_a_file_and_cancelled(tmp_path):
    file = tmp_path / "more tasks.yaml"
    file.write_text("- {id: filed, position: [0, 30, 8]}\n")
    record = fly(
        (6, "cancel-task t2 --via b"),
        '2 add-task {"id": "bare", "position": [10, 30, 8]} --via b',
        "3 add-task '{id: quoted, position: [20, 30, 8]}'",
        f"4 add-task '{file}'",
    )
    done = {name for name, outcome in record.tasks.items() if outcome.done}
    assert done == {"t1", "bare", "quoted", "filed"}
    assert not warnings(record)


def test_a_flight_waits_for_a_command_that_could_wake_it():
    record = fly("8 land", "60 start")
    assert all(outcome.done and outcome.start_s > 60 for outcome in record.tasks.values())
    assert not record.problems


def test_a_uav_joins_and_does_what_only_it_can():
    record = fly(
        "5 join {id: c, position: [20, 0, 0], equipment: [hook]}",
        "12 add-task {id: lift, position: [20, 20, 8], equipment: [hook]}",
    )
    assert record.tasks["lift"].team == ("c",)


def test_what_is_refused_or_never_given_is_in_the_record():
    record = fly("4 pause --via a", "5 cancel-task t1", "500 land", failures={"a": 3, "b": 600})
    assert warnings(record) == [
        "pause was not given: a does not answer",
        "cancel t1 was not acknowledged by a",
        "the flight ended before it was time to land at 500 s",
        "the flight ended before it was time to fail b",
    ]
    assert warnings(fly("40 cancel-task t1", "41 start")) == [
        "cancel t1 was refused: t1 is done already"
    ]


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("land", "SECONDS COMMAND"),
        ("land a", "SECONDS COMMAND"),
        (60, "SECONDS COMMAND"),
        ("-1 land", "from 0 to"),
        ("nan land", "from 0 to"),
        ("5 lnad", "did you mean"),
        ("5 status", "cannot be scripted"),
        ("5 land a b", "unrecognized arguments: b"),
        ("5 land 'a", "quotation"),
        ("5 land z", "the UAVs are a, b"),
        ("5 land --via z", "the UAVs are a, b"),
        ("5 cancel-task t9", "no task t9"),
        ("5 add-task nowhere.yaml", "nowhere.yaml"),
        ("5 add-task {id: t1, position: [1, 2, 8]}", "used already"),
        ("5 add-task {id: far, position: [900, 0, 8]}", "cannot be flown"),
        ("5 join", "one UAV"),
        ("5 join {id: c}", "position"),
        ("5 join {id: a, position: [20, 0, 0]}", "used already"),
        ("5 join {id: c, position: [1, 0, 0]}", "too near"),
    ],
)
def test_a_mistake_is_refused_before_the_flight(line, complaint):
    with pytest.raises(InputError, match=complaint):
        fly(line)


def test_the_command_line_takes_a_script(tmp_path, capsys):
    mission = tmp_path / "mission.yaml"
    mission.write_text(str(MISSION))
    record = str(tmp_path / "record.json")
    script = ["--at", "6 return b", "--at", "900 pause"]
    assert main(["simulate", str(mission), "--record", record, *script]) == 0
    printed = capsys.readouterr()
    assert "b obeys: return" in printed.out
    assert "before it was time to pause at 900 s" in printed.err
    assert main(["report", record, "-o", str(tmp_path / "report.html")]) == 0
