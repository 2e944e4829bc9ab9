"""Part of a team, which remembers what each further kit makes of it."""

from collections.abc import Callable


class PartialTeam:
    """One that the fleet could complete, known only by its members' kits."""

    def __init__(
        self, is_whole: bool, kinds: int, grow: "Callable[[int], PartialTeam | None]"
    ) -> None:
        self.is_whole, self._grow = is_whole, grow
        self._grown: list[PartialTeam | None] = [self] * kinds  # itself: not worked out yet

    def joined_by(self, kit: int) -> "PartialTeam | None":
        """The partial team with one more member, or None if no team could hold them all."""
        if self._grown[kit] is self:
            self._grown[kit] = self._grow(kit)
        return self._grown[kit]
