"""What `pip install .` and rosdep are given."""

import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

from support.swarm import ROOT


def test_pip_gets_every_file_of_the_package_and_of_config(tmp_path):
    for folder in ("cbga_ros", "config", "requirements"):
        junk = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=junk)
    for file in ("setup.py", "package.xml", "MANIFEST.in"):
        shutil.copy(ROOT / file, tmp_path)
    build = [sys.executable, "setup.py", "--quiet", "build_py", "--build-lib", "built"]
    subprocess.run(build, cwd=tmp_path, check=True)

    def files(folder):
        return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}

    assert files(tmp_path / "cbga_ros") <= files(tmp_path / "built/cbga_ros")
    assert files(tmp_path / "config") <= files(tmp_path / "built/cbga_ros/config")


def test_the_manifest_names_everything_that_is_imported():
    keys = {key.text for key in ElementTree.parse(ROOT / "package.xml").getroot()}
    sources = [*ROOT.glob("cbga_ros/**/*.py"), *ROOT.glob("launch/*.py")]
    statement = re.compile(r"^ *(?:from (\w+)[\w.]* import |import (\w+)[\w.]*(?: as \w+)?$)", re.M)
    imported = {"".join(m) for file in sources for m in statement.findall(file.read_text())}
    foreign = imported - sys.stdlib_module_names - {"cbga_ros"}
    assert {"rclpy", "numpy"} <= foreign
    assert not {name for name in foreign if not {name, f"python3-{name}"} & keys}


def test_no_service_has_a_name_that_breaks_its_cpp():
    """The wheels build no C++ messages, but colcon does, and gives each service these members."""
    names = {file.stem for file in ROOT.glob("srv/*.srv")}
    assert names and not names & {"Request", "Response", "Event"}
