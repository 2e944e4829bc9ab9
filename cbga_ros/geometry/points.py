"""Places in the fleet frame: metres east, north and up from the mission's origin."""

Point = tuple[float, float, float]
Polygon = tuple[tuple[float, float], ...]  # corners on the ground, east and north
