import dataclasses
from pathlib import Path

import pytest

from cbga_ros.mission.errors import InputError
from cbga_ros.processes.companion import config
from cbga_ros.processes.companion.config import Px4Config, RadioConfig, load_companion
from cbga_ros.processes.flight.options import config_file
from cbga_ros.radio.key import create_key

LEAST = "id: a\nmission: m.yaml\nradio: {network: 10.0.0.0/24}\n"
MISSION = "agents: [{id: a, position: [0, 0, 0]}]\ntasks: []\n"


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "c.yaml").write_bytes(text.encode(encoding))
        return load_companion(tmp_path / "c.yaml")

    return load


def test_the_shipped_file_can_fly_its_mission():
    companion = load_companion(config_file("companion.yaml"))
    assert companion.px4 == Px4Config("/", 0, "/dev/ttyAMA0", 921600)
    assert companion.id in {agent.id for agent in companion.load_mission().agents}


def test_three_keys_are_enough(load, tmp_path):
    companion = load(LEAST)
    assert companion.mission_path == tmp_path / "m.yaml"
    assert companion.px4 == Px4Config("/", 0, "", 921600, 0)
    assert companion.radio == RadioConfig("10.0.0.0/24", 42, (), False)


def test_it_is_read_as_people_write_it(load):
    text = """
        id: 007
        mission: ~/m.yaml
        px4: {namespace: uav_1/, udp: "8888", domain: 3.0}
        radio: {network: 10.0.0.7/255.255.255.0, peers: 10.0.0.2, displays: Yes}
        parameters: {battery_reserve: .3, fleet_size: 1, algorithm: CBBA}
    """
    companion = load(text.replace("\n", "\r\n"), "utf-16")
    assert (companion.id, companion.mission_path) == ("007", Path.home() / "m.yaml")
    assert companion.px4 == Px4Config("/uav_1", 3, udp=8888)
    assert companion.radio == RadioConfig("10.0.0.0/24", 42, ("10.0.0.2",), True)
    assert companion.parameters == {"battery_reserve": 0.3, "fleet_size": 1, "algorithm": "cbba"}


def test_an_algorithms_file_is_named_from_the_files_own_folder(load, tmp_path):
    (tmp_path / "Mine.py").write_text("from cbga_ros import Cbga as Mine")
    companion = load(LEAST + "parameters: {algorithm: 'Mine.py:Mine'}")
    assert companion.parameters == {"algorithm": f"{tmp_path}/Mine.py:Mine"}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("px4: {seriel: /dev/ttyS0}", 'px4.seriel: is not a known key; did you mean "serial"?'),
        ("px4: {serial: /dev/ttyS0, udp: 8888}", "px4.udp: cannot go with serial"),
        ("px4: {serial: COM3}", "px4.serial: must be a device"),
        ("px4: {baud: 921600}", "px4.baud: needs serial"),
        ("px4: {udp: 70000}", "px4.udp: must be at most 65535"),
        ("px4: {interface: eth0}", "px4.interface: needs udp"),
        ("px4: {udp: 8888, interface: 10.0.1.2}", "px4.interface: must be a device such as eth0"),
        ("px4: {domain: 1.5}", "px4.domain: must be a whole number"),
        ("px4: {namespace: 1st}", "px4.namespace: must be letters"),
        ("px4: {namespace: /uav/fmu}", "px4.namespace: is what comes before /fmu"),
        ("px4: {namespace: [a, b]}", "px4.namespace: must be one word"),
        ("parameters: {auto_start: true}", "parameters.auto_start: cannot be set"),
        ("parameters: {battery_reserve: 20}", "parameters.battery_reserve: must be at most 1"),
        ("parameters: {algorithm: best}", "parameters.algorithm: must be one of cbga"),
        ("id: b", "id: is repeated from line 1"),
    ],
)
def test_a_mistake_is_named_with_its_line(load, line, message):
    with pytest.raises(InputError) as raised:
        load(LEAST + line)
    assert f"c.yaml:4: {message}" in str(raised.value)


@pytest.mark.parametrize(
    ("radio", "message"),
    [
        ("{}", "radio.network: is missing"),
        ("{network: wlan0}", "radio.network: must be an IPv4 network"),
        ("{network: 10.0.0.1}", "radio.network: must be an IPv4 network"),
        ("{network: 10.0.0.0/24, peers: [uav2]}", 'radio.peers: "uav2" is not an address'),
        ("{network: 10.0.0.0/24, peers: [10.0.1.2]}", "10.0.1.2 is not in the network"),
        ("{network: 10.0.0.0/24, domain: 0}", "radio.domain: must differ from px4.domain"),
        ("{network: 10.0.0.0/24, displays: maybe}", "radio.displays: must be true or false"),
        ("{network: 10.0.0.0/24, key: }", "radio.key: must be the path of a file"),
        ("{network: 10.0.0.0/24, key: [a]}", "radio.key: must be the path of a file"),
        ("{network: 10.0.0.0/24, key: cbga-key-1-00}", r"holds a swarm key; [^0]*$"),
    ],
)
def test_a_radio_that_could_not_work_is_refused(load, radio, message):
    with pytest.raises(InputError, match=message):
        load(f"id: a\nmission: m.yaml\nradio: {radio}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "(?s)id: is missing.*mission: is missing.*radio.network: is missing"),
        (MISSION, "is a mission; name the companion file"),
        ("version: 2\nfuture: 1", r"version: is 2, but this release reads 1$"),
        ("- a", "must have the keys version, id"),
    ],
)
def test_another_kind_of_file_is_refused(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_hardware_needs_a_mission_with_an_origin_and_this_uav(load, tmp_path):
    with pytest.raises(InputError, match=r"m\.yaml: cannot be read"):
        load(LEAST).load_mission()
    (tmp_path / "m.yaml").write_text(MISSION)
    with pytest.raises(InputError, match="origin: is missing"):
        load(LEAST).load_mission()
    with pytest.raises(InputError, match='has no agent "b", only a'):
        load(LEAST.replace("id: a", "id: b")).load_mission()


def test_the_key_is_found_from_the_files_folder_and_must_be_there(load, tmp_path):
    companion = load("id: a\nmission: m.yaml\nradio: {network: 10.0.0.0/24, key: swarm.key}")
    with pytest.raises(InputError, match=r"radio\.key: .*swarm\.key: there is no such key"):
        companion.read_key()
    create_key(tmp_path / "swarm.key")
    assert len(companion.read_key()) == 32 and not list(companion.warnings())
    (tmp_path / "swarm.key").chmod(0o644)
    assert "chmod 600" in next(companion.warnings())


def test_the_parameters_are_the_nodes_own():
    pytest.importorskip("rclpy")
    from cbga_ros.ros.uav.parameters import Parameters

    assert set(config.PARAMETERS) < {field.name for field in dataclasses.fields(Parameters)}
