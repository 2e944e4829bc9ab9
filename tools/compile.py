"""Compiles the modules that have `.pxd` files: compile.py FOLDER

Without Cython or a C compiler it says so and ends well, since the package works uncompiled.
"""

import hashlib
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
COMPILED = runpy.run_path(str(ROOT / "cbga_ros/compiled.py"))  # without importing the package
# Indices and None are still checked, so that a fault in planning stays an exception.
DIRECTIVES = "annotation_typing=False,infer_types=True,nonecheck=True,wraparound=False"
DIRECTIVES += ",binding=False"  # or Cython 0.29 evaluates annotations, and fails at `list[int]`
# A fused multiply-add would round differently from Python, and from computers that lack it.
FLAGS = ["-O2", "-ffp-contract=off", "-fwrapv", "-fPIC", "-shared", "-w"]
FLAGS += ["-undefined", "dynamic_lookup"] * (sys.platform == "darwin")


def declarations_of(module: str) -> set[Path]:
    """Its `.pxd` file, and every other that this one draws on."""
    own = COMPILED["source_of"](module).with_suffix(".pxd")
    others = re.findall(r"^from (cbga_ros\S+) cimport", own.read_text(), re.MULTILINE)
    return {own}.union(*map(declarations_of, others))


def build_if_changed(module: str, folder: Path) -> None:
    inputs = [Path(__file__), COMPILED["source_of"](module), *sorted(declarations_of(module))]
    digest = hashlib.blake2s(b"".join(path.read_bytes() for path in inputs)).hexdigest()
    stamp = folder / f"{module}{COMPILED['SUFFIX']}.digest"
    if stamp.exists() and stamp.read_text() == digest:
        return
    stamp.unlink(missing_ok=True)
    build(module, folder)
    stamp.write_text(digest)


def build(module: str, folder: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        code = Path(scratch) / "module.c"
        cython = [sys.executable, "-m", "cython", "-3", "-X", DIRECTIVES, "-I", ROOT]
        compiler = shlex.split(os.environ.get("CC") or "cc")
        if not shutil.which(compiler[0]):
            raise FileNotFoundError(f"there is no C compiler {compiler[0]}")
        headers = {f"-I{sysconfig.get_path(name)}" for name in ("include", "platinclude")}
        output = folder / f"{module}{COMPILED['SUFFIX']}"
        output.unlink(missing_ok=True)  # a running node keeps the old one
        for argv in (
            [*cython, COMPILED["source_of"](module), "-o", code],
            [*compiler, *FLAGS, *headers, code, "-o", output],
        ):
            subprocess.run(argv, check=True, capture_output=True, text=True)


def main(folder: Path) -> None:
    declared = sorted((ROOT / "cbga_ros").rglob("*.pxd"))
    modules = [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in declared]
    manifest, text = (
        folder / COMPILED["MANIFEST"],
        "\n".join([COMPILED["digest_of"](modules), *modules]),
    )
    if manifest.exists() and manifest.read_text() == text:
        return
    folder.mkdir(parents=True, exist_ok=True)
    manifest.unlink(missing_ok=True)
    try:
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            list(pool.map(build_if_changed, modules, [folder] * len(modules)))
    except (OSError, subprocess.CalledProcessError) as error:
        why = getattr(error, "stderr", "") or str(error)
        print(f"The planner was not compiled, and will be slower:\n{why[-2000:]}", file=sys.stderr)
    else:
        manifest.write_text(text)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
