"""Compiles the modules that have `.pxd` files: compile.py FOLDER

Without Cython or a C compiler it says so and ends well, since the package works uncompiled.
"""

import contextlib
import gc
import hashlib
import io
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
COMPILED = runpy.run_path(str(ROOT / "cbga_ros/compiled.py"))  # without importing the package
SUPPORT = COMPILED["SUPPORT"]
# Indices and None are still checked, so that a fault in planning stays an exception.
DIRECTIVES = {
    "annotation_typing": False,
    "infer_types": True,
    "nonecheck": True,
    "wraparound": False,
    "binding": False,  # or Cython 0.29 evaluates annotations, and fails at `list[int]`
}
# A fused multiply-add would round differently from Python, and from computers that lack it.
FLAGS = ["-DNDEBUG", "-ffp-contract=off", "-fwrapv", "-fPIC", "-shared", "-w"]
FLAGS += ["-undefined", "dynamic_lookup"] * (sys.platform == "darwin")
# The rest mostly calls Python, so it runs as fast at -O1, which takes a third less to compile.
PLANNER = (SUPPORT, "cbga_ros.allocation.", "cbga_ros.mission.")


class BuildError(Exception):
    """A module could not be compiled."""


def declarations_of(module: str) -> set[Path]:
    """Its `.pxd` file, and every other that this one draws on."""
    own = COMPILED["source_of"](module).with_suffix(".pxd")
    others = re.findall(r"^from (cbga_ros\S+) cimport", own.read_text(), re.MULTILINE)
    return {own}.union(*map(declarations_of, others))


def cython_version() -> str:
    import Cython

    return Cython.__version__


def can_share_support() -> bool:
    """Whether Cython can put its own code in one module, where it would repeat it in each."""
    major, minor = re.findall(r"\d+", cython_version())[:2]
    return (int(major), int(minor)) >= (3, 1)


def digest_of_inputs(module: str) -> str:
    inputs = [Path(__file__)]
    if module != SUPPORT:
        inputs += [COMPILED["source_of"](module), *sorted(declarations_of(module))]
    contents = [cython_version().encode(), *(path.read_bytes() for path in inputs)]
    return hashlib.blake2s(b"".join(contents)).hexdigest()


def stamp_of(module: str, folder: Path) -> Path:
    return folder / f"{module}{COMPILED['SUFFIX']}.digest"


def is_current(module: str, folder: Path) -> bool:
    stamp = stamp_of(module, folder)
    return stamp.exists() and stamp.read_text() == digest_of_inputs(module)


def translate(module: str, code: Path) -> None:
    """Runs Cython in this process, since it takes longer to start than to translate a module."""
    from Cython.Compiler import Main

    options = Main.CompilationOptions(
        Main.default_options,
        language_level=3,
        compiler_directives=dict(DIRECTIVES),
        include_path=[str(ROOT)],
        output_file=str(code),
        **({"shared_utility_qualified_name": SUPPORT} if can_share_support() else {}),
    )
    with contextlib.redirect_stderr(io.StringIO()) as complaints:
        result = Main.compile(str(COMPILED["source_of"](module)), options)
    if result.num_errors:
        raise BuildError(complaints.getvalue())


def run(argv: list[str | Path]) -> None:
    result = subprocess.run(argv, capture_output=True, text=True)
    if result.returncode:
        raise BuildError(result.stderr)


def build(module: str, folder: Path) -> None:
    compiler = shlex.split(os.environ.get("CC") or "cc")
    if not shutil.which(compiler[0]):
        raise BuildError(f"there is no C compiler {compiler[0]}")
    headers = {f"-I{sysconfig.get_path(name)}" for name in ("include", "platinclude")}
    digest = digest_of_inputs(module)
    stamp, output = stamp_of(module, folder), folder / f"{module}{COMPILED['SUFFIX']}"
    stamp.unlink(missing_ok=True)
    output.unlink(missing_ok=True)  # a running node keeps the old one
    with tempfile.TemporaryDirectory() as scratch:
        code = Path(scratch) / f"{module.rpartition('.')[2]}.c"
        if module == SUPPORT:
            run([sys.executable, "-m", "cython", "-3", f"--generate-shared={code}"])
        else:
            translate(module, code)
        level = "-O2" if module.startswith(PLANNER) else "-O1"
        run([*compiler, level, *FLAGS, *headers, code, "-o", output])
    stamp.write_text(digest)


def build_all(modules: list[str], folder: Path) -> None:
    if not modules:
        return
    workers = min(len(modules), os.cpu_count() or 1)
    # Collecting garbage would take a quarter of Cython's time, and the workers soon end.
    with ProcessPoolExecutor(workers, initializer=gc.disable) as pool:
        jobs = {pool.submit(build, module, folder): module for module in modules}
        try:
            for count, job in enumerate(as_completed(jobs), start=1):
                job.result()
                print(f"[{count}/{len(jobs)}] {jobs[job]}", flush=True)
        finally:
            pool.shutdown(cancel_futures=True)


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
        wanted = [SUPPORT, *modules] if can_share_support() else modules
        build_all([module for module in wanted if not is_current(module, folder)], folder)
    except (BuildError, ImportError, OSError) as error:
        why = str(error)[-2000:]
        print(f"The planner was not compiled, and will be slower:\n{why}", file=sys.stderr)
    else:
        manifest.write_text(text)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
