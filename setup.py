"""`pip install .` gives the `cbga` command and the Python API. The ROS nodes need colcon."""

import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

from setuptools import Distribution, find_packages, setup
from setuptools.command.build_py import build_py

ROOT = Path(__file__).parent
MANIFEST = ElementTree.parse(ROOT / "package.xml")


class BuildAndCompile(build_py):
    def run(self):
        super().run()
        folder = Path(self.build_lib) / "cbga_ros/_compiled"
        subprocess.run([sys.executable, ROOT / "tools/compile.py", folder], check=True)


class ForOnePlatform(Distribution):
    def has_ext_modules(self):
        return True


setup(
    cmdclass={"build_py": BuildAndCompile},
    distclass=ForOnePlatform,
    name="cbga_ros",
    version=MANIFEST.findtext("version"),
    description=MANIFEST.findtext("description"),
    license=MANIFEST.findtext("license"),
    python_requires=">=3.10",
    install_requires=(ROOT / "requirements/base.txt").read_text().splitlines(),
    packages=[*find_packages(include=["cbga_ros", "cbga_ros.*"]), "cbga_ros.config"],
    package_dir={"cbga_ros.config": "config"},
    package_data={
        "": ["py.typed", "*.pxd", "page/*", "page/*/*"],
        "cbga_ros.config": ["*", "*/*"],
    },
    entry_points={"console_scripts": ["cbga = cbga_ros.cli.main:main"]},
)
