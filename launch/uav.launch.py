"""Runs one real UAV on its companion computer: `cbga companion`, the ROS way."""

import os
import signal
import sys

from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction
from launch.substitutions import LaunchConfiguration

from cbga_ros.ros.flight_options import config_file
from cbga_ros.ros.programs import GRACE_S
from launch import LaunchDescription


def fail_with_the_companion(event, context):
    # Only an exception gives `ros2 launch` an exit status of its own.
    if event.returncode not in (0, -signal.SIGINT) and not context.is_shutdown:
        raise RuntimeError("the UAV could not start; the reason is above")


def run(context):
    file = os.path.expanduser(LaunchConfiguration("config").perform(context))
    companion = ExecuteProcess(
        name="cbga",
        cmd=[sys.executable, "-u", "-m", "cbga_ros", "companion", "--", file],
        output="screen",
        output_format="{line}",
        sigterm_timeout=str(GRACE_S + 5),  # time to stop its programs and save the record
        on_exit=fail_with_the_companion,
    )
    return [companion]


def generate_launch_description():
    config = DeclareLaunchArgument(
        "config",
        default_value=str(config_file("companion.yaml")),
        description="this UAV's companion file",
    )
    return LaunchDescription([config, OpaqueFunction(function=run)])
