"""The manual's links, missions, commands and programs, used as a reader would use them."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import cbga_ros
from cbga_ros.cli.main import main, parse

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
WITHOUT_ROS = ("check", "plan", "simulate", "import", "report")
OF_RUN_ALONE = ("test", "lint", "exec")

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture
def in_a_clone(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "config", tmp_path / "config")
    monkeypatch.chdir(tmp_path)


def blocks(page, language):
    return [text for kind, text in BLOCK.findall(page.read_text()) if kind == language]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def commands(page):
    """The arguments of each `cbga` command, and the file to which its output goes."""
    script = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    typed = re.findall(r"^\$ (.*)", "".join(blocks(page, "console")), re.MULTILINE)
    for line in script + typed:
        program, *words = shlex.split(line, comments=True) or [""]
        if program in ("cbga", "./run") and words and words[0] not in OF_RUN_ALONE:
            output = words[words.index(">") + 1] if ">" in words else None
            end = next((k for k, word in enumerate(words) if word in (">", "|", "&")), None)
            yield words[:end], output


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
    for _, text in BLOCK.findall(page.read_text()):
        if named := re.match(r"# (\S+\.\w+)\n", text):
            Path(named[1]).write_text(text)
    for text in blocks(page, "yaml"):
        if {"agents", "tasks"} <= set(re.findall(r"^(\w+):", text, re.MULTILINE)):
            Path("block.yaml").write_text(text)
            assert cbga_ros.load_mission("block.yaml").tasks
    for words, output in commands(page):
        assert parse(words).command == words[0]
        if words[0] == "keygen" or (words[0] in WITHOUT_ROS and Path(words[1]).exists()):
            capsys.readouterr()
            assert main(words) == 0, words
            if output:
                Path(output).write_text(capsys.readouterr().out)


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
        rows = page.read_text().split(f"| `{kind}` | |\n")[1].split("\n\n")[0].splitlines()
        for attribute in re.findall(r"`(\w+)", "".join(row.split("|")[1] for row in rows)):
            assert hasattr(names[result], attribute), attribute
