"""The parts of the UAV node: its clock, parameters, radio, topics and services."""
