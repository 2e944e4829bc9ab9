"""What several keys share: their limits, and the words that people write for them by mistake."""

from __future__ import annotations

from cbga_ros.mission import limits
from cbga_ros.mission.keys import Bounds

MAX_ID_BYTES = 64  # ids travel as text, in messages that must fit one packet
VISIT_SUFFIX_BYTES = len("#1000")
SPEED = Bounds(limits.MIN_SPEED_M_S, limits.MAX_SPEED_M_S)
HEIGHT = Bounds(-limits.MAX_HEIGHT_M, limits.MAX_HEIGHT_M)
BEARING = Bounds(-360, 360)
LATITUDE = Bounds(-90, 90)
LONGITUDE = Bounds(-180, 180)
ANY_NUMBER = Bounds(-limits.MAX_NUMBER)
POSITIVE_OR_UNLIMITED = Bounds(above_low=True, infinite=True)
WORDS_FOR_POSITION = ("pos", "location", "start", "home", "lat", "lon", "alt", "x", "y", "z")
WORDS_FOR_EQUIPMENT = ("payload", "sensors", "capabilities")
WORDS_FOR_AGENTS = ("uavs", "drones", "vehicles", "fleet", "team", "team_size")
