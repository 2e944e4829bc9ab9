"""The manual lists the whole ROS interface."""

import dataclasses
import re

import pytest

from cbga_ros.processes.flight.options import launch_arguments
from cbga_ros.swarm.messages import Phase
from support.swarm import ROOT

PAGE = (ROOT / "docs/ros-interface.md").read_text()


def unlisted(names):
    return [name for name in names if not re.search(rf"[`/]{name}`", PAGE)]


def test_launch_arguments_phases_and_messages():
    types = [file.stem for file in (*ROOT.glob("msg/*.msg"), *ROOT.glob("srv/*.srv"))]
    assert not unlisted([*launch_arguments(), *(phase.name.lower() for phase in Phase), *types])


def test_parameters_services_and_the_radio():
    pytest.importorskip("rclpy")
    from cbga_ros.ros.service_types import REQUESTS
    from cbga_ros.ros.uav.parameters import Parameters
    from cbga_ros.ros.uav.radio import TOPICS

    assert not unlisted([*REQUESTS, *TOPICS.values()])
    for parameter in dataclasses.fields(Parameters):
        default = re.search(rf"### Param.*?\| `{parameter.name}` \| (.*?) \|", PAGE, re.DOTALL)[1]
        if parameter.default not in ("", None):
            assert default.strip("`") == str(parameter.default).lower().removesuffix(".0")
