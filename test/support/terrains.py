"""Made-up ground, as a function of east and north, as a mission's points, and as files."""

import math

import numpy as np

from cbga_ros.mission.geo import EARTH_RADIUS_M

ORIGIN = {"lat": 46.5, "lon": 7.5, "alt": 600}


def ridge(north_m=100, height_m=40, half_width_m=30):
    """It runs from west to east, with a sharp crest."""
    return lambda east, north: height_m * np.maximum(1 - abs(north - north_m) / half_width_m, 0)


def hill(east, north):
    return 80 * np.exp(-((east - 150) ** 2 + (north - 300) ** 2) / 150**2) + 0.05 * east


def points(ground, west=-100, south=-50, east=100, north=250, step=10):
    """The value of the key `terrain`."""
    places = [(e, n) for e in range(west, east + 1, step) for n in range(south, north + 1, step)]
    return {"points": [[e, n, round(float(ground(e, n)), 2)] for e, n in places]}


def _amsl_m(ground, lats, lons):
    metres = math.radians(EARTH_RADIUS_M)
    east = (lons - ORIGIN["lon"]) * metres * np.cos(np.radians(lats))
    return ORIGIN["alt"] + ground(east, (lats - ORIGIN["lat"]) * metres)


def geotiff(path, ground, crs="EPSG:4326", pixel=0.0001, size=200, change=None, **profile):
    """Centred on the origin. `change` turns the heights into what the file holds."""
    import rasterio
    from rasterio import transform, warp

    (x,), (y,) = warp.transform("EPSG:4326", crs, [ORIGIN["lon"]], [ORIGIN["lat"]])
    offsets = (np.arange(size) + 0.5 - size / 2) * pixel
    xs, ys = np.meshgrid(x + offsets, y - offsets)
    lons, lats = np.reshape(warp.transform(crs, "EPSG:4326", xs.ravel(), ys.ravel()), (2, size, -1))
    heights = _amsl_m(ground, lats, lons)
    affine = transform.Affine(pixel, 0, x - size / 2 * pixel, 0, -pixel, y + size / 2 * pixel)
    profile = {"count": 1, "dtype": "float32", "crs": crs, "transform": affine} | profile
    with rasterio.open(path, "w", "GTiff", size, size, **profile) as dataset:
        dataset.write((change(heights) if change else heights).astype(profile["dtype"]), 1)
    return path


def srtm_tile(folder, ground):
    """Of three seconds of arc, written with no help from the library that reads it."""
    lons, lats = np.meshgrid(np.linspace(7, 8, 1201), np.linspace(47, 46, 1201))
    np.rint(_amsl_m(ground, lats, lons)).astype(">i2").tofile(folder / "N46E007.hgt")
    return folder / "N46E007.hgt"
