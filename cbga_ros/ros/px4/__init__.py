"""PX4 on ROS 2: its topics in each release, the link to it, and the built-in vehicle."""
