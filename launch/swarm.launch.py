"""Flies a mission with a whole swarm: `cbga fly`, the ROS way."""

import signal
import sys

from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction
from launch.substitutions import LaunchConfiguration

from cbga_ros.ros.flight_options import command_line, launch_arguments
from cbga_ros.ros.programs import GRACE_S
from launch import LaunchDescription


def fail_with_the_flight(event, context):
    # Only an exception gives `ros2 launch` an exit status of its own.
    if event.returncode not in (0, -signal.SIGINT) and not context.is_shutdown:
        raise RuntimeError("the flight did not succeed; the reason is above")


def fly(context):
    values = {name: LaunchConfiguration(name).perform(context) for name in launch_arguments()}
    flight = ExecuteProcess(
        name="cbga",
        cmd=[sys.executable, "-u", "-m", "cbga_ros", "fly", *command_line(values)],
        output="screen",
        output_format="{line}",
        sigterm_timeout=str(GRACE_S + 5),  # time to stop its programs and save the record
        on_exit=fail_with_the_flight,
    )
    return [flight]


def generate_launch_description():
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in launch_arguments().items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=fly)])
