"""Reads the companion file."""

import ipaddress
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from cbga_ros.allocation.algorithms import BUILT_IN, algorithm_named, anchored
from cbga_ros.autopilot.interface import LEAST_LOW_BATTERY
from cbga_ros.mission.checks import require_flyable
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.limits import MAX_AGENTS
from cbga_ros.mission.model import Mission
from cbga_ros.mission.reading.document import parse_document
from cbga_ros.mission.reading.fields import Bounds, Fields, read_name
from cbga_ros.mission.reading.mistakes import shown
from cbga_ros.mission.reading.reader import load_mission
from cbga_ros.mission.reading.text import KEY_PREFIX, read_text
from cbga_ros.radio.key import is_exposed, read_key

VERSION = 1
_BITS_PER_BYTE = 10  # on a serial line, with its start and stop bits
_DOMAIN = Bounds(0, 232)
_NUMBER_PARAMETERS = {
    "muster_timeout": Bounds(),
    "max_pad_error": Bounds(),
    "battery_reserve": Bounds(0, 1),
    "effort": Bounds(),
}
PARAMETERS = ("fleet_size", *_NUMBER_PARAMETERS, "algorithm")  # the node's that the file may set


@dataclass(frozen=True)
class Px4Config:
    """The link to PX4. With neither `serial` nor `udp`, the user starts the XRCE agent."""

    namespace: str = "/"
    domain: int = 0
    serial: str = ""
    baud: int = 921600
    udp: int = 0
    interface: str = ""  # by which PX4 reaches that port, besides loopback


@dataclass(frozen=True)
class RadioConfig:
    """The radio's settings, which are the same on every UAV and on the operator's computer."""

    network: str
    domain: int = 42
    peers: tuple[str, ...] = ()  # empty: found by multicast
    displays: bool = False
    key: str = ""  # the path of its file


@dataclass(frozen=True)
class Companion:
    """What a companion file says."""

    path: Path
    id: str
    mission_path: Path
    px4: Px4Config
    radio: RadioConfig
    parameters: dict[str, float | str] = field(default_factory=dict)

    @property
    def battery_reserve(self) -> float | None:
        """The reserve that the file sets in place of the mission's, if it does."""
        reserve = self.parameters.get("battery_reserve")
        return None if reserve is None else float(reserve)

    def warnings(self) -> Iterator[str]:
        """A sentence for each setting that is allowed, but unwise."""
        if self.radio.key and is_exposed(Path(self.radio.key)):
            yield f"radio.key: others can read or change it: chmod 600 {self.radio.key}"
        if self.px4.baud < Px4Config.baud:
            yield (
                f"px4.baud: {self.px4.baud} carries {self.px4.baud / _BITS_PER_BYTE / 1000:.0f} "
                "kB/s, and PX4 sends about 50. A late position makes the node let go of the "
                f"aircraft: use {Px4Config.baud}, here and in PX4"
            )
        if self.battery_reserve is not None and self.battery_reserve <= LEAST_LOW_BATTERY:
            yield (
                f"parameters.battery_reserve: PX4 calls a battery low at {LEAST_LOW_BATTERY} or "
                f"sooner, and will warn before it reaches {self.battery_reserve:g}"
            )

    def read_key(self) -> bytes:
        """The swarm key, or no bytes if the file names none. Raises InputError."""
        try:
            return read_key(Path(self.radio.key)) if self.radio.key else b""
        except InputError as error:
            raise InputError(f"{self.path}: radio.key: {error}") from None

    def load_mission(self) -> Mission:
        """Read the file's mission. Raises InputError unless this UAV may fly it on hardware."""
        mission = load_mission(self.mission_path)
        require_flyable(mission, str(self.mission_path))
        ids = [agent.id for agent in mission.agents]
        if self.id not in ids:
            raise InputError(
                f"{self.path}: id: {self.mission_path} has no agent {shown(self.id)}, "
                f"only {', '.join(ids)}"
            )
        if mission.rules.origin is None:
            raise InputError(
                f"{self.mission_path}: origin: is missing; real UAVs need it to know where they "
                "and the others stand. Add origin: {lat: ..., lon: ...}"
            )
        return mission


def load_companion(path: Path) -> Companion:
    """Read a companion file, but not its mission. Raises InputError with all its mistakes."""
    if KEY_PREFIX in (text := read_text(path)):
        raise InputError(f"{path}: holds a swarm key; under radio.key, name the key's file instead")
    document, mistakes = parse_document(text, str(path))
    if isinstance(document, dict) and "agents" in document:
        raise InputError(f"{path}: is a mission; name the companion file that points to it")
    keys = ("version", "id", "mission", "px4", "radio", "dock", "parameters")
    top = Fields(document, (), mistakes, keys)
    if (version := _whole(top, "version", VERSION, Bounds())) != VERSION:
        raise InputError(f"{path}: version: is {version}, but this release reads {VERSION}")
    uav = ""
    if top.values.get("id") is not None or top.require("id", "uav1"):  # `null` is a name here
        uav = read_name(top.values["id"], ("id",), mistakes)
    top.require("mission", "mission.yaml")
    mission_path = path.parent / Path(_text(top, "mission")).expanduser()
    px4 = _px4(top.section("px4", ("namespace", "domain", "serial", "baud", "udp", "interface")))
    radio_fields = top.section("radio", ("network", "domain", "peers", "displays", "key"))
    radio = _radio(radio_fields, path.parent)
    if radio.domain == px4.domain and not mistakes:
        radio_fields.note("domain", f"must differ from px4.domain, which is also {px4.domain}")
    parameters = _parameters(top.section("parameters", (*PARAMETERS, "auto_start")), path.parent)
    if top.flag("dock"):
        parameters["dock"] = True
    mistakes.raise_any()
    return Companion(
        path=path, id=uav, mission_path=mission_path, px4=px4, radio=radio, parameters=parameters
    )


