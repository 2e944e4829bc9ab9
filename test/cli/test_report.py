import json

import pytest

from cbga_ros.cli.main import main

RECORD = {"version": 1, "lost": [], "tasks": {}, "tracks": {"a": [[0, 0, 0, 0], [1, 0, 0, 1]]}}


def test_the_page_goes_beside_the_record_unless_named(tmp_path, capsys):
    (tmp_path / "record.json").write_text(json.dumps(RECORD))
    assert main(["report", str(tmp_path)]) == 0
    assert capsys.readouterr().out == f"{tmp_path / 'record.html'}\n"
    assert main(["report", str(tmp_path / "record.json"), "-o", str(tmp_path / "x.html")]) == 0
    assert (tmp_path / "x.html").read_bytes() == (tmp_path / "record.html").read_bytes()


@pytest.mark.parametrize(("page", "cause"), [("r.json", "is the record"), ("no/r", "cannot be")])
def test_a_bad_destination_loses_nothing(tmp_path, capsys, page, cause):
    (tmp_path / "r.json").write_text(json.dumps(RECORD))
    assert main(["report", str(tmp_path / "r.json"), "-o", str(tmp_path / page)]) == 2
    assert cause in capsys.readouterr().err
    assert json.loads((tmp_path / "r.json").read_text()) == RECORD


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (json.dumps(RECORD)[:-9], "is cut short"),
        (json.dumps({"version": 1, "paths": {}}), "it has no tracks"),
        (json.dumps(RECORD | {"version": 2}), "reads version 1"),
        (json.dumps(RECORD | {"tracks": {"a": [[0, 0, float("nan"), 0]]}}), "tracks.a: must be"),
        (json.dumps(RECORD | {"tracks": {"a": [[1, 0, 0, 0], [0, 0, 0, 0]]}}), "back in time"),
        (json.dumps(RECORD | {"tasks": {"t": {"status": "done"}}}), "tasks.t.start: is missing"),
    ],
)
def test_a_bad_record_gives_status_2(tmp_path, capsys, text, cause):
    (tmp_path / "r.json").write_text(text)
    assert main(["report", str(tmp_path / "r.json")]) == 2
    assert cause in capsys.readouterr().err
