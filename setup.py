"""`pip install .` gives the `cbga` command and the Python API. The ROS nodes need colcon."""

from pathlib import Path
from xml.etree import ElementTree

from setuptools import find_packages, setup

ROOT = Path(__file__).parent
MANIFEST = ElementTree.parse(ROOT / "package.xml")

setup(
    name="cbga_ros",
    version=MANIFEST.findtext("version"),
    description=MANIFEST.findtext("description"),
    license=MANIFEST.findtext("license"),
    python_requires=">=3.10",
    install_requires=(ROOT / "requirements/base.txt").read_text().splitlines(),
    packages=[*find_packages(include=["cbga_ros", "cbga_ros.*"]), "cbga_ros.config"],
    package_dir={"cbga_ros.config": "config"},
    package_data={"": ["py.typed", "page/*"], "cbga_ros.config": ["*", "*/*"]},
    entry_points={"console_scripts": ["cbga = cbga_ros.cli.main:main"]},
)
