"""The user's choice of tiles, which is remembered. Until there is one, no tile is fetched."""

import contextlib
import json
import os
import re
import secrets
from pathlib import Path

from cbga_ros.files import OWNER_ONLY, create_file
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.reading.mistakes import shown
from cbga_ros.report.site import Json
from cbga_ros.results.storage import state_folder
from cbga_ros.station.background.tiles import FileTiles, Tiles
from cbga_ros.station.background.web_tiles import PROVIDERS, Provider, WebTiles

OWN = "own"  # the source that is an address of the user's
_OPTION = "option"  # the source that `--tiles` has given


class Background:
    """A source is "" for none, a key of `PROVIDERS`, `OWN`, or an MBTiles file of the folder."""

    def __init__(self, folder: Path, option: str | None = None) -> None:
        """`option` is that of `--tiles`, and is not remembered. Raises InputError for that."""
        self._folder, self._path = folder, state_folder() / "background.json"
        self._of_option = _tiles_of_option(option) if option else None
        self._own = Provider("", "")
        self._source, self._edition = "", ""
        self.tiles: Tiles | None = None
        with contextlib.suppress(OSError, ValueError, TypeError, KeyError):
            kept = json.loads(self._path.read_text())
            self._own = Provider("", str(kept["address"]), str(kept["credit"]))
            self._use(str(kept["source"]))
        if option:
            self._use(_OPTION)

    def description(self) -> Json:
        """For the page. An address may hold an access key, so it is never given back."""
        choices = {"": "A grid alone"} | {name: each.label for name, each in PROVIDERS.items()}
        choices |= {name: name for name in self._files()}
        choices |= {_OPTION: "That of --tiles"} if self._of_option else {}
        return {
            "source": self._source,
            "choices": list((choices | {OWN: "An address of your own"}).items()),
            "own": {"isKnown": bool(self._own.address), "credit": self._own.credit},
            "tiles": self.tiles and self.tiles.description | {"edition": self._edition},
        }

    def choose(self, source: str, address: str, credit: str) -> None:
        """With `OWN` and no address, the last one stays. Raises InputError."""
        own = Provider("", address or self._own.address, credit)
        if source == OWN:
            WebTiles(own)  # which checks it
            self._own = own
        self._use(source)
        kept = {"source": source, "address": self._own.address, "credit": self._own.credit}
        with contextlib.suppress(OSError):  # a read-only home is no reason to fail
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._path.unlink(missing_ok=True)
            create_file(self._path, json.dumps(kept).encode(), mode=OWNER_ONLY)

    def _use(self, source: str) -> None:
        if source in PROVIDERS or source == OWN:
            self.tiles = WebTiles(PROVIDERS.get(source, self._own))
        elif source in self._files():
            self.tiles = FileTiles(self._folder / source)
        elif source in ("", _OPTION):
            self.tiles = self._of_option if source else None
        else:
            raise InputError(f"there is no background {shown(source)}")
        self._source, self._edition = source, secrets.token_hex(4)

    def _files(self) -> list[str]:
        with contextlib.suppress(OSError):
            return sorted(n for n in os.listdir(self._folder) if n.lower().endswith(".mbtiles"))
        return []


def _tiles_of_option(source: str) -> Tiles:
    try:
        if re.match(r"https?://", source):
            return WebTiles(Provider("", source))
        return FileTiles(Path(source).expanduser())
    except InputError as error:
        raise InputError(f"--tiles: {error}") from None
