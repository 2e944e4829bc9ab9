"""Points, vectors and polygons in the fleet frame. They know no mission. Internal."""
