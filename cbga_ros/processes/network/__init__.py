"""DDS domains and settings, and names on the ROS graph."""
