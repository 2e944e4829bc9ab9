"""Flies a mission with a whole swarm: `cbga fly`, the ROS way."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.substitutions import LaunchConfiguration

from cbga_ros.processes.flight.options import command_line, launch_arguments
from cbga_ros.ros.launching import check_arguments, run_cbga


def fly(context):
    check_arguments(context, __file__, launch_arguments())
    values = {name: LaunchConfiguration(name).perform(context) for name in launch_arguments()}
    return run_cbga("fly", *command_line(values))


def generate_launch_description():
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in launch_arguments().items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=fly)])
