"""Adds up the fields of a message as CDR lays them out: each number aligned to its own width."""

LENGTH_BYTES = 4  # before each string and each array of variable length


class FieldSizer:
    """For numbers of that `width`, or else `nested` messages, or else text."""

    def __init__(
        self, name: str, width: int, nested: "Sizer | None", is_tuple: bool, is_sequence: bool
    ) -> None:
        self._name, self._width, self._nested = name, width, nested
        self._is_tuple, self._is_sequence = is_tuple, is_sequence

    def end_of(self, message: object, offset: int) -> int:
        """Where the field ends, if the one before it ends at `offset`."""
        if self._is_sequence:
            offset = _after(offset, LENGTH_BYTES, 1)
        if self._width:
            count = len(getattr(message, self._name)) if self._is_tuple else 1
            return _after(offset, self._width, count) if count else offset
        value = getattr(message, self._name)
        for item in value if self._is_tuple else [value]:
            if self._nested is None:
                offset = _after(offset, LENGTH_BYTES, 1) + len(item.encode()) + 1
            else:
                offset = self._nested.end_of(item, offset)
        return offset


class Sizer:
    """For one kind of message."""

    def __init__(self) -> None:
        self.fields: list[FieldSizer] = []

    def end_of(self, message: object, offset: int) -> int:
        """Where the message ends, if it begins at `offset`."""
        for field in self.fields:
            offset = field.end_of(message, offset)
        return offset


def _after(offset: int, width: int, count: int) -> int:
    return offset + -offset % width + width * count
