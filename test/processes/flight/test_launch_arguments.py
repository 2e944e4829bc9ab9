from pathlib import Path

import pytest

from cbga_ros.mission.errors import InputError
from cbga_ros.processes.flight.launch_arguments import check_names, is_launched_directly
from cbga_ros.processes.flight.options import launch_arguments

FILE = Path("/ws/share/cbga_ros/launch/swarm.launch.py")


@pytest.mark.parametrize("slip", ["vehicel", "Vehicle", "px4-dir", "autostart", "misson"])
def test_a_slip_is_refused_but_never_breaks_a_file_that_includes_ours(slip):
    with pytest.raises(InputError, match=f"{slip}: .*did you mean"):
        check_names([slip], launch_arguments(), direct=True)
    (warning,) = check_names([slip], launch_arguments(), direct=False)
    assert "did you mean" in warning


def test_any_other_name_is_said_to_be_ignored_unless_it_is_someone_elses():
    given = ["vehicle", "launch-prefix", "simulator"]
    (warning,) = check_names(given, launch_arguments(), direct=True)
    assert warning.startswith("simulator: ") and "vehicle" in warning
    assert check_names(given, launch_arguments(), direct=False) == []


@pytest.mark.parametrize(
    ("command", "direct"),
    [
        ("ros2 launch -n cbga_ros swarm.launch.py gui:=false", True),
        (f"ros2 launch {FILE}", True),
        ("ros2 launch my_robot swarm.launch.py package:=cbga_ros", False),
    ],
)
def test_it_knows_whether_the_command_names_our_file(command, direct):
    assert is_launched_directly(FILE, command.split()) == direct
