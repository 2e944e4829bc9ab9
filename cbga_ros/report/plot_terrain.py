"""Draws the ground under a map: darker where it is higher, with contours."""

from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D

from cbga_ros.mission.terrain.grid import Terrain

_SAMPLES = 240  # along each side of the map, which is about one to three pixels
_CONTOURS = 8
_LEAST_RELIEF_M = 1.0  # flatter ground shows nothing
_CONTOUR_COLOUR = "#8a6d4b"
_SHADES = LinearSegmentedColormap.from_list("ground", ["#fdfcf8", "#d9cdb8"])


def draw_terrain(axes: Any, terrain: Terrain) -> list[Line2D]:
    """Fill the axes' present view, and return the legend's keys. Unknown ground stays blank."""
    left_m, right_m, bottom_m, top_m = view = (*axes.get_xlim(), *axes.get_ylim())
    easts_m = np.linspace(left_m, right_m, _SAMPLES)
    norths_m = np.linspace(bottom_m, top_m, _SAMPLES)
    east_m, north_m = np.meshgrid(easts_m, norths_m)
    up_m, is_unknown = terrain.heights_m(east_m, north_m), ~terrain.knows(east_m, north_m)
    if is_unknown.all() or np.ptp(up_m[~is_unknown]) < _LEAST_RELIEF_M:
        return []
    known_m = np.ma.masked_array(up_m, is_unknown)
    axes.imshow(known_m, cmap=_SHADES, origin="lower", extent=view, zorder=0)
    look = {"colors": _CONTOUR_COLOUR, "linewidths": 0.6, "linestyles": "solid", "zorder": 0.5}
    contours = axes.contour(east_m, north_m, known_m, levels=_CONTOURS, **look)
    axes.clabel(contours, fmt="%g", fontsize=7)
    return [Line2D([], [], color=_CONTOUR_COLOUR, linewidth=0.8, label="ground (m up)")]
