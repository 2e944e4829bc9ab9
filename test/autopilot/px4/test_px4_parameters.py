"""The table of parameters, against the manual and against whichever PX4 is installed."""

import ipaddress
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from cbga_ros import parse_mission
from cbga_ros.autopilot.px4 import parameters as px4
from cbga_ros.autopilot.px4.messages import Mode
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import AgentSpec
from cbga_ros.processes.simulators.installed import find

PAGE = Path(__file__).parents[3] / "docs/hardware.md"
PAD = (0, 0, 0)
ACTIONS = (Mode.RETURN, Mode.LAND, Mode.HOLD)
SERIAL = px4.serial_parameters(921600)
ETHERNET = px4.ethernet_parameters(ipaddress.IPv4Address("192.168.1.2"), 8888)


def everything(action):
    return {
        **px4.flight_parameters(action, 30, 0.2),
        **px4.identity_parameters(1, 0),
        **px4.speed_limits(
            AgentSpec("a", PAD, PAD, climb_m_s=5.6, descent_m_s=2.8, top_speed_m_s=15)
        ),
        **SERIAL,
        **ETHERNET,
        **px4.WITHOUT_GROUND_STATION,
        **px4.BEYOND_RC_RANGE,
        **{name: value for device in px4.DEVICES.values() for name, value in device.items()},
    }


def test_the_hardware_page_has_every_parameter_with_its_values_and_no_other():
    section = PAGE.read_text().split("## PX4 parameters")[1].split("\n## ")[0]
    rows = dict(re.findall(r"^\| `([A-Z0-9_]+)` \| (.*?) \|", section, re.MULTILINE))
    tables = [*map(everything, ACTIONS), SERIAL]
    assert rows.keys() == tables[0].keys()
    for name in rows.keys() - {"RTL_RETURN_ALT", *px4.SPEED_LIMITS}:
        numbers = [float(word) for word in re.findall(r"(?<![\w.])-?\d+(?:\.\d+)?", rows[name])]
        values = [table[name] for table in tables if name in table]
        assert {*values} <= {*numbers}, name
        if len({*values[:3]}) > 1:
            assert numbers == values[:3], name


@pytest.mark.parametrize(("reserve", "low"), [(0, 0.12), (0.15, 0.12), (0.2, 0.15), (1, 0.5)])
def test_the_low_threshold_is_one_that_px4_accepts(reserve, low):
    assert px4.flight_parameters(Mode.RETURN, 30, reserve)["BAT_LOW_THR"] == low


@pytest.mark.parametrize("action", ACTIONS)
def test_the_installed_px4_has_each_with_that_type_and_meaning(action):
    try:
        installed = find(None, gazebo=False)
    except InputError as missing:
        pytest.skip(str(missing))
    document = ElementTree.parse(installed.build / "parameters.xml")
    theirs = {element.get("name"): element for element in document.iter("parameter")}
    lacking = px4.FROM_1_15 if installed.before_1_15 else set()
    assert not lacking & theirs.keys()
    for name, value in everything(action).items():
        if name in lacking or (name in SERIAL | ETHERNET and name not in theirs):
            continue  # SITL has no serial port
        element = theirs[name]
        assert element.get("type") == {int: "INT32", float: "FLOAT"}[type(value)], name
        assert float(element.findtext("min", "-inf")) <= value, name
        assert value <= float(element.findtext("max", "inf")), name
        meanings = {int(v.get("code")): v.text for v in element.iter("value")}
        if name in ("COM_OBL_RC_ACT", "NAV_RCL_ACT"):
            assert meanings[value] == f"{action.name.capitalize()} mode"
        if name in ("COM_LOW_BAT_ACT", "COM_FLTT_LOW_ACT"):
            assert ("Return" in meanings[value]) == (action is Mode.RETURN)


def test_only_a_uav_that_may_use_a_device_has_it_switched_on():
    place = {"position": [0, 9, 5]}
    mission = parse_mission(
        {
            "agents": [{"id": "a", "position": PAD}],
            "tasks": [
                {"id": "shot", "action": "photo", **place},
                {"id": "drop", "action": "release", "equipment": ["hook"], **place},
                {"id": "own", "action": "inspect", **place},
            ],
        }
    )
    assert px4.device_parameters(mission.agents[0], mission.tasks) == {"TRIG_MODE": 4}
