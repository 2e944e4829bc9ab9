"""The operator's client of the UAVs' services."""
