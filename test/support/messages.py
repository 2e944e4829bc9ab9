"""Random swarm messages: well typed, and otherwise nonsense."""

import dataclasses
import enum
import typing


def draw(kind, rng):
    """Any value of this type that every width of field can hold exactly."""
    if parts := typing.get_args(kind):
        count = rng.randrange(4) if ... in parts else len(parts)
        return tuple(draw(parts[0], rng) for _ in range(count))
    if dataclasses.is_dataclass(kind):
        return kind(**{name: draw(hint, rng) for name, hint in typing.get_type_hints(kind).items()})
    if issubclass(kind, enum.Enum):
        return rng.choice(list(kind))
    if kind is bytes:
        return rng.randbytes(rng.choice([0, 0, 99]))
    return {
        bool: rng.random() < 0.5,
        int: rng.randrange(256),
        float: rng.choice([rng.randrange(-999, 999) / 4, float("inf"), 3]),
        str: "".join(rng.choices("uav é无", k=rng.randrange(9))),
    }[kind]
