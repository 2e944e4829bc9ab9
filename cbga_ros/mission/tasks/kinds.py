"""Finds the kinds of task: each class in this folder that states a `kind` of its own."""

import functools
import importlib
import pkgutil
from collections.abc import Mapping

from cbga_ros.mission import tasks
from cbga_ros.mission.keys import Key, keys_of
from cbga_ros.mission.model import Task


@functools.cache
def kinds() -> Mapping[str, type[Task]]:
    """Each kind, by its key. The kind that needs no key is under ""."""
    found: dict[str, type[Task]] = {}
    for file in pkgutil.iter_modules(tasks.__path__):
        for value in vars(importlib.import_module(f"{tasks.__name__}.{file.name}")).values():
            # In this order, since Python 3.10 takes an alias such as `Point` for a type.
            if isinstance(value, type) and "kind" in vars(value) and issubclass(value, Task):
                other = found.setdefault(value.kind.key, value)
                assert other is value, f"{value.__name__} has the key of {other.__name__}"
    return dict(sorted(found.items()))


def own_keys(kind: type[Task]) -> dict[str, Key]:
    """The keys that a kind has beyond those of every task."""
    return {name: key for name, key in keys_of(kind).items() if name not in keys_of(Task)}


@functools.cache
def task_keys() -> Mapping[str, Key]:
    """Every key that some kind of task has."""
    return {name: key for kind in kinds().values() for name, key in keys_of(kind).items()}
