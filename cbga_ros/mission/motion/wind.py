"""What a wind does to an aircraft's speed over the ground."""

import math

from cbga_ros.mission.model import AgentSpec, Wind

_HOLDABLE_SHARE = 0.9  # of its top speed. In more wind, a gust leaves it nothing to steer with


def can_fly_in(wind: Wind, agent: AgentSpec) -> bool:
    """Whether it can hold its place, and make headway in every direction."""
    return wind.speed_m_s <= _HOLDABLE_SHARE * agent.top_speed_m_s


def in_words(wind: Wind) -> str:
    """Such as "a wind of 6 m/s from 270°"."""
    return f"a wind of {round(wind.speed_m_s, 1):g} m/s from {round(wind.from_deg) % 360}°"


def ground_speed_m_s(airspeed_m_s: float, wind: Wind, east: float, north: float) -> float:
    """The speed along a direction, for an aircraft that leans into the wind to keep to it.

    The direction is a unit vector, or an array of them. It needs a wind in which it can fly.
    """
    wind_east_m_s, wind_north_m_s = wind.velocity_m_s
    tailwind_m_s = wind_east_m_s * east + wind_north_m_s * north
    along_m_s: float = (airspeed_m_s**2 - wind.speed_m_s**2 + tailwind_m_s**2) ** 0.5
    return tailwind_m_s + along_m_s


def airspeed_m_s(velocity_m_s: tuple[float, float, float], wind: Wind) -> float:
    """The level speed through the air, of an aircraft with that velocity over the ground."""
    east_m_s, north_m_s = wind.velocity_m_s
    return math.hypot(velocity_m_s[0] - east_m_s, velocity_m_s[1] - north_m_s)
