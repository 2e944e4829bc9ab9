"""Makes terrain of the part of a GeoTIFF or an SRTM tile that a mission needs."""

import math
import os
import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cbga_ros.geometry.arrays import Array
from cbga_ros.mission.geo import to_geo
from cbga_ros.mission.limits import MAX_HEIGHT_M, MAX_TERRAIN_PIXELS
from cbga_ros.mission.model import GeoPoint
from cbga_ros.mission.terrain.grid import (
    Box,
    Terrain,
    TerrainError,
    axes_over_m,
    bilinear,
    usual_step_m,
)

Dataset = Any  # of rasterio

UNITS_M = {"m": 1.0, "dm": 0.1, "cm": 0.01, "mm": 0.001, "ft": 0.3048}
_UNIT_NAMES = {  # as files spell them; the first that a name holds counts
    "ft": r"ft|foot|feet",
    "dm": r"\bdm\b|decimet",
    "cm": r"\bcm\b|centimet",
    "mm": r"\bmm\b|millimet",
    "m": r"\bm\b|\bmet(er|re)|\bma\.?m?\.?s\.?l",
}
_ON_EARTH_M = (-500.0, 9000.0)  # beyond this, a number stands for "no data"
_COARSEST_STEP_M = 10.0  # unless the file's own is coarser
_NODES_PER_PIXEL = 4  # more would keep a ridge hardly any sharper
_ANCHORS = 65  # a side. Between them a projection is straight to within centimetres
_PIXEL_PARTS = 64  # places are rounded to these, so that computers agree on each height
_POOLED_FROM = 1.5  # pixels between samples
_STRIP_PIXELS = 4_000_000
_CLIFF_LACK_M = 2.0  # by which no crest of natural ground is cut off between two nodes
_FILLS_M = (0.0, -1.0, -99.0, -100.0)  # that programs write where they have no height
_FILL_DROP_M = 10.0  # few shores fall so far into the sea from one pixel to the next


def terrain_from_file(
    path: Path, origin: GeoPoint, box_m: Box, unit: str = ""
) -> tuple[Terrain, float]:
    """The ground within the box, and the origin's height above the sea. Raises `TerrainError`.

    An origin that states no height is on the ground. `unit` overrides that of the file's heights.
    """
    if not os.path.isfile(path):  # which, unlike `Path`, takes a name that is too long
        raise TerrainError(f"there is no file {path}")
    try:
        import rasterio
    except ImportError:
        advice = "sudo apt install python3-rasterio, or pip install rasterio"
        raise TerrainError(f"reading it needs rasterio: {advice}") from None
    # Other formats can name further files, and addresses on the network.
    driver = "SRTMHGT" if path.name.lower().endswith((".hgt", ".hgt.zip")) else "GTiff"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(path.absolute(), driver=driver) as dataset:
                _require_heights(dataset)
                return _resampled(dataset, origin, box_m, UNITS_M[unit or _unit_of(dataset)])
    except (
        OSError,  # all that rasterio's own error of reading is, before its release 1.4
        rasterio.errors.RasterioError,
        rasterio.errors.CRSError,
        rasterio._err.CPLE_BaseError,
    ):
        kind = "an SRTM tile under its own name, such as N46E007.hgt"
        kind = kind if driver == "SRTMHGT" else "a GeoTIFF"
        raise TerrainError(f"{path} is damaged, or is not {kind}") from None


def _require_heights(dataset: Dataset) -> None:
    crs = dataset.crs
    if not crs or not (crs.is_geographic or crs.is_projected) or dataset.transform.is_identity:
        raise TerrainError("does not say where on Earth it lies; export it with its CRS")
    if dataset.count > 2:  # a second band may be a mask
        raise TerrainError(f"is a picture of {dataset.count} bands, and not a model of heights")


def _unit_of(dataset: Dataset) -> str:
    """The unit of a file's heights. Where it names none, that is metres."""
    vertical = re.search(r'VERT.*?UNIT\["(.*?)"', dataset.crs.to_wkt())
    if stated := (dataset.units[0] or (vertical[1] if vertical else "")).strip():
        for unit, names in _UNIT_NAMES.items():
            if re.search(names, stated.lower().replace("_", " ")):
                return unit
        if re.search(r"\b(km|kilomet|in\b|inch|yd|yard|fathom)", stated.lower()):
            raise TerrainError(f"has heights in {stated}; convert them to metres")
    if re.search(_UNIT_NAMES["ft"], dataset.crs.linear_units.lower()):
        raise TerrainError(
            "is a map in feet, and its heights have no unit; add unit: ft or unit: m"
        )
    return "m"


