"""Finds an algorithm by its name: a built-in one, a class in a file or a module, or a plug-in."""

import functools
import importlib
import importlib.metadata
import inspect
import os
import sys
import traceback
import zlib
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.reading.mistakes import did_you_mean

if TYPE_CHECKING:  # it imports NumPy, which is slow
    from cbga_ros.allocation.interface import Algorithm

DEFAULT = "cbga"
HELP = (
    "cbga; cbba, which forms no teams; cbaa, which also gives each agent one task; greedy, a "
    "central baseline; or your own, as FILE.py:CLASS, MODULE:CLASS or an entry point"
)
ENTRY_POINTS = "cbga_ros.algorithms"
BUILT_IN = {
    "cbga": "cbga_ros.allocation.auction.cbga:Cbga",
    "cbba": "cbga_ros.allocation.auction.cbga:Cbba",
    "cbaa": "cbga_ros.allocation.auction.cbga:Cbaa",
    "greedy": "cbga_ros.allocation.baselines:CentralGreedy",
}


def algorithm_named(name: "str | type[Algorithm]") -> "type[Algorithm]":
    """The class for a name, `FILE.py:CLASS` or `MODULE:CLASS`. Raises `InputError`."""
    from cbga_ros.allocation.interface import Algorithm

    found = _load(name) if isinstance(name, str) else name
    if not (isinstance(found, type) and issubclass(found, Algorithm)):
        raise InputError(f"algorithm {name}: it is not a subclass of cbga_ros.Algorithm")
    if inspect.isabstract(found):
        missing = " and ".join(sorted(found.__abstractmethods__))
        raise InputError(f"algorithm {found.__name__}: it must define {missing}")
    return found


def anchored(name: str, folder: Path) -> str:
    """The same algorithm from any working folder, if its file is named relative to `folder`."""
    source, _, attribute = name.rpartition(":")
    if not source.endswith(".py"):
        return name
    return f"{os.path.abspath(folder / os.path.expanduser(source))}:{attribute}"


def _load(name: str) -> object:
    if name.endswith(".py") and ":" not in name:
        raise InputError(f"algorithm {name}: name the class too, as in {name}:CLASS")
    target = name if ":" in name else _registered(name)
    source, _, attribute = anchored(target, Path.cwd()).rpartition(":")
    is_file = source.endswith(".py")
    if is_file and not Path(source).is_file():
        raise InputError(f"algorithm {name}: there is no file {source}")
    try:
        if is_file:
            module = _run_file(source, Path(source).read_bytes())
        else:
            module = importlib.import_module(source)
    except (Exception, SystemExit) as error:
        raise InputError(f"algorithm {name}: importing it raised {described(error)}") from error
    if not hasattr(module, attribute):
        classes = [key for key, value in vars(module).items() if isinstance(value, type)]
        advice = did_you_mean(attribute, classes)
        raise InputError(f"algorithm {name}: there is no class {attribute!r} in it{advice}")
    return getattr(module, attribute)


def _registered(name: str) -> str:
    if name in BUILT_IN:
        return BUILT_IN[name]
    installed = importlib.metadata.entry_points(group=ENTRY_POINTS)
    known = BUILT_IN | {point.name: point.value for point in installed}
    if name not in known:
        choices = f"{', '.join(known)}, FILE.py:CLASS or MODULE:CLASS"
        raise InputError(
            f"algorithm must be one of {choices}, not {name!r}{did_you_mean(name, known)}"
        )
    return known[name]


@functools.cache
def _run_file(path: str, code: bytes) -> ModuleType:
    """It is run again only after an edit. As a script can, it imports the files beside it."""
    module = ModuleType(f"{Path(path).stem}_{zlib.crc32(path.encode()):08x}")
    module.__file__ = path
    sys.modules[module.__name__] = module  # where dataclasses and pickle look for it
    if (folder := str(Path(path).parent)) not in sys.path:
        sys.path.append(folder)
    exec(compile(code, path, "exec", dont_inherit=True), vars(module))
    return module


def described(error: BaseException) -> str:
    """The error, with the last line of the user's own code that led to it."""
    ours = (str(Path(__file__).parents[1]), os.path.dirname(os.__file__), "<")
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if not frame.filename.startswith(ours)]
    place = f" ({Path(theirs[-1].filename).name}, line {theirs[-1].lineno})" if theirs else ""
    return f"{type(error).__name__}: {error}{place}"
