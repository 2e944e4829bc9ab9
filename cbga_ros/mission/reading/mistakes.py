"""Collects what is wrong with a file, so that the user can mend it all at once."""

import difflib
from collections.abc import Callable, Iterable, Mapping

from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.limits import MAX_MISTAKES

Field = tuple[str | int, ...]  # keys and indices, from the top of a document


class Line(int):
    """A line's number. It begins the field of a value in a table, where an index says less."""


class Mistakes:
    """The mistakes in one source, each as `file:line: field: cause`."""

    def __init__(self, source: str, line_of: Callable[[Field], int] = lambda _: 0) -> None:
        self.source = source
        self._line_of = line_of
        self._found: list[tuple[int, str]] = []

    def __len__(self) -> int:
        return len(self._found)

    def add(self, field: Field, cause: str, line: int = 0) -> None:
        """Note a mistake. Raises once there are too many to be worth listing."""
        if len(self._found) == MAX_MISTAKES:
            raise MissionError(f"{self._text()}\n{self.source}: and more; mend these first")
        found = self._located(field, cause, line)
        if found not in self._found:
            self._found.append(found)

    def remark(self, field: Field, text: str) -> str:
        """The text with its place, for what is no mistake."""
        return self._located(field, text, 0)[1]

    def raise_any(self) -> None:
        """Raise `MissionError` if anything was noted."""
        if self._found:
            raise MissionError(self._text())

    def _located(self, field: Field, text: str, line: int) -> tuple[int, str]:
        if field and isinstance(field[0], Line):
            line, field = field[0], field[1:]
        line = line or self._line_of(field)
        place = f"{self.source}:{line}" if line else self.source
        return line, ": ".join(filter(None, (place, field_name(field), text)))

    def _text(self) -> str:
        return "\n".join(text for _, text in sorted(self._found, key=lambda found: found[0]))


def field_name(field: Field) -> str:
    """A field as messages name it, such as `tasks[2].window`."""
    if field and isinstance(field[0], Line):
        return f"line {field[0]}"
    parts = (f"[{part}]" if isinstance(part, int) else f".{_printable(part)}" for part in field)
    return "".join(parts).removeprefix(".")


def shown(value: object) -> str:
    """A value as a message quotes it: short, and on one line."""
    if isinstance(value, Mapping):
        return "keys and values"
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}"
    return "nothing" if value is None or value == "" else f'"{_printable(str(value))}"'


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as `1 task` or `2 tasks`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def nearest(word: str, choices: Iterable[str], likeness: float = 0.6) -> str | None:
    """The choice that `word` may be a misspelling of."""
    folded = {choice.casefold(): choice for choice in choices}
    matches = difflib.get_close_matches(word[:100].casefold(), folded, n=1, cutoff=likeness)
    return folded[matches[0]] if matches else None


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """The end of a message, if a choice is near."""
    match = nearest(word, choices)
    return f'; did you mean "{match}"?' if match else ""


def _printable(text: str) -> str:
    short = text if len(text) <= 70 else text[:67] + "..."
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in short)
