"""Unpacks a zip archive, such as a KMZ or a zipped shapefile."""

import io
import zipfile
import zlib

from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.limits import MAX_FILE_BYTES

_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # others unpack with no bound on their size
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OverflowError)


def members_of(data: bytes, source: str, suffixes: tuple[str, ...]) -> dict[str, bytes]:
    """The files in it that have such a suffix, by name; none if it is another kind of file."""
    if not data.startswith(b"PK\x03\x04"):
        return {}
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [m for m in archive.infolist() if _is_wanted(m.filename, suffixes)]
            if cause := _objection(members):
                raise MissionError(f"{source}: {cause}")
            # No more than the stated size is unpacked, and a false one fails its checksum.
            return {m.filename: archive.open(m).read(m.file_size + 1) for m in members}
    except MissionError:
        raise
    except _DAMAGE:
        advice = "export it again, or if it is a workbook, save it as CSV"
        raise MissionError(f"{source}: is a damaged archive; {advice}") from None


def _is_wanted(name: str, suffixes: tuple[str, ...]) -> bool:
    is_hidden = name.rpartition("/")[2].startswith(".")  # macOS adds such a twin of each file
    return name.lower().endswith(suffixes) and not is_hidden


def _objection(members: list[zipfile.ZipInfo]) -> str:
    if sum(member.file_size for member in members) > MAX_FILE_BYTES:
        return f"unpacks to more than the limit of {MAX_FILE_BYTES // 2**20} MiB"
    if any(member.flag_bits & 1 or member.compress_type not in _METHODS for member in members):
        return "has a password or an unusual compression; unpack it, and import what it holds"
    return ""
