"""What can be exported, and as what. The commands' help reads this, so it imports nothing."""

SUFFIXES = (".geojson", ".kml", ".gpx", ".csv")
LAYERS = (
    "photos",
    "missed",
    "finds",
    "tasks",
    "loads",
    "passes",
    "coverage",
    "fence",
    "pads",
    "tracks",
)
