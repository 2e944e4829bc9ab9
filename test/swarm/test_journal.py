import errno
import json
import os
from pathlib import Path

import pytest

from cbga_ros import InputError
from cbga_ros.autopilot.px4.messages import Mode
from cbga_ros.swarm.journal import Journal, JournalState
from cbga_ros.swarm.messages import Fact
from cbga_ros.swarm.orders import Order
from support.flights import Flight, all_done, task, uav

MEMORY = JournalState(7, 3, 41.5, (1.0, 2.0, 0.0), (Fact(0, 1, "a", "t", "ff 1.000 2.000"),))
VERSION_1 = """{"version": 1, "mission": 5, "uav": "a", "status_counter": 7, "bid_version": 3,
"mission_time_s": 41.5, "pad": [1, 2, 0], "facts": [[0, 1, "a", "t", "ff 1.000 2.000"]],
"finished": false}"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "journal.json"


def test_version_1_is_read_and_written(path):
    path.write_text(VERSION_1)
    journal = Journal(path, 5, "a")
    assert journal.recovered == MEMORY
    journal.save(MEMORY)
    journal.flush()
    assert json.loads(path.read_text()) == json.loads(VERSION_1)


def test_a_power_cut_while_writing_leaves_the_last_journal(path):
    path.write_text(VERSION_1)
    path.with_name(".0123456789abcdef.draft").write_text(VERSION_1[:40])
    assert Journal(path, 5, "a").recovered == MEMORY


@pytest.mark.parametrize(("old", "new"), [("false", "true"), ('"mission": 5', '"mission": 6')])
def test_a_finished_or_foreign_journal_is_set_aside(path, old, new):
    path.write_text(VERSION_1.replace(old, new))
    assert Journal(path, 5, "a").recovered == JournalState(7, 3)
    assert path.with_name("journal.json.previous").exists()


@pytest.mark.parametrize("text", ["", "[]", VERSION_1[:40], '{"version": 2}'])
def test_an_unreadable_journal_is_refused_and_kept(path, text):
    path.write_text(text)
    with pytest.raises(InputError, match="cannot read this journal"):
        Journal(path, 5, "a")
    assert path.read_text() == text


def test_a_read_only_disk_is_warned_of_once_and_used_when_it_is_back(path, monkeypatch, caplog):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))

    path.write_text(VERSION_1.replace("false", "true"))
    with monkeypatch.context() as disk:
        disk.setattr(Path, "mkdir", refuse)
        disk.setattr(Path, "replace", refuse)
        journal = Journal(path, 5, "a")
        journal.save(MEMORY)
        journal.flush()
    assert journal.recovered == JournalState(7, 3)
    assert caplog.text.count("Read-only file system") == 1
    journal.save(MEMORY)
    journal.flush()
    assert Journal(path, 5, "a").recovered == MEMORY


def test_a_path_that_can_hold_no_journal_is_refused(path):
    path.touch()
    with pytest.raises(InputError, match="cannot keep a journal"):
        Journal(path / "inside-a-file.json", 5, "a")


def test_a_node_restarted_in_flight_carries_on_at_the_operators_word(path):
    flight = Flight([uav("a", 0)], [task("first", 0, 20), task("second", 0, 60, after=["first"])])
    journal = Journal(path, 0, "a")
    flight.start_node("a", journal)
    flight.until("took_off")
    flight["a"].add_task("{id: third, position: [9, 60, 8], after: [first]}")
    flight.until("task_finished", task="first")
    flight.aircraft["a"].uav = None
    flight.wait(3)
    journal.flush()

    flight.start_node("a", Journal(path, 0, "a"))
    flight.wait(3)
    assert flight.vehicle("a").commander.mode is Mode.RETURN
    flight["a"].order(Order.RESUME, "a")
    flight.step()
    record = flight.run()
    assert all_done(record)
    assert sorted(event.task for event in flight.seen("task_started")) == sorted(record.tasks)
