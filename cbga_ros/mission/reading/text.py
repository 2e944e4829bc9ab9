"""The one place where a file becomes text, however it was saved."""

import codecs
import logging
import os
import re

from cbga_ros.mission.errors import MissionError, UnknownEncoding
from cbga_ros.mission.limits import MAX_FILE_BYTES

KEY_PREFIX = "cbga-key-1-"  # of a swarm key, which no message about a mistake may quote
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ARCHIVES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]+")


def read_text(
    path: str | os.PathLike[str], encoding: str | None = None, max_bytes: int = MAX_FILE_BYTES
) -> str:
    """The file's text, with plain line ends and no byte-order mark."""
    return decode_text(read_bytes(path, max_bytes), str(path), encoding)


def read_bytes(path: str | os.PathLike[str], max_bytes: int = MAX_FILE_BYTES) -> bytes:
    """The file's content, if it is within the limit."""
    try:
        with open(path, "rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise MissionError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > max_bytes:
        raise MissionError(f"{path}: is over the limit of {max_bytes // 2**20} MiB")
    return data


def decode_text(data: bytes, source: str, encoding: str | None = None) -> str:
    """The text of bytes that have been read already, as `read_text` would give it."""
    if data.startswith(_ARCHIVES):
        raise MissionError(f"{source}: is a workbook or an archive; save it as CSV, or unpack it")
    if data.startswith(b"{\\rtf"):
        raise MissionError(f"{source}: is rich text; save it as plain text")
    text = _decode(data, source, encoding or _marked_encoding(data))
    text = text.lstrip("\ufeff").rstrip("\0\x1a")  # some DOS tools end a file with Ctrl-Z
    if text.lstrip().startswith(KEY_PREFIX):
        raise MissionError(f"{source}: is a swarm key, which only radio.key may name")
    if "\0" in text:
        raise MissionError(f"{source}: is not a text file")
    text = re.sub(r"\r\r?\n|\r", "\n", text)
    # As copied out of a chat or a README. The lines stay, so that their numbers do.
    return re.sub(r"(?m)^```\w*$", "", text) if text.startswith("```") else text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode(data: bytes, source: str, encoding: str | None) -> str:
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise MissionError(f"{source}: there is no encoding called {encoding}") from None
    except UnicodeError:
        if encoding:
            raise MissionError(f"{source}: is not text in {encoding}") from None
    return _decode_legacy(data, source)


def _decode_legacy(data: bytes, source: str) -> str:
    """Decode Western text, with an accent here and there. Refuse other code pages."""
    # Rows pasted together may differ in encoding, so what is valid UTF-8 stays.
    mixed = data.decode(errors="surrogateescape")
    for run in re.finditer(r"[^\0-\x7f]+", mixed):
        if _STRAY_BYTE.search(run[0]) and (len(run[0]) > 3 or "\ufffd" in _as_western(run[0])):
            line = mixed.count("\n", 0, run.start()) + 1
            raise UnknownEncoding(f"{source}:{line}: is in an unknown encoding; save it as UTF-8")
    text = _as_western(mixed)
    example = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text)
    logging.getLogger(__name__).warning(
        '%s: is not UTF-8, so it was read as Windows-1252; if "%s" is wrong, save it as UTF-8',
        source,
        example[0] if example else "",
    )
    return text


def _as_western(text: str) -> str:
    return _STRAY_BYTE.sub(
        lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", "replace"), text
    )
