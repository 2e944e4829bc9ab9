"""The manual's links, missions, commands and programs, used as a reader would use them."""

import csv
import inspect
import re
import shutil
from pathlib import Path

import pytest

import cbga_ros
from cbga_ros.cli.main import main, parse
from support.manual import BLOCK, TUTORIAL, blocks, commands, save_files

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WITHOUT_ROS = ("check", "plan", "simulate", "score", "import", "report", "export", "remaining")
FROM_NOTHING = ("keygen", "generate")

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture
def in_a_clone(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "config", tmp_path / "config")
    monkeypatch.chdir(tmp_path)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def assert_attributes(page, title, thing):
    """It has all that the first column of the table with that title names."""
    table = re.search(rf"^\| `?{title}`? \|.*?\n\n", page.read_text() + "\n", re.M | re.S)[0]
    first_column = "".join(row.split("|")[1] for row in table.strip().splitlines()[2:])
    for attribute in set(re.findall(r"`(\w+)", first_column)) - {title}:
        assert hasattr(thing, attribute), attribute


@each_page
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text()):
        name, _, anchor = target.partition("#")
        path = page.parent / name if name else page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), target


def test_the_readme_lists_every_page():
    assert [
        page.name for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text()
    ] == []


@each_page
def test_missions_load_and_commands_run(page, in_a_clone, capsys):
    save_files(page)
    for text in blocks(page, "yaml"):
        if {"agents", "tasks"} <= set(re.findall(r"^(\w+):", text, re.MULTILINE)):
            Path("block.yaml").write_text(text)
            assert cbga_ros.load_mission("block.yaml").tasks
    all_printed = ""
    for words, output in commands(page):
        assert parse(words).command == words[0]
        if words[0] in FROM_NOTHING or (words[0] in WITHOUT_ROS and Path(words[1]).exists()):
            capsys.readouterr()
            assert main(words) == 0, words
            printed = capsys.readouterr().out
            all_printed += printed
            if output:
                Path(output).write_text(printed)
    for line in "".join(blocks(page, "output")).splitlines():
        assert line.strip() in all_printed


def test_the_first_mission_shows_what_its_plan_really_is(in_a_clone, capsys):
    page = ROOT / "docs/first-mission.md"
    Path("bridge.yaml").write_text(blocks(page, "yaml")[0])
    assert main(["plan", "bridge.yaml"]) == 0
    assert blocks(page, "text")[0] in capsys.readouterr().out


def test_the_python_examples_run_and_the_api_is_all_there(in_a_clone, capsys):
    page, names = ROOT / "docs/python-api.md", {}
    exec("".join(blocks(page, "python")), names)
    assert "speed" in capsys.readouterr().out.splitlines()[-1]
    assert all(f"`{name}" in page.read_text() for name in cbga_ros.__all__)
    for kind, result in (("Mission", "mission"), ("Plan", "plan"), ("FlightRecord", "record")):
        assert_attributes(page, kind, names[result])
    assert_attributes(page, "An agent", names["mission"].agents[0])
    assert_attributes(page, "A task", names["mission"].tasks[0])
    for function in (cbga_ros.plan, cbga_ros.simulate):
        (stated,) = re.findall(
            rf"^\| `{function.__name__}\((.*)\)`", page.read_text(), re.MULTILINE
        )
        assert re.findall(r"(\w+)=", stated) == list(inspect.signature(function).parameters)[1:]


def test_the_tutorial_leads_to_a_plot_of_its_algorithm_against_cbga(in_a_clone, capsys):
    save_files(TUTORIAL)
    design = Path("compare.yaml")
    assert "seeds: 100" in design.read_text()
    design.write_text(design.read_text().replace("seeds: 100", "seeds: 2"))
    for words, output in commands(TUTORIAL):
        if words[0] in ("generate", "experiment", "simulate"):
            assert main(words) == 0
            printed = capsys.readouterr().out
            if output:
                Path(output).write_text(printed)
    assert "since Sequential did not replan" in printed and "6 of 6 tasks done" in printed
    rows = list(csv.DictReader(Path("results/results.csv").read_text().splitlines()))
    assert len(rows) == 8 and len({row["algorithm"] for row in rows}) == 2
    assert {(row["ended"], row["problems"]) for row in rows} == {("consensus", "")}
    assert all(float(row["score"]) > 1000 for row in rows)
    assert Path("results/score.png").read_bytes().startswith(b"\x89PNG")


def test_the_examples_of_algorithms_run_and_what_they_may_use_is_there(in_a_clone):
    page, names = ROOT / "docs/algorithms.md", {}
    exec("\n".join(blocks(page, "python")), names)
    problems = []

    class Looks(cbga_ros.Cbga):
        def __init__(self, problem):
            super().__init__(problem)
            problems.append(problem)

    cbga_ros.plan(names["mission"], algorithm=Looks, refine=False)
    robot = names["robots"][0]
    assert_attributes(page, "Problem", problems[0])
    assert_attributes(page, "Booking", robot.schedule[0])
    assert_attributes(page, "Allocator", robot)
