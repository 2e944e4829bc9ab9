"""A file by which one program hands lines of JSON to another. Neither ever waits for the other."""

import contextlib
import json
from pathlib import Path
from typing import Any


class Mailbox:
    """One program calls `put`, and the other `take`. Either may start first."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._taken_bytes = 0

    def put(self, value: object) -> None:
        """Add a value. It is lost if the disk is full, which must not end a flight."""
        with contextlib.suppress(OSError), self.path.open("a", encoding="utf-8") as file:
            file.write(f"{json.dumps(value)}\n")

    def take(self) -> list[Any]:
        """The values that were put since the last call."""
        try:
            with self.path.open("rb") as file:
                file.seek(self._taken_bytes)
                text = file.read()
        except FileNotFoundError:
            return []
        whole_lines = text[: text.rfind(b"\n") + 1]
        self._taken_bytes += len(whole_lines)
        values = []
        for line in whole_lines.splitlines():
            with contextlib.suppress(ValueError):  # a full disk has cut it short
                values.append(json.loads(line))
        return values
