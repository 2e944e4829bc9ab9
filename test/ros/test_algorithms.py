"""The auction, and the tutorial's own algorithm, on real nodes."""

import json
import shlex

import pytest

from cbga_ros.allocation.consensus.messages import Ending
from cbga_ros.cli.main import main
from support.manual import TUTORIAL, commands, save_files
from support.swarm import CBGA, Flight, mission, task

pytestmark = pytest.mark.usefixtures("ros_domain")


def overhear(flight):
    """Returns a function that gives all the records of one kind that were on the radio."""
    from cbga_ros.msg import Bids
    from cbga_ros.ros.session import best_effort

    messages = flight.subscribe(Bids, "/swarm/bids", best_effort(5000))
    return lambda kind: [record for message in messages() for record in getattr(message, kind)]


def assert_consensus(records, uavs):
    """Each UAV has said that it has nothing to add to the same bids and the same schedule."""
    newest = {each.uav: each for each in sorted(records("progress"), key=lambda p: p.version)}
    assert newest.keys() == set(uavs)
    ((basis, _),) = {(each.basis, each.result) for each in newest.values()}
    assert basis and {note.ending for note in records("notes")} == {Ending.CONSENSUS}


def test_the_auction_alone_forms_teams_and_ends_by_consensus(tmp_path):
    tasks = [task("lift", 6, 20, agents=2), task("carry", 20, 30, agents=2, after=["lift"])]
    document = mission([(0, 0, 0), (12, 0, 0), (24, 0, 0)], tasks)
    with Flight(tmp_path, document, "--no-refine", "--no-auto-start") as flight:
        records = overhear(flight)
        flight.await_phase("ready")
        assert_consensus(records, "abc")
        assert records("improvements") == []
        booked = sorted(name for state in flight.states.values() for name in state.path)
    assert booked == ["carry", "carry", "lift", "lift"]


def test_the_tutorials_algorithm_flies(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    save_files(TUTORIAL)
    typed = {words[0]: (words, output) for words, output in commands(TUTORIAL)}
    generate, mission_file = typed["generate"]
    assert main(generate) == 0
    (tmp_path / mission_file).write_text(text := capsys.readouterr().out)
    document = json.loads(text)
    script = f"cd {shlex.quote(str(tmp_path))} && exec {shlex.join([*CBGA, *typed['fly'][0]])}"
    with Flight(tmp_path, document, command=["sh", "-c", script]) as flight:
        records = overhear(flight)
        flight.await_event("started")
        assert {profile.algorithm for profile in records("profiles")} == {"Sequential"}
        assert_consensus(records, [agent["id"] for agent in document["agents"]])
        record = flight.finish()
    assert {outcome["status"] for outcome in record["tasks"].values()} == {"done"}
    assert not [event for event in record["events"] if "Sequential" in event.get("text", "")]
