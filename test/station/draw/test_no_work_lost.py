"""What is drawn outlasts another tab, an editor, another tool and a reload. In a real browser."""

import json

import yaml

from support.swarm import mission, task

SQUARE = [[20, 20], [60, 20], [60, 60], [20, 60]]
SITE = mission([(0, 0, 0)], [task("near", -40, 10), task("far", 80, 80)])


def tasks_in(path):
    return {each["id"]: each for each in yaml.safe_load(path.read_text())["tasks"]}


def test_what_was_saved_elsewhere_is_named_and_kept_whichever_way_one_answers(page, folder):
    page.open_file(folder, "two.json", SITE)
    theirs = json.dumps(SITE | {"tasks": [*SITE["tasks"], task("theirs", 5, 5)]})
    for answer, name in (("yes", "two-2.json"), ("other", "two.json")):
        page.point((-40, 10))
        page.fill("[name=duration]", "7")
        (folder / "two.json").write_text(theirs)
        page.press("s", "Control")
        page.await_text("dialog h2", "two.json was changed elsewhere")
        assert page.texts("dialog li") == ["Task theirs is new"]
        page.push(f"dialog [name={answer}]")
        page.await_text("#toast", f"Saved {name}")
        assert tasks_in(folder / name)["near"]["duration"] == 7
        kept = "two.json" if answer == "yes" else "two-replaced.json"
        assert (folder / kept).read_text() == theirs
        page.open_file(folder, "two.json", SITE)


def test_an_unfinished_outline_outlasts_a_reload_another_tool_and_a_save(page, served, folder):
    page.open_file(folder, "sketch.json", SITE)
    page.place("area", *SQUARE[:2])
    page.reload(served.address)
    assert page.texts("#file-name") == ["sketch.json"]
    page.place("keepOut", (-20, 40), (-10, 40), (-10, 60))
    page.await_text("#toast", "Area is not finished")
    page.place("area", *SQUARE[2:])
    page.await_text("#toast", "Keep-out was finished with its 3 points")
    page.press("s", "Control")
    page.await_text("#toast", "Saved sketch.json. Area was finished")
    saved = json.loads((folder / "sketch.json").read_text())
    assert saved["tasks"][2]["area"]["boundary"] == SQUARE and len(saved["fence"]["keep_out"]) == 1


def test_ctrl_z_in_the_form_undoes_the_mission(page, folder):
    page.open_file(folder, "undo.json", SITE)
    page.point((-40, 10))
    page.fill("[name=duration]", "7")
    page.fill("[name=reward]", "50")
    assert page.run("document.activeElement.matches('#form input')")
    page.press("z", "Control")
    assert [page.value(f"[name={key}]") for key in ("duration", "reward")] == ["7", ""]
    page.press("z", "Control")
    assert page.texts("#file-name") == ["undo.json"]


def test_a_comment_stays_with_its_task_when_the_one_before_is_deleted(page, folder):
    head = "agents: [{id: a, position: [0, 0, 0]}]\ntasks:\n"
    gate = "  # Ask the farmer first.\n  - {id: task1, position: [-40, 10, 9]}\n"
    pylon = "  - {id: pylon, position: [80, 80, 9]}  # DANGER: live line\n"
    page.open_file(folder, "notes.yaml", head + gate + pylon)
    page.point((-40, 10))
    page.push("#delete")
    page.point((80, 80))
    page.fill("[name='position.2']", "30")
    page.place("task", (10, 40))
    page.press("s", "Control")
    page.await_text("#toast", "Saved")
    new = "  - {id: task2, position: [10, 40, 30]}\n"
    assert (folder / "notes.yaml").read_text() == head + pylon.replace(" 9]", " 30]") + new
