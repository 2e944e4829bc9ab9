"""The plan and the flight record, written and read."""
