"""The image files that go with a record's photos."""

import contextlib
import shutil
from dataclasses import replace
from pathlib import Path

from cbga_ros.mission.errors import InputError
from cbga_ros.processes.children.mailbox import Mailbox
from cbga_ros.processes.network import names
from cbga_ros.results.photos import Photo
from cbga_ros.results.record import FlightRecord


class Pictures:
    """Asks a simulator for an image of each photo. One with no camera saves none."""

    def __init__(self, shots: Mailbox, record_path: Path) -> None:
        self._shots, self._record_path = shots, record_path
        self._images: dict[Photo, str] = {}

    def shoot(self, photo: Photo) -> None:
        """Ask for the image of a photo that has just been taken."""
        if photo not in self._images:
            name = f"{len(self._images) + 1:05d}-{names.ros_name(photo.uav)}.jpg"
            self._images[photo] = image = f"{_folder_name(self._record_path)}/{name}"
            self._shots.put({"uav": photo.uav, "file": str(self._record_path.parent / image)})

    def attached_to(self, record: FlightRecord) -> FlightRecord:
        """The record, in which each photo names its image if that has been saved."""
        folder = self._record_path.parent
        saved = {photo: name for photo, name in self._images.items() if (folder / name).exists()}
        photos = (replace(photo, image=saved.get(photo, "")) for photo in record.photos)
        return replace(record, photos=tuple(photos))


def save_with_pictures(record: FlightRecord, original: Path, path: Path) -> Path:
    """Save a copy of the record at `original`, with its images beside it. Raises InputError."""
    photos = []
    try:
        for photo in record.photos:
            image = photo.image and f"{_folder_name(path)}/{Path(photo.image).name}"
            if image:
                (path.parent / image).parent.mkdir(exist_ok=True)
                with contextlib.suppress(shutil.SameFileError):
                    shutil.copyfile(original.parent / photo.image, path.parent / image)
            photos.append(replace(photo, image=image))
    except OSError as error:
        cause = f"cannot copy the photos: {error.strerror}. The flight is kept in {original}"
        raise InputError(f"{error.filename}: {cause}") from error
    return replace(record, photos=tuple(photos)).save(path)


def _folder_name(record_path: Path) -> str:
    return f"{record_path.stem}-photos"
