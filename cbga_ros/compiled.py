"""Imports each module that has a `.pxd` file compiled, if that was built from this source.

All or none are compiled, since they call each other directly. The results are the same either way.
"""

import functools
import hashlib
import importlib.machinery
import importlib.util
import os
import sys
from pathlib import Path

PACKAGE = Path(__file__).parent
MANIFEST = "manifest.txt"  # a digest of the sources, and then their modules
SUFFIX = importlib.machinery.EXTENSION_SUFFIXES[0]
SUPPORT = "cbga_ros._cython_support"  # code that Cython 3.1 and later share among the modules
_SLOWDOWN = 40


def source_of(module: str) -> Path:
    """Its `.py` file."""
    return PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py")


def digest_of(modules: list[str]) -> str:
    """Of their sources, and of the kind of Python."""
    digest = hashlib.blake2s(SUFFIX.encode())
    for source in map(source_of, modules):
        digest.update(source.read_bytes() + source.with_suffix(".pxd").read_bytes())
    return digest.hexdigest()


class _Finder:
    def __init__(self, folder: Path, modules: list[str]) -> None:
        self._files = {module: folder / f"{module}{SUFFIX}" for module in modules}

    def find_spec(self, name: str, *_: object) -> importlib.machinery.ModuleSpec | None:
        if name not in self._files:
            return None
        return importlib.util.spec_from_file_location(name, self._files[name])


def _use_if_current() -> bool:
    setting = os.environ.get("CBGA_COMPILED")
    folder = Path(setting) if setting else PACKAGE / "_compiled"
    try:
        digest, *modules = (folder / MANIFEST).read_text().split()
        if digest != digest_of(modules):
            return False
    except (OSError, ValueError):
        return False
    sys.meta_path.insert(0, _Finder(folder, [*modules, SUPPORT]))
    return True


IS_IN_USE = _use_if_current()


@functools.cache
def slowdown() -> int:
    """How many times longer planning takes than it should. If it does, says so once."""
    if IS_IN_USE:
        return 1
    print(
        f"cbga_ros is not compiled, so planning is up to {_SLOWDOWN} times slower. "
        "Install Cython, a C compiler and Python's headers, and build it again.",
        file=sys.stderr,
    )
    return _SLOWDOWN
