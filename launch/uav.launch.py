"""Runs one real UAV on its companion computer: `cbga companion`, the ROS way."""

import os

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.substitutions import LaunchConfiguration

from cbga_ros.processes.flight.options import config_file
from cbga_ros.ros.launching import check_arguments, run_cbga


def run(context):
    check_arguments(context, __file__, ["config"])
    file = os.path.expanduser(LaunchConfiguration("config").perform(context))
    return run_cbga("companion", "--", file)


def generate_launch_description():
    config = DeclareLaunchArgument(
        "config",
        default_value=str(config_file("companion.yaml")),
        description="this UAV's companion file",
    )
    return LaunchDescription([config, OpaqueFunction(function=run)])
