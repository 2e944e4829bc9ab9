"""Carries what a program prints to its log file, by way of memory.

So a disk that is full, read-only or slow neither ends the program nor holds it up.
"""

import contextlib
import fcntl
import mmap
import os
import re
from pathlib import Path

_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_KEPT_BYTES = 1 << 16  # enough for the stacks of all threads


class Output:
    """The output of one run of a program, which writes it to the descriptor `fd`."""

    def __init__(self, log: Path) -> None:
        self.log = log
        self.is_logged = True  # False once the log lacks some of it
        self.fd = os.memfd_create("output")
        fcntl.fcntl(self.fd, fcntl.F_SETFL, os.O_APPEND)
        self._copied_bytes = 0
        self._latest = b""
        self._append(b"")

    def copy(self, *, is_last: bool = False) -> str:
        """Add the new lines to the log, and return them. The last copy takes half a line too."""
        size_bytes = os.fstat(self.fd).st_size
        if size_bytes < self._copied_bytes:  # a shell's `> /dev/stderr` has emptied it
            self._copied_bytes = 0
        new = os.pread(self.fd, size_bytes - self._copied_bytes, self._copied_bytes)
        if not is_last:
            new = new[: new.rfind(b"\n") + 1]
        if new:
            self._copied_bytes += len(new)
            self._latest = (self._latest + new)[-_KEPT_BYTES:]
            self._append(new)
            self._free_what_is_copied()
        return new.decode(errors="replace")

    def latest_lines(self) -> list[str]:
        """The end of what has been copied, without its colours."""
        return _COLOUR.sub("", self._latest.decode(errors="replace")).strip().splitlines()

    def close(self) -> None:
        """Give the memory back."""
        os.close(self.fd)

    def _append(self, data: bytes) -> None:
        try:
            with self.log.open("ab") as log:
                log.write(data)
        except OSError:
            self.is_logged = False

    def _free_what_is_copied(self) -> None:
        if whole_pages_bytes := self._copied_bytes - self._copied_bytes % mmap.PAGESIZE:
            with contextlib.suppress(OSError), mmap.mmap(self.fd, whole_pages_bytes) as pages:
                pages.madvise(mmap.MADV_REMOVE)
