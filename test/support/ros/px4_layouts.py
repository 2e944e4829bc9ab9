"""Each PX4 release's messages, as plain classes that are as strict as generated ones."""

import struct
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import yaml

RELEASES = ("1.14", "1.15", "1.16", "1.17", "1.18")
_LAYOUTS = yaml.safe_load(Path(__file__).with_suffix(".yaml").read_text())


def fields(release, name):
    """(name, type) for each field, in order."""
    layout = next(layout for layout in _LAYOUTS[name] if release in layout["versions"])
    return [tuple(field.split(":")) for field in layout["fields"].split()]


def messages(release):
    """What `px4_msgs.msg` is in that release."""
    return SimpleNamespace(**{name: _message_class(release, name) for name in _LAYOUTS})


def cdr(message):
    """A message of one of these classes, as PX4 puts it on the wire."""
    body = b""
    for name, ros_type in message.FIELDS:
        dtype = np.dtype(ros_type.partition("[")[0])
        body += bytes(-len(body) % dtype.itemsize)
        body += np.asarray(getattr(message, name), dtype).tobytes()
    return struct.pack(">HH", 1, 0) + body


def _message_class(release, name):
    layout = fields(release, name)
    version = next(v["versions"][release] for v in _LAYOUTS[name] if release in v["versions"])
    constants = {} if version is None else {"MESSAGE_VERSION": version}
    members = {"__slots__": [field for field, _ in layout], "FIELDS": layout, **constants}
    return type(name, (_Message,), members)


class _Message:
    __slots__ = ()

    def __init__(self):
        for name, ros_type in self.FIELDS:
            scalar, _, count = ros_type.rstrip("]").partition("[")
            zero = np.zeros(int(count), scalar) if count else np.dtype(scalar).type(0).item()
            object.__setattr__(self, name, zero)

    def __setattr__(self, name, value):
        assert type(value) is type(getattr(self, name)), f"{name} has the wrong type"
        if isinstance(value, int) and not isinstance(value, bool):
            limits = np.iinfo(dict(self.FIELDS)[name])
            assert limits.min <= value <= limits.max, f"{name} is out of range"
        object.__setattr__(self, name, value)
