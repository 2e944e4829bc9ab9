"""The terrain as a picture of its slopes, to lay under the map."""

import collections
import io
import math

import numpy as np

from cbga_ros.mission.terrain.grid import Terrain
from cbga_ros.report.site import Json

_MOST_PIXELS = 1024  # a side
_CONTRAST = 100  # of 255, for a slope that is steep for this terrain
_offered: collections.deque[tuple[int, Terrain]] = collections.deque(maxlen=8)


def offer_shading(terrain: Terrain | None) -> Json | None:
    """Offer a terrain's picture to the page. Returns its path, and the box that it covers."""
    if terrain is None:
        return None
    checksum = terrain.checksum
    if checksum not in dict(_offered):
        _offered.append((checksum, terrain))
    return {"path": f"shading/{checksum}", "box": terrain.box_m}


def offered_png(checksum: int) -> bytes:
    """The picture of a terrain that was offered lately, or else no bytes."""
    terrain = dict(_offered).get(checksum)
    return shading_png(terrain) if terrain else b""


def shading_png(terrain: Terrain) -> bytes:
    """Its picture, which is lit from the north-west, and darker where the ground is lower."""
    from matplotlib.image import imsave  # slow to import

    rows, columns = (
        np.linspace(0, count - 1, min(count, _MOST_PIXELS)).round().astype(int)
        for count in (terrain.rows, terrain.columns)
    )
    heights_m = terrain.grid_m[np.ix_(rows, columns)]
    northward, eastward = np.gradient(
        heights_m, rows * terrain.step_m[1], columns * terrain.step_m[0]
    )
    away = np.nan_to_num(northward - eastward) / math.sqrt(2)
    slope = np.clip(away / max(float(np.percentile(np.abs(away), 98)), 0.1), -1, 1)
    low_m, high_m = np.nanmin(heights_m), np.nanmax(heights_m)
    depth = (high_m - heights_m) / max(high_m - low_m, 10.0)
    pixels = np.zeros((*heights_m.shape, 4), np.uint8)
    pixels[..., :3] = (70, 98, 62)
    pixels[..., 3] = np.nan_to_num(np.clip(_CONTRAST * (0.2 + 0.7 * slope + 0.1 * depth), 2, 255))
    picture = io.BytesIO()
    imsave(picture, np.ascontiguousarray(pixels[::-1]), format="png")
    return picture.getvalue()
