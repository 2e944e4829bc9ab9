"""Writes GeoJSON, for QGIS and for web maps."""

import json
from collections.abc import Sequence
from typing import Any

from cbga_ros.interchange.exporters.features import Feature, Shape, about_heights


def geojson_text(features: Sequence[Feature]) -> str:
    """One collection, with a feature on each line."""
    lines = (json.dumps(_document(feature), ensure_ascii=False) for feature in features)
    head = f'"type": "FeatureCollection", "description": {json.dumps(about_heights(features))}'
    return "{" + head + ', "features": [\n' + ",\n".join(lines) + "\n]}\n"


def _document(feature: Feature) -> dict[str, Any]:
    lines = feature.lines
    coordinates = {Shape.POINT: lines[0][0], Shape.LINE: lines[0], Shape.POLYGON: lines}
    properties: dict[str, Any] = {"name": feature.name, **feature.properties}
    if feature.times_s:
        properties["times_s"] = feature.times_s
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": feature.shape.value, "coordinates": coordinates[feature.shape]},
    }
