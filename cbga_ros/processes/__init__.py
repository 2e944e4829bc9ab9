"""Starts and watches the programs of a flight or a companion. Imports no ROS. Internal."""
