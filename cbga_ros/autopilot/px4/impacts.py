"""Notices that an aircraft has hit something, although it may bounce off and stay upright."""

import math

from cbga_ros.autopilot.px4.messages import VehicleLocalPosition

_MOST_ACCELERATION_M_S2 = 20.0  # twice what PX4's greatest tilt gives, which leaves room for gusts
_MOST_CORRECTION_M_S = 2.0  # of an estimate that is not reset, and more than any touchdown


def is_impact(before: VehicleLocalPosition, after: VehicleLocalPosition) -> bool:
    """Whether the velocity has changed between two estimates by more than flight can explain."""
    elapsed_s = (after.timestamp - before.timestamp) * 1e-6
    change_m_s = math.hypot(after.vx - before.vx, after.vy - before.vy, after.vz - before.vz)
    if not (
        elapsed_s > 0 and change_m_s > _MOST_CORRECTION_M_S + _MOST_ACCELERATION_M_S2 * elapsed_s
    ):
        return False
    are_valid = all(sample.xy_valid and sample.z_valid for sample in (before, after))
    return are_valid and _resets(before) == _resets(after)


def _resets(sample: VehicleLocalPosition) -> tuple[int, ...]:
    of_position = sample.xy_reset_counter, sample.z_reset_counter
    return (*of_position, sample.vxy_reset_counter, sample.vz_reset_counter)