def _resampled(
    dataset: Dataset, origin: GeoPoint, box_m: Box, unit_m: float
) -> tuple[Terrain, float]:
    middle_m = np.array([[box_m[0] + box_m[2]], [box_m[1] + box_m[3]]]) / 2
    columns, rows = _pixels(dataset, origin, *(middle_m + np.array([[0, 1, 0], [0, 0, 1]])))
    per_m = [math.hypot(*(axis[1:] - axis[0])) for axis in (columns, rows)]
    if not 0 < min(per_m) <= max(per_m) < math.inf:
        raise _elsewhere(dataset)
    pixel_m = round(1 / min(per_m), 1)
    step_m = min(usual_step_m(box_m), max(math.ceil(pixel_m), _COARSEST_STEP_M))
    step_m = float(max(step_m, pixel_m // _NODES_PER_PIXEL))
    xs, ys = axes_over_m(box_m, step_m)
    anchors_m = np.meshgrid(*(np.linspace(axis[0], axis[-1], _ANCHORS) for axis in (xs, ys)))
    halves = (np.linspace(0, _ANCHORS - 1, 2 * len(axis) - 1) for axis in (xs, ys))
    among = np.meshgrid(*halves, sparse=True)
    columns, rows = (bilinear(axis, *among) for axis in _pixels(dataset, origin, *anchors_m))
    apart = round(step_m / 2 * max(per_m), 1)  # in pixels
    pool = math.floor(apart) + 1 if apart > _POOLED_FROM else 1
    fine_m, is_fill = _sampled_m(dataset, columns, rows, pool, unit_m)
    crested_m, amsl_m = _halved_m(fine_m)
    known = ~np.isnan(amsl_m)
    if not known.any():
        raise _elsewhere(dataset)
    zero_m = origin.alt_amsl_m
    if zero_m is None:
        at_origin = _pixels(dataset, origin, np.zeros(1), np.zeros(1))
        zero_m = round(float(_sampled_m(dataset, *at_origin, 1, unit_m)[0][0]), 2)
        if math.isnan(zero_m):
            raise TerrainError("has no height at the origin; state origin.alt, above the sea")
    if np.abs(amsl_m[known] - zero_m).max() > MAX_HEIGHT_M:
        raise TerrainError(f"is over {MAX_HEIGHT_M:,.0f} m from origin.alt; correct that")
    across, along = (_span(np.asarray(known.any(axis=axis))) for axis in (0, 1))
    corner_m = float(xs[across][0]), float(ys[along][0])
    terrain, crested = (
        Terrain.of(corner_m, (step_m, step_m), heights_m[along, across] - zero_m)
        for heights_m in (amsl_m, crested_m)
    )
    if terrain != crested:  # which is what the fingerprints of release 0.2.0 hold
        terrain = replace(terrain, known_as=crested.checksum)
    is_fill = is_fill[::2, ::2][along, across]
    return replace(terrain, likely_gaps=is_fill if is_fill.any() else None), zero_m


def _halved_m(fine_m: Array) -> tuple[Array, Array]:
    """Every other row and column, raised where that would cut off a crest between them.

    That gives a cliff a lip, half as high as itself. The second grid has none: there each node at a
    cliff is as high as the ground beside it.
    """
    coarse_m, (rows, columns) = fine_m[::2, ::2], fine_m.shape

    def highest_around_m(values_m: Array) -> Array:
        padded_m = np.pad(values_m, 1, mode="edge")
        around_m = [padded_m[i : i + rows : 2, j : j + columns : 2] for i, j in np.ndindex(3, 3)]
        return np.asarray(np.fmax.reduce(around_m))

    between_m = bilinear(coarse_m, np.arange(columns)[None, :] / 2, np.arange(rows)[:, None] / 2)
    lack_m = highest_around_m(np.fmax(fine_m - between_m, 0.0))
    crested_m = coarse_m + lack_m
    is_cliff = (lack_m > _CLIFF_LACK_M) & ~np.isnan(coarse_m)
    return crested_m, np.where(is_cliff, highest_around_m(fine_m), crested_m)


def _likely_fill(heights_m: Array) -> Array:
    """The pixels with a height that often stands for none, if the ground drops to them at once.

    The sea is at 0 too, but most of its shore is low.
    """
    is_fill = np.isin(heights_m, _FILLS_M)
    if not is_fill.any():
        return is_fill
    padded_m = np.pad(heights_m, 1, mode="edge")
    beside_m = padded_m[:-2, 1:-1], padded_m[2:, 1:-1], padded_m[1:-1, :-2], padded_m[1:-1, 2:]
    drops_m = (np.fmax.reduce(beside_m) - heights_m)[is_fill]
    is_sheer = 2 * (drops_m > _FILL_DROP_M).sum() > (drops_m > 0).sum()
    return np.asarray(is_fill & is_sheer)


def _span(is_known: Array) -> slice:
    """The indices from the first that is known to the last; two of them at the least."""
    first, last = np.flatnonzero(is_known)[[0, -1]].tolist()
    return slice(min(first, len(is_known) - 2), max(last + 1, first + 2))


def _pixels(
    dataset: Dataset, origin: GeoPoint, east_m: Array, north_m: Array
) -> tuple[Array, Array]:
    """The column and the row of each place. Whole numbers are the middles of pixels."""
    from rasterio import _err, warp

    places_m = zip(east_m.ravel().tolist(), north_m.ravel().tolist(), strict=True)
    lats_deg, lons_deg = zip(*(to_geo(origin, *place) for place in places_m), strict=True)
    try:
        x, y = map(np.array, warp.transform("EPSG:4326", dataset.crs, lons_deg, lats_deg))
    except _err.CPLE_BaseError:  # beyond what its projection can show
        raise _elsewhere(dataset) from None
    if not np.isfinite(x + y).all():
        raise _elsewhere(dataset)
    if dataset.crs.is_geographic:  # its longitudes may run on past 180 degrees
        x = x + 360 * np.rint(((dataset.bounds.left + dataset.bounds.right) / 2 - x) / 360)
    a, b, c, d, e, f = tuple(~dataset.transform)[:6]
    columns, rows = a * x + b * y + c - 0.5, d * x + e * y + f - 0.5
    return columns.reshape(east_m.shape), rows.reshape(east_m.shape)


def _sampled_m(
    dataset: Dataset, columns: Array, rows: Array, pool: int, unit_m: float
) -> tuple[Array, Array]:
    """Heights at those pixels, or NaN, and whether each is likely to be no height either.

    Each square of `pool` pixels counts as its highest.
    """
    columns, rows = (np.rint(axis * _PIXEL_PARTS) / _PIXEL_PARTS for axis in (columns, rows))
    inside = (np.minimum(columns, rows) >= -0.5) & (columns <= dataset.width - 0.5)
    inside &= rows <= dataset.height - 0.5
    if not inside.any():
        return np.full(columns.shape, np.nan), inside
    (left, right), (top, bottom) = (
        (max(int(axis[inside].min()) - pool, 0), min(int(axis[inside].max()) + 2 + pool, size))
        for axis, size in ((columns, dataset.width), (rows, dataset.height))
    )
    if (count := (right - left) * (bottom - top)) > MAX_TERRAIN_PIXELS:
        cause = f"has {count:,} pixels around the mission, over the limit of {MAX_TERRAIN_PIXELS:,}"
        raise TerrainError(f"{cause}; make it coarser, as with gdalwarp -tr 1 1 -r max")
    strip, strips_m = pool * max(_STRIP_PIXELS // (pool * (right - left)), 1), []
    for first in range(top, bottom, strip):
        window = (first, min(first + strip, bottom)), (left, right)
        values = dataset.read(1, window=window, masked=True).astype(float).filled(np.nan)
        heights_m = (values * dataset.scales[0] + dataset.offsets[0]) * unit_m
        heights_m[(heights_m < _ON_EARTH_M[0]) | (heights_m > _ON_EARTH_M[1])] = np.nan
        for axis in (0, 1):
            heights_m = np.fmax.reduceat(heights_m, range(0, heights_m.shape[axis], pool), axis)
        strips_m.append(heights_m)
    pooled_m = np.pad(np.vstack(strips_m), ((0, 1), (0, 1)), mode="edge")
    x, y = (columns - left - (pool - 1) / 2) / pool, (rows - top - (pool - 1) / 2) / pool
    if pool > 1:  # or a peak would be mixed with the squares beside it
        x, y = np.floor(x + 0.4999), np.floor(y + 0.4999)
    is_fill = inside & (bilinear(_likely_fill(pooled_m), x, y) > 0)
    return np.where(inside, bilinear(pooled_m, x, y), np.nan), is_fill


def _elsewhere(dataset: Dataset) -> TerrainError:
    from rasterio import warp

    west, south, east, north = warp.transform_bounds(dataset.crs, "EPSG:4326", *dataset.bounds)
    covered = f"latitudes {south:.4f} to {north:.4f} and longitudes {west:.4f} to {east:.4f}"
    return TerrainError(f"has no heights where the mission is; it spans {covered}")
