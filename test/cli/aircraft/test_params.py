"""`cbga check --params`, with its files read as QGroundControl reads them."""

import json

import pytest

from cbga_ros.cli.main import main
from cbga_ros.mission.airspace.failsafes import failsafes_of
from cbga_ros.mission.reading.reader import parse_mission

MISSION = {
    "origin": {"lat": 47.4, "lon": 8.5},
    "agents": [{"id": "a", "position": [0, 0, 0]}, {"id": "../b", "position": [9, 0, 2]}],
    "tasks": [{"id": "t", "position": [0, 20, 15.5]}],
}
COMPANION = "id: a\nmission: m.json\nradio: {network: 127.0.0.0/8}\n"


@pytest.fixture
def check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def check(*options, companion=None, mission=MISSION):
        (tmp_path / "m.json").write_text(json.dumps(mission))
        if companion is not None:
            (tmp_path / "c.yaml").write_text(COMPANION + companion)
            options = (*options, "--companion", "c.yaml")
        return main(["check", "m.json", *options])

    return check


def loaded(path, uncomment=False):
    """Tabs part the columns, and the last says whether it is an INT32 or a REAL32."""
    values = {}
    for line in path.read_text().splitlines():
        line = line[1:] if uncomment and line.startswith("#") and "\t" in line else line
        if not line.startswith("#"):
            vehicle, component, name, value, kind = line.split("\t")
            values[name] = {"6": int, "9": float}[kind](value)
            assert (int(vehicle), component) == (values["MAV_SYS_ID"], "1") and len(name) <= 16
    return values


def test_each_uav_gets_its_own_id_and_the_return_altitude_of_the_simulations(check, tmp_path):
    assert check("--params", "new/folder") == 0
    first, second = map(loaded, sorted((tmp_path / "new/folder").glob("*.params")))
    assert (first["MAV_SYS_ID"], second["MAV_SYS_ID"]) == (1, 2)
    heights_m = list(failsafes_of(parse_mission(MISSION)).heights_m.values())
    assert [first["RTL_RETURN_ALT"], second["RTL_RETURN_ALT"]] == pytest.approx(heights_m, abs=0.01)
    link = {"UXRCE_DDS_CFG": 102, "SER_TEL2_BAUD": 921600, "UXRCE_DDS_SYNCT": 0}
    assert link.items() < first.items()


def test_no_failsafe_is_turned_off_unless_the_pilot_edits_the_file(check, tmp_path):
    check("--params", ".")
    as_written, edited = (loaded(tmp_path / "a.params", edit) for edit in (False, True))
    assert edited.items() - as_written.items() == {("NAV_DLL_ACT", 0), ("COM_RCL_EXCEPT", 4)}


def test_the_link_and_the_reserve_come_from_the_companion_file(check, tmp_path):
    text = "px4: {udp: 8899, domain: 3}\nparameters: {battery_reserve: 0.3}"
    assert check("--params", ".", "--agent-ip", "192.168.1.2", companion=text) == 0
    values = loaded(tmp_path / "a.params")
    assert values["UXRCE_DDS_AG_IP"] == -1062731518  # PX4's own example
    wanted = {"UXRCE_DDS_CFG": 1000, "UXRCE_DDS_PRT": 8899, "UXRCE_DDS_DOM_ID": 3}
    assert wanted.items() < values.items() and values["BAT_LOW_THR"] == 0.25
    assert "MAV_1_CONFIG" not in values

    assert check("--params", ".", companion="") == 0
    assert "UXRCE_DDS_CFG" not in loaded(tmp_path / "a.params")


@pytest.mark.parametrize(
    ("options", "companion", "says"),
    [
        (["--params", "out"], "px4: {udp: 8888}", "add --agent-ip"),
        (["--params", "out", "--agent-ip", "10.0.0.1"], None, "needs --companion"),
        ([], "", "need --params"),
        (["--params", "m.json"], None, "m.json/a.params: cannot be written"),
    ],
)
def test_a_bad_request_is_explained(check, tmp_path, capsys, options, companion, says):
    assert check(*options, companion=companion) == 2
    assert says in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_a_mission_that_may_not_be_flown_gets_no_files(check, tmp_path):
    crowded = MISSION | {"agents": [{"id": uav, "position": [0, 0, 0]} for uav in "ab"]}
    assert check("--params", "out", mission=crowded) == 2 and not (tmp_path / "out").exists()


def test_the_speed_limits_are_written_even_where_they_are_px4s_defaults(check, tmp_path):
    check("--params", ".")
    values = loaded(tmp_path / "a.params")
    limits = [values[f"MPC_{name}"] for name in ("XY_VEL_MAX", "Z_VEL_MAX_UP", "Z_VEL_MAX_DN")]
    assert limits == [12, 3, 1.5] and values["MPC_XY_VEL_ALL"] < 0 > values["MPC_Z_VEL_ALL"]


@pytest.mark.parametrize(("action", "is_warned"), [("release", True), ("photo", False)])
def test_a_gripper_gets_a_warning_of_stock_firmware(check, capsys, action, is_warned):
    check("--params", ".", mission=MISSION | {"tasks": [MISSION["tasks"][0] | {"action": action}]})
    assert ("PAYLOAD_DELIVERER" in capsys.readouterr().err) is is_warned
