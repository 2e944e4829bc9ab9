"""Nodes and what the launch files start. The only package that imports rclpy. Internal."""

import os
import pkgutil

import cbga_ros

# When this runs from the source tree, the generated messages are in another folder.
cbga_ros.__path__ = pkgutil.extend_path(cbga_ros.__path__, "cbga_ros")

# NumPy would start a thread for each core in each node, and our arrays are too small to gain.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
