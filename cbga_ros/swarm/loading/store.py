"""The mission that a UAV is to fly: the last one loaded, until its own file changes."""

import base64
import json
from dataclasses import replace
from pathlib import Path

from cbga_ros.files import replace_file
from cbga_ros.mission.checks import require_flyable
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission
from cbga_ros.mission.writer import fingerprint
from cbga_ros.swarm.loading.messages import Edition
from cbga_ros.swarm.loading.transfer import edition_of, pack_mission, unpack_mission

_VERSION = 1


class MissionStore:
    """Keeps the loaded mission in a JSON file beside the journal. Making one writes nothing."""

    def __init__(self, journal: Path, given: Mission, uav: str) -> None:
        """`given` is the mission of the UAV's own file."""
        self.path = journal.with_name(f"{journal.stem}.mission.json")
        self._given, self._given_packed, self._uav = given, pack_mission(given), uav
        self.mission, self.packed = given, self._given_packed
        self.edition = edition_of(self.packed, 0, 0)
        self._is_outdated = False
        if self.path.exists():
            self._recover()

    @property
    def fingerprint(self) -> int:
        """The fingerprint of this loading of the mission.

        It differs for each loading, so that nothing of an earlier flight counts in the next.
        """
        return fingerprint(self.mission) ^ self.edition.token

    def drop_outdated(self) -> None:
        """Erase a loaded mission if the UAV's own file has changed since.

        Otherwise it would come back if that change were undone.
        """
        if self._is_outdated:
            self._write(self.edition, self.packed)

    def take(self, edition: Edition, packed: bytes) -> None:
        """Check a mission and store it. Raises InputError, and then changes nothing."""
        mission = self._checked(packed)
        self._write(edition, packed)
        self.mission, self.packed, self.edition = mission, packed, edition

    def _checked(self, packed: bytes) -> Mission:
        mission, given = unpack_mission(packed), self._given
        if all(agent.id != self._uav for agent in mission.agents):
            if fingerprint(mission) != fingerprint(given):
                raise InputError(f"the mission has no agent {self._uav}")
            own = (agent for agent in given.agents if agent.id == self._uav)  # it joins in flight
            mission = replace(mission, agents=(*mission.agents, *own))
        if given.rules.origin and not mission.rules.origin:
            raise InputError("the mission has no origin; add origin: {lat: ..., lon: ...}")
        require_flyable(mission)
        return mission

    def _recover(self) -> None:
        try:
            document = json.loads(self.path.read_bytes())
            if document["version"] != _VERSION:
                raise ValueError(f"version {document['version']} needs a newer cbga_ros")
            serial, token = int(document["serial"]), int(document["token"])
            packed, replaced = (base64.b64decode(document[key]) for key in ("mission", "replaced"))
            # Packed anew, since another release may have written the same mission otherwise.
            is_current = document["uav"] == self._uav and self._given_packed in (
                replaced,
                pack_mission(unpack_mission(replaced)),
            )
            if token and is_current:
                self.mission, self.packed = self._checked(packed), packed
        except (OSError, ValueError, KeyError, TypeError, InputError) as error:
            raise InputError(
                f"{self.path}: cannot read this loaded mission ({error}). "
                "Move it away to fly the mission file."
            ) from error
        self._is_outdated = bool(token) and not is_current
        self.edition = edition_of(self.packed, serial, token if is_current else 0)

    def _write(self, edition: Edition, packed: bytes) -> None:
        document = {
            "version": _VERSION,
            "uav": self._uav,
            "serial": edition.serial,
            "token": edition.token,
            "mission": base64.b64encode(packed).decode(),
            "replaced": base64.b64encode(self._given_packed).decode(),
        }
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            replace_file(self.path, json.dumps(document).encode())
        except OSError as error:
            raise InputError(f"{self.path}: cannot store the mission: {error.strerror}") from error