def _px4(fields: Fields) -> Px4Config:
    namespace = "/" + _text(fields, "namespace").strip("/")
    if not re.fullmatch(r"/|(/[A-Za-z_]\w*)+", namespace, re.ASCII):
        fields.note("namespace", "must be letters, digits and _, and not begin with a digit")
    elif "fmu" in namespace.split("/"):
        fields.note("namespace", "is what comes before /fmu; leave it out if nothing does")
    serial = _text(fields, "serial")
    if serial and not serial.startswith("/"):
        fields.note("serial", f"must be a device such as /dev/ttyAMA0, but is {shown(serial)}")
    if "serial" in fields and "udp" in fields:
        fields.note("udp", "cannot go with serial; keep the link that PX4 uses")
    elif "baud" in fields and "serial" not in fields:
        fields.note("baud", "needs serial: the device, such as /dev/ttyAMA0")
    interface = _text(fields, "interface")
    if interface and "udp" not in fields:
        fields.note("interface", "needs udp: the agent's port, such as 8888")
    elif interface and not re.fullmatch(r"[A-Za-z][\w.-]{0,14}", interface, re.ASCII):
        fields.note("interface", f"must be a device such as eth0, but is {shown(interface)}")
    return Px4Config(
        namespace=namespace,
        domain=_whole(fields, "domain", Px4Config.domain, _DOMAIN),
        serial=serial,
        baud=_whole(fields, "baud", Px4Config.baud, Bounds(57600, 4_000_000)),
        udp=_whole(fields, "udp", Px4Config.udp, Bounds(1, 65535)),
        interface=interface,
    )


def _radio(fields: Fields, folder: Path) -> RadioConfig:
    network = _network(fields) if fields.require("network", "192.168.8.0/24") else None
    peers = tuple(dict.fromkeys(fields.names("peers", MAX_AGENTS)))
    for peer in peers:
        try:
            address = ipaddress.IPv4Address(peer)
        except ValueError:
            fields.note("peers", f"{shown(peer)} is not an address such as 192.168.8.11")
            continue
        if network and address not in network:
            fields.note("peers", f"{peer} is not in the network {network}")
    displays = _text(fields, "displays").lower() or "false"
    if displays not in ("true", "yes", "on", "false", "no", "off"):
        fields.note("displays", f"must be true or false, but is {shown(displays)}")
    domain = _whole(fields, "domain", RadioConfig.domain, _DOMAIN)
    shows_displays = displays in ("true", "yes", "on")
    return RadioConfig(
        network=str(network),
        domain=domain,
        peers=peers,
        displays=shows_displays,
        key=_key_path(fields, folder),
    )


def _key_path(fields: Fields, folder: Path) -> str:
    if "key" not in fields.values:
        return ""
    # An empty value must not leave the radio open.
    value = fields.values["key"]
    if not (isinstance(value, str) and value.strip().isprintable() and value.strip()):
        fields.note("key", "must be the path of a file from `cbga keygen`, or be left out")
        return ""
    return str((folder / Path(value.strip()).expanduser()).absolute())


def _network(fields: Fields) -> ipaddress.IPv4Network | None:
    text = _text(fields, "network")
    try:
        if "/" in text:
            return ipaddress.IPv4Network(text, strict=False)
    except ValueError:
        pass
    fields.note("network", f"must be an IPv4 network such as 192.168.8.0/24, but is {shown(text)}")
    return None


def _parameters(fields: Fields, folder: Path) -> dict[str, float | str]:
    parameters: dict[str, float | str] = {
        name: fields.number(name, 0.0, bounds)
        for name, bounds in _NUMBER_PARAMETERS.items()
        if name in fields
    }
    if "fleet_size" in fields:
        parameters["fleet_size"] = _whole(fields, "fleet_size", 0, Bounds(0, MAX_AGENTS))
    if algorithm := _text(fields, "algorithm"):
        is_built_in = algorithm.lower() in BUILT_IN
        parameters["algorithm"] = name = (
            algorithm.lower() if is_built_in else anchored(algorithm, folder)
        )
        try:
            algorithm_named(name)
        except InputError as error:
            fields.note("algorithm", str(error).removeprefix("algorithm "))
    if "auto_start" in fields:
        fields.note("auto_start", "cannot be set: a real UAV always waits for `cbga start`")
    return parameters


def _whole(fields: Fields, key: str, default: int, bounds: Bounds) -> int:
    number = fields.number(key, default, bounds)
    if math.isnan(number):
        return default
    if number != int(number):
        fields.note(key, f"must be a whole number, but is {number:g}")
    return int(number)


def _text(fields: Fields, key: str) -> str:
    value = fields.values[key] if key in fields else ""
    if isinstance(value, str | bool) and str(value).strip().isprintable():
        return str(value).strip()
    fields.note(key, f"must be one word or path, but is {shown(value)}")
    return ""
