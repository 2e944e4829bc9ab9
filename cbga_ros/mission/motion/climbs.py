"""What the ground adds to legs, worked out for many at once."""

from collections.abc import Sequence

import numpy as np

from cbga_ros.geometry.arrays import Array
from cbga_ros.mission.model import AgentSpec
from cbga_ros.mission.terrain.ways import Surface

# Of each straight part. They crowd at its ends, where a UAV has the least time to climb.
_SHARES = (1 - np.cos(np.linspace(0, np.pi, 40))) / 2
_LEGS_AT_ONCE = 500  # to stay in the cache


def over_the_ground(
    terrain: Surface, height_m: float, agent: AgentSpec, way: Sequence[Array], ends_m: Array
) -> Array:
    """The seconds and metres that `ways.clearing` adds to an even slope between `ends_m`.

    `way` holds the easts and norths of each corner in turn, and all arrays broadcast together.
    """
    arrays = np.broadcast_arrays(*ends_m, *(axis for corner in way for axis in corner[:2]))
    table = np.reshape(arrays, (len(arrays), -1, 1))
    added = np.zeros((2, table.shape[1]))
    for first in range(0, table.shape[1], _LEGS_AT_ONCE):
        block = slice(first, first + _LEGS_AT_ONCE)
        start_m, end_m, *axes = table[:, block]
        along_m, up_m = _profile(terrain, axes[::2], axes[1::2])
        up_m += height_m
        up_m[:, :1], up_m[:, -1:] = start_m, end_m
        # The way bends where the climb has cost the most time, at the top, and likewise going down.
        gained_m = along_m / agent.cruise_m_s
        bends = [(up_m - rate * gained_m).argmax(axis=1) for rate in _rates_m_s(agent)]
        last = np.full(len(up_m), up_m.shape[1] - 1)
        legs, bent = np.arange(len(up_m))[:, None], np.column_stack([0 * last, *bends, last])
        over, even = (_cost(along_m[legs, k], up_m[legs, k], agent) for k in (bent, [0, -1]))
        added[:, block] = np.maximum(over - even, 0.0)
    return added.reshape(2, *arrays[0].shape)


def _rates_m_s(agent: AgentSpec) -> tuple[float, ...]:
    return agent.climb_m_s, agent.climb_m_s / 2, 0.0, -agent.descent_m_s


def _profile(terrain: Surface, easts: list[Array], norths: list[Array]) -> tuple[Array, Array]:
    """For each leg, a row of distances along it and one of the ground's heights there."""
    along_m, up_m, flown_m = [], [], np.zeros(1)
    for e0, n0, e1, n1 in zip(easts, norths, easts[1:], norths[1:], strict=False):
        up_m.append(terrain.heights_m(e0 + (e1 - e0) * _SHARES, n0 + (n1 - n0) * _SHARES))
        along_m.append(flown_m + np.hypot(e1 - e0, n1 - n0) * _SHARES)
        flown_m = along_m[-1][:, -1:]
    return np.hstack(along_m), np.hstack(up_m)


def _cost(along_m: Array, up_m: Array, agent: AgentSpec) -> Array:
    rises_m = np.diff(up_m)
    lengths_m = np.hypot(np.diff(along_m), rises_m)
    vertical_s = np.maximum(rises_m / agent.climb_m_s, -rises_m / agent.descent_m_s)
    seconds = np.maximum(lengths_m / agent.cruise_m_s, vertical_s)
    return np.array([seconds.sum(axis=1), lengths_m.sum(axis=1)])
