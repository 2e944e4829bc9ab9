"""Nodes and what the launch files start. The only package that imports rclpy. Internal."""

import pkgutil

import cbga_ros

# When this runs from the source tree, the generated messages are in another folder.
cbga_ros.__path__ = pkgutil.extend_path(cbga_ros.__path__, "cbga_ros")
