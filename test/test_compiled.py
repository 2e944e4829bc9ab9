"""The compiled modules and their source give the same results."""

import json
import os
import random
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

from cbga_ros import compiled
from cbga_ros.mission.motion.timing import as_flown
from cbga_ros.mission.writer import mission_document
from support.draws import draw_mission
from support.swarm import ROOT

pytestmark = pytest.mark.skipif(not compiled.IS_IN_USE, reason="the package was not compiled")

PLAN_ALL = """
import json, sys
from cbga_ros import parse_mission, plan
print(json.dumps([plan(parse_mission(m), effort=0.02).to_dict() for m in json.load(sys.stdin)]))
"""
FLY_ALL = """
from support.mishaps import fly_through_trouble
for seed in range(3):
    print(fly_through_trouble(seed)[0].to_dict())
"""


def with_everything(seed):
    case = draw_mission(random.Random(seed), most_tasks=12)
    agents = [replace(a, battery_s=150.0, turnaround_s=20.0) for a in case.agents[: seed % 3]]
    rules = as_flown(case.rules) if seed % 2 else case.rules
    return mission_document(replace(case, agents=(*agents, *case.agents[seed % 3 :]), rules=rules))


def python(code, stdin="", **env):
    argv = [sys.executable, "-c", code]
    options = {"input": stdin, "capture_output": True, "text": True, "check": True}
    return subprocess.run(argv, env=os.environ | env, **options)


def test_uncompiled_it_makes_the_same_plans_and_says_once_that_it_is_slower(tmp_path):
    missions = json.dumps([with_everything(seed) for seed in range(12)])
    quick, slow = (
        python(PLAN_ALL, missions),
        python(PLAN_ALL, missions, CBGA_COMPILED=str(tmp_path)),
    )
    assert quick.stdout == slow.stdout and any(p["score"] for p in json.loads(slow.stdout))
    assert (quick.stderr, slow.stderr.count("slower")) == ("", 1)


def test_uncompiled_it_flies_the_same_flights(tmp_path):
    path = {"PYTHONPATH": os.pathsep.join([str(ROOT), str(ROOT / "test")])}
    quick, slow = python(FLY_ALL, **path), python(FLY_ALL, CBGA_COMPILED=str(tmp_path), **path)
    is_same = quick.stdout == slow.stdout  # pytest would take minutes to show how they differ
    assert is_same and "task_finished" in slow.stdout


def test_modules_that_were_compiled_from_other_source_are_not_used(tmp_path):
    shutil.copytree(ROOT / "cbga_ros", tmp_path / "cbga_ros")
    code = f"import runpy; print(runpy.run_path('{tmp_path}/cbga_ros/compiled.py')['IS_IN_USE'])"
    folder = os.environ.get("CBGA_COMPILED", str(compiled.PACKAGE / "_compiled"))
    assert python(code, CBGA_COMPILED=folder).stdout == "True\n"
    with (tmp_path / "cbga_ros/allocation/kernel/search.py").open("a") as source:
        source.write("# edited\n")
    assert python(code, CBGA_COMPILED=folder).stdout == "False\n"


def test_no_module_takes_cs_function_nan_for_the_number():
    declared = (path for path in ROOT.glob("cbga_ros/**/*.pxd") if "libc" in path.read_text())
    assert [path for path in declared if "math.nan" in path.with_suffix(".py").read_text()] == []
