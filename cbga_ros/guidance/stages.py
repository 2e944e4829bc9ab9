"""How far a flight has come."""

import enum


class Manoeuvre(enum.Enum):
    """What the pilot did in its last step."""

    NONE = enum.auto()
    TAKE_OFF = enum.auto()
    CRUISE = enum.auto()
    APPROACH = enum.auto()
    LANDING = enum.auto()


class Stage(enum.Enum):
    """The pilot's own state."""

    GROUND = enum.auto()
    CLIMB = enum.auto()
    CRUISE = enum.auto()
    DESCENT = enum.auto()
    TOUCHDOWN = enum.auto()
