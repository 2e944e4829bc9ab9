"""The environment that puts a ROS program on board, or on the radio."""

import zlib
from pathlib import Path
from xml.etree import ElementTree

from cbga_ros.files import replace_file
from cbga_ros.processes.companion.config import Px4Config, RadioConfig
from cbga_ros.processes.flight.options import config_file
from cbga_ros.processes.network import fast_dds, names

_XMLNS = "http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles"
_GROUP = "239.255.0.1"
_KEYED_ANNOUNCEMENT_S = 3  # no command waits for discovery, as the bridge stays on the radio
_VISITOR_LEASE_S = 30  # a command whose goodbye is lost is soon forgotten


def onboard_environment(px4: Px4Config) -> dict[str, str]:
    """The environment that keeps a ROS program on loopback, with PX4 and the UAV node."""
    # PX4's agent has no DDS security, so that is for the radio alone.
    return _environment(config_file("dds/onboard.xml"), px4.domain) | {"ROS_SECURITY_ENABLE": ""}


def agent_environment(px4: Px4Config) -> dict[str, str]:
    """The environment of the XRCE agent. It may be built on Fast DDS 2 or 3, whatever ROS has."""
    variables = (fast_dds.PROFILE_VARIABLE_2, fast_dds.PROFILE_VARIABLE_3)
    return onboard_environment(px4) | dict.fromkeys(variables, str(config_file("dds/onboard.xml")))


def radio_environment(
    radio: RadioConfig, address: str, folder: Path, *, visitor: bool
) -> dict[str, str]:
    """The environment that puts a ROS program on the radio, by a profile written into `folder`.

    A visitor is any program but a UAV's own radio process.
    """
    return _environment(_written(_radio_profile(radio, address, visitor), folder), radio.domain)


def exposure_environment(px4: Px4Config, address: str, folder: Path) -> dict[str, str]:
    """The environment of a probe that sees PX4's domain as a computer on the radio would.

    The probe contacts no other computer.
    """
    text = config_file("dds/onboard.xml").read_bytes().replace(b"127.0.0.1", address.encode())
    return _environment(_written(text, folder), px4.domain)


def uav_discovery_port(domain: int) -> int:
    """The UDP port on which a UAV's radio process listens, as the RTPS standard fixes it."""
    uav_id = _find(ElementTree.parse(config_file("dds/radio.xml")).getroot(), "participantID")
    return 7410 + 250 * domain + 2 * int(uav_id.text or 0)


def _written(text: bytes, folder: Path) -> Path:
    path = folder.resolve() / f"radio-{zlib.crc32(text):08x}.xml"
    folder.mkdir(parents=True, exist_ok=True)
    replace_file(path, text)  # another command may be reading it
    return path


def _environment(profile: Path, domain: int) -> dict[str, str]:
    return {
        "ROS_DOMAIN_ID": str(domain),
        "RMW_IMPLEMENTATION": "rmw_fastrtps_cpp",
        **fast_dds.profile_variables(profile),
        # Each of these would add to the profile, or override it.
        "SKIP_DEFAULT_XML_FILE": "1",
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
        "ROS_LOCALHOST_ONLY": "",
        "ROS_STATIC_PEERS": "",
        "ROS_DISCOVERY_SERVER": "",
    }


def _radio_profile(radio: RadioConfig, address: str, visitor: bool) -> bytes:
    root = ElementTree.parse(config_file("dds/radio.xml")).getroot()
    _add(_find(root, "transport_descriptor"), "interfaceWhiteList/address").text = address
    if radio.peers:
        builtin = _find(root, "builtin")
        _add(builtin, "metatrafficUnicastLocatorList/locator/udpv4")  # turns multicast off
        listed = _add(builtin, "initialPeersList")
        port = uav_discovery_port(radio.domain)
        for peer in radio.peers:
            locator = _add(listed, "locator/udpv4")
            _add(locator, "address").text = peer
            _add(locator, "port").text = str(port)
    else:
        _add(_find(root, "builtin"), "avoid_builtin_multicast").text = "false"
    for topic in (*names.BROADCAST_TOPICS, names.SEALED_TOPIC):
        _add_reader(root, topic, radio)
    if radio.key:
        _find(_find(root, "leaseAnnouncement"), "sec").text = str(_KEYED_ANNOUNCEMENT_S)
        # No writer offers a deadline, so no two radios exchange ROS's own list of nodes.
        other = _add(root, "data_reader", profile_name="unmatched", is_default_profile="true")
        _add(other, "qos/deadline/period/sec").text = str(10**6)
    if visitor:
        _find(root, "rtps").remove(_find(root, "participantID"))
        _find(_find(root, "leaseDuration"), "sec").text = str(_VISITOR_LEASE_S)
    if fast_dds.is_version_3():
        for old, new in fast_dds.TAGS_IN_3.items():
            _find(root, old).tag = f"{{{_XMLNS}}}{new}"
    ElementTree.register_namespace("", _XMLNS)
    text: bytes = ElementTree.tostring(root)
    return text


def _add_reader(root: ElementTree.Element, topic: str, radio: RadioConfig) -> None:
    reader = _add(root, "data_reader", profile_name=topic)
    _add(reader, "historyMemoryPolicy").text = "PREALLOCATED_WITH_REALLOC"
    if not radio.peers:  # otherwise Fast DDS sends each peer its own copy
        locator = _add(reader, "multicastLocatorList/locator/udpv4")
        _add(locator, "address").text = _GROUP
        _add(locator, "port").text = str(7401 + 250 * radio.domain)  # as the RTPS standard has it


def _find(parent: ElementTree.Element, tag: str) -> ElementTree.Element:
    return next(parent.iter(f"{{{_XMLNS}}}{tag}"))


def _add(parent: ElementTree.Element, path: str, **attributes: str) -> ElementTree.Element:
    for tag in path.split("/"):
        parent = ElementTree.SubElement(parent, f"{{{_XMLNS}}}{tag}")
    parent.attrib.update(attributes)
    return parent
