"""Lets ROS's six generators share what one has parsed, which is most of their work.

`./run` puts this on PYTHONPATH only while it builds messages with the pinned wheels.
"""

import os
import pickle
from pathlib import Path

from rosidl_parser import parser

parse = parser.parse_idl_file


def parse_once(locator):
    kept = Path(os.environ["CBGA_PARSED"], f"{locator.relative_path}.pickle")
    if not kept.exists():
        kept.parent.mkdir(parents=True, exist_ok=True)
        unfinished = kept.with_suffix(f".{os.getpid()}")
        unfinished.write_bytes(pickle.dumps(parse(locator)))
        unfinished.replace(kept)
    return pickle.loads(kept.read_bytes())


parser.parse_idl_file = parse_once
