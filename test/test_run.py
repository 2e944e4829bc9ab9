"""`./run` on a computer whose only Python is too new for the ROS wheels."""

import platform
import shutil
import subprocess
import sys

import pytest

from support.swarm import ROOT

pytestmark = pytest.mark.skipif(
    (platform.system(), platform.machine()) != ("Linux", "x86_64"), reason="there are no wheels"
)

# It answers `-c` as that version would, and fails where the real work would begin.
PYTHON = """#!/bin/sh
[ "$1" = -c ] && exec {real} -c "import sys; sys.version_info = (3, {minor}); $2"
echo "3.{minor} was asked to $*"; exit 1
"""


def add_python(path, minor):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(PYTHON.format(real=sys.executable, minor=minor))
    path.chmod(0o755)


@pytest.fixture
def run(tmp_path):
    shutil.copy(ROOT / "run", tmp_path)
    for folder in ("tools", "requirements"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    add_python(tmp_path / "bin/python3", 14)
    for name in ("bash", "cat", "cksum", "dirname", "mkdir", "rm", "tail", "tee", "uname"):
        (tmp_path / "bin" / name).symlink_to(shutil.which(name))

    def run(*words):
        argv, env = [tmp_path / "run", *words], {"PATH": str(tmp_path / "bin")}
        return subprocess.run(argv, env=env, capture_output=True, text=True).stderr

    return run


def test_it_says_what_to_install_before_it_builds_anything(run):
    said = run()
    assert "need Python 3.10 to 3.13. Put one on PATH" in said and "Setting up" not in said


def test_a_command_that_needs_no_ros_is_set_up_all_the_same(run):
    assert "3.14 was asked to -m venv" in run("plan", "mission.yaml")


def test_once_there_is_an_older_python_the_environment_is_made_anew(run, tmp_path):
    venv = tmp_path / ".run/wheels/venv"
    add_python(venv / "bin/python", 14)
    (venv / "root").write_text(str(tmp_path))
    add_python(tmp_path / "bin/python3.13", 13)
    assert "3.13 was asked to -m venv" in run()
