"""Three companions with a key, at 30 % loss, that are never restarted."""

import json

import pytest

from cbga_ros.cli.main import main
from cbga_ros.results.merge import merge_records
from cbga_ros.results.record import load_record
from support.ros.companions import ORIGIN, READY, Computer, aircraft, new_key
from support.ros.network import Network
from support.swarm import mission, until

pytest.importorskip("rclpy")

PADS = [(0, 0, 0), (5, 0, 0), (10, 0, 0)]
GROUND = [[east, north, 0] for east in range(-100, 101, 5) for north in range(-100, 101, 5)]


def job(name, seconds, **rules):
    """One task for all three."""
    task = {"id": name, "position": [5, 0, 2], "agents": 3, "duration": seconds}
    return mission(PADS, [task], origin=ORIGIN, **rules)


def test_two_missions_are_flown_in_a_row_and_one_replay_shows_all_three(tmp_path, capsys):
    first, second = job("first", 8), tmp_path / "second.json"
    second.write_text(json.dumps(job("second", 1, terrain={"points": GROUND})))
    radio = {"key": new_key(tmp_path / "swarm.key")}
    with Network(tmp_path, loss=0.3) as network:
        swarm = [
            aircraft(network, tmp_path / uav, uav, pad, first, radio=radio)
            for uav, pad in zip("abc", PADS, strict=True)
        ]
        laptop, c = (
            Computer(network.add_host(), tmp_path / "laptop", "a", first, radio=radio),
            swarm[2],
        )

        def start(flight):
            for computer in swarm:
                computer.await_output(READY, count=flight)
            until(lambda: laptop.cbga("start")[0] == 0, "all to acknowledge the start")

        def await_records(flight):
            def are_final():
                files = [computer.record_files() for computer in swarm]
                is_each_there = all(len(own) == flight for own in files)
                return is_each_there and not any("failure" in each.record() for each in swarm)

            until(are_final, "all to have finished")

        start(1)
        swarm[0].await_output("is airborne")
        status, output = laptop.cbga("load", second)
        assert status == 2 and "refused: in the air: a" in output, output
        await_records(1)

        c.host.shell("nft insert rule netdev air in drop")
        status, output = laptop.cbga("load", second)
        assert status == 1 and "acknowledged by a, b; not yet by c" in output, output
        c.host.shell("nft flush chain netdev air in")
        c.await_output("c has a new mission")
        start(2)
        await_records(2)
        frames = network.frames()

    assert not any("again" in computer.output for computer in swarm)
    for flight, name in enumerate(("first", "second")):
        files = [str(computer.record_files()[flight]) for computer in swarm]
        merged = merge_records({file: load_record(file) for file in files})
        assert merged.tracks.keys() == {"a", "b", "c"} and not merged.problems
        assert {n: o.team for n, o in merged.tasks.items()} == {name: ("a", "b", "c")}
    assert len(merged.mission.terrain.points) == len(GROUND)
    assert main(["report", *files, "-o", str(tmp_path / "all.html")]) == 0
    assert main(["report", files[0], str(c.record_files()[0])]) == 2
    assert "different missions" in capsys.readouterr().err

    assert not any(frame.is_fragment for frame in frames)
    for computer in swarm:
        sent = [frame for frame in frames if frame.source == computer.host.address]
        beacons = [sample for frame in sent[len(sent) // 2 :] for sample in frame.samples]
        assert len(beacons) < 1.05 * len(set(beacons))  # one transmission for each
