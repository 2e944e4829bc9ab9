"""Seeded random choices, of the kinds that a search makes."""

import random


class Dice:
    """Draws from Python's generator, whose `random` gives the same numbers in every release."""

    def __init__(self, rng: random.Random) -> None:
        self._random = rng.random

    def share(self) -> float:
        """From 0 to below 1."""
        return self._random()

    def below(self, count: int) -> int:
        """From 0 to `count` - 1."""
        return int(self.share() * count)
