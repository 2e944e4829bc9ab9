"""What `pip install .` and rosdep are given."""

import os
import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest
import yaml

from support.swarm import ROOT


def test_pip_gets_every_file_of_the_package_and_of_config_even_with_no_compiler(tmp_path):
    for folder in ("cbga_ros", "config", "requirements", "tools"):
        junk = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=junk)
    for file in ("setup.py", "package.xml", "MANIFEST.in"):
        shutil.copy(ROOT / file, tmp_path)
    build = [sys.executable, "setup.py", "--quiet", "build_py", "--build-lib", "built"]
    env = os.environ | {"CC": str(tmp_path / "absent")}
    built = subprocess.run(build, cwd=tmp_path, env=env, check=True, capture_output=True, text=True)
    assert "was not compiled" in built.stderr

    def files(folder):
        return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}

    assert files(tmp_path / "cbga_ros") <= files(tmp_path / "built/cbga_ros")
    assert files(tmp_path / "config") <= files(tmp_path / "built/cbga_ros/config")


# Stands in for ament and rosidl, down to when they install the generator's empty __init__.py.
AMENT = """
set(PYTHON_INSTALL_DIR python)
file(WRITE ${PROJECT_BINARY_DIR}/generated/__init__.py "")
execute_process(COMMAND touch -t 200001010000 ${PROJECT_BINARY_DIR}/generated/__init__.py)
foreach(name rosidl_generate_interfaces ament_export_dependencies ament_package find_package)
  macro(${name})
  endmacro()
endforeach()
macro(%s)
  install(DIRECTORY ${PROJECT_BINARY_DIR}/generated/ DESTINATION python/cbga_ros)
endmacro()
"""


@pytest.mark.skipif(not shutil.which("cmake"), reason="needs CMake")
@pytest.mark.parametrize(
    "installer", ["rosidl_generate_interfaces", "ament_package"], ids=["jazzy", "lyrical"]
)
def test_the_generated_package_does_not_replace_ours(tmp_path, installer):
    (tmp_path / "ament.cmake").write_text(AMENT % installer)
    options = [f"-DCMAKE_PROJECT_INCLUDE={tmp_path}/ament.cmake", "-DCBGA_COMPILE=OFF"]
    subprocess.run(["cmake", "-S", ROOT, "-B", tmp_path / "build", *options], check=True)
    subprocess.run(["cmake", "--install", tmp_path / "build", "--prefix", tmp_path], check=True)
    installed = tmp_path / "python/cbga_ros/__init__.py"
    assert installed.read_text() == (ROOT / "cbga_ros/__init__.py").read_text()


def test_the_manifest_names_everything_that_is_imported():
    keys = {key.text for key in ElementTree.parse(ROOT / "package.xml").getroot()}
    sources = [*ROOT.glob("cbga_ros/**/*.py"), *ROOT.glob("launch/*.py")]
    statement = re.compile(r"^ *(?:from (\w+)[\w.]* import |import (\w+)[\w.]*(?: as \w+)?$)", re.M)
    imported = {"".join(m) for file in sources for m in statement.findall(file.read_text())}
    foreign = imported - sys.stdlib_module_names - {"cbga_ros"}
    assert {"rclpy", "numpy"} <= foreign
    assert not {name for name in foreign if not {name, f"python3-{name.lower()}"} & keys}


def test_the_citation_and_the_changelog_are_of_this_version():
    version = ElementTree.parse(ROOT / "package.xml").findtext("version")
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == version
    assert re.search(r"^## (.*)", (ROOT / "CHANGELOG.md").read_text(), re.M)[1] == version


def test_no_service_has_a_name_that_breaks_its_cpp():
    """The wheels build no C++ messages, but colcon does, and gives each service these members."""
    names = {file.stem for file in ROOT.glob("srv/*.srv")}
    assert names and not names & {"Request", "Response", "Event"}


def test_pytest_collects_beside_plug_ins_with_the_names_of_ros(tmp_path):
    """Those import each file by its base name, which two of ours share, and abort the run."""
    (tmp_path / "ros_plugin.py").write_text("raise SystemExit('the plug-in was loaded')")
    (metadata := tmp_path / "ros_plugin-1.dist-info").mkdir()
    (metadata / "METADATA").write_text("Name: ros_plugin\nVersion: 1\n")
    entries = "[pytest11]\nlaunch_testing = ros_plugin\nlaunch_ros = ros_plugin\n"
    (metadata / "entry_points.txt").write_text(entries)
    env = {**os.environ, "PYTHONPATH": str(tmp_path), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": ""}
    argv = [sys.executable, "-m", "pytest", "--collect-only", "-p", "no:cacheprovider", __file__]
    result = subprocess.run(argv, cwd=ROOT, env=env, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
