"""The pictures of a simulated camera, made small enough for all to stand in one page."""

import base64
import io
import math
from collections.abc import Sequence
from pathlib import Path

from cbga_ros.results.photos import Photo

_ALL_PIXELS = 60_000_000  # of a page's pictures together, which take about 8 MB
_SIDES_PX = (96, 480)  # the least and the most of the longer side
_QUALITY = 70


def thumbnails(photos: Sequence[Photo], folder: Path | None) -> list[str]:
    """A `data:` address for each photo's picture in the record's folder, or "" if it has none."""
    count = sum(bool(photo.image) for photo in photos)
    side_px = min(max(round(math.sqrt(_ALL_PIXELS / max(count, 1))), _SIDES_PX[0]), _SIDES_PX[1])
    return [_thumbnail(folder, p.image, side_px) if folder and p.image else "" for p in photos]


def _thumbnail(folder: Path, name: str, side_px: int) -> str:
    """A record may come from anyone, so it can name only a picture in its own folder."""
    from PIL import Image  # slow to import

    try:
        path = (folder / name).resolve()
        if not (path.is_relative_to(folder.resolve()) and path.is_file()):
            return ""
        with Image.open(path, formats=("JPEG", "PNG")) as image:
            image.thumbnail((side_px, side_px))
            image.convert("RGB").save(small := io.BytesIO(), "JPEG", quality=_QUALITY)
    except (OSError, ValueError, RuntimeError, Image.DecompressionBombError):
        return ""
    return f"data:image/jpeg;base64,{base64.b64encode(small.getvalue()).decode()}"
