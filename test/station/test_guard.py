"""Who may speak to the station."""

import asyncio
import functools
import http.server
import json
import socket
import stat
import threading

import pytest

from cbga_ros.cli.main import main
from cbga_ros.mission.errors import InputError
from cbga_ros.station import address
from cbga_ros.station.jobs import Jobs

MISSION = {"agents": [{"id": "a", "position": [0, 0, 0]}], "tasks": []}
SAVE = {"name": "intruder.yaml", "document": MISSION, "source": "", "replaces": ""}
READS = ["", "station/page/station.js", "api/setup", "api/files", "api/swarm", "tiles/0/0/0"]
OF_DRAW = ("open", "save", "check", "plan", "simulate")
POSTED = (*OF_DRAW, "import", "records", "replay", "export", "background", "command", "load")
WRITES = [f"api/{name}" for name in POSTED]


def statuses(served, prefix="", **headers):
    asked = [(path, None) for path in READS] + [(path, SAVE) for path in WRITES]
    return {served.request(prefix + path, body, **headers)[0] for path, body in asked}


@pytest.fixture(autouse=True)
def nothing_is_written(folder):
    yield
    assert not (folder / SAVE["name"]).exists()


def test_its_own_page_is_served(served):
    own = {"Origin": f"http://localhost:{served.port}", "Host": f"localhost:{served.port}"}
    status, headers, page = served.request("", **own, Sec_Fetch_Site="same-origin")
    assert status == 200 and b"<title>cbga station" in page
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
    assert not [name for name in headers if name.startswith("Access-Control")]
    assert served.request(f"/{served.token}")[1]["Location"] == f"/{served.token}/"


def test_a_link_from_elsewhere_opens_the_page(served):
    assert served.request("", Sec_Fetch_Site="cross-site", Sec_Fetch_Dest="document")[0] == 200


@pytest.mark.parametrize("token", ["", "0" * 32 + "/", "%C3%A9/", "{short}/", "{token}0/"])
def test_a_request_without_the_token_is_refused(served, token):
    prefix = "/" + token.format(token=served.token, short=served.token[:-1])
    assert statuses(served, prefix) == {403}


@pytest.mark.parametrize("origin", ["http://example.org", "null", "http://127.0.0.1:1", ""])
def test_a_request_from_another_origin_is_refused(served, origin):
    assert statuses(served, Origin=origin) == {403}


@pytest.mark.parametrize("site", ["cross-site", "same-site"])
def test_another_site_cannot_embed_it(served, site):
    assert statuses(served, Sec_Fetch_Site=site, Sec_Fetch_Dest="script") == {403}


@pytest.mark.parametrize("name", ["example.org", "localhost.example.org", "127.0.0.1.example.org"])
def test_a_request_under_another_host_name_is_refused(served, name):
    host = f"{name}:{served.port}"
    assert statuses(served, Host=host, Origin=f"http://{host}") == {403}


def test_it_listens_on_loopback_alone(served):
    with open("/proc/net/tcp") as table:
        sockets = [row.split() for row in table]
    listening = [row[1] for row in sockets if row[3] == "0A"]
    assert [at for at in listening if at.endswith(f":{served.port:04X}")] == [
        f"0100007F:{served.port:04X}"
    ]


@pytest.mark.parametrize(
    "path", ["station/server.py", "station/page/../server.py", "..%2Fsetup.py"]
)
def test_no_other_file_of_the_package_is_served(served, path):
    assert served.request(path)[0] in (403, 404)


def test_another_site_in_the_same_browser_gets_nowhere_even_with_the_token(
    served, browser, tmp_path
):
    (tmp_path / "index.html").write_text("<!doctype html><body>")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        browser.open(f"http://127.0.0.1:{site.server_port}/")
        outcomes = browser.run(f"""(async (station) => {{
            const outcome = (promise) => promise.then(() => "read", () => "refused");
            const body = JSON.stringify({SAVE});
            await outcome(fetch(station + "api/save", {{method: "POST", mode: "no-cors", body}}));
            const image = Object.assign(new Image(), {{src: station + "station/page/icon.svg"}});
            const script = import(station + "station/page/api.js");
            return Promise.all([fetch(station + "api/setup"), image.decode(), script].map(outcome));
        }})({served.address!r})""")
        site.shutdown()
    assert outcomes == ["refused"] * 3


def test_the_token_is_kept_for_its_user_alone(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    token, path = address.station_token(), tmp_path / "cbga/station.token"
    assert address.station_token() == token and stat.S_IMODE(path.stat().st_mode) == 0o600
    path.chmod(0o644)
    assert address.station_token() != token


def test_a_port_that_is_taken_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["station", "--no-browser", f"--port={port}"]) == 2
    assert f"cannot listen on 127.0.0.1, port {port}: Address already" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["absent.yaml"], "cannot be read"),
        (["--folder", "absent"], "there is no folder absent"),
        (["--tiles", "absent.mbtiles"], "there is no file absent.mbtiles"),
        (["--tiles", "http://127.0.0.1/{z}.png"], "needs a host, z, x and y"),
        (["--tiles", __file__], "is not an MBTiles file"),
    ],
)
def test_bad_arguments_end_it_before_it_listens(words, message, capsys):
    assert main(["station", "--no-browser", *words]) == 2
    out, err = capsys.readouterr()
    assert message in err and not out


@pytest.mark.parametrize("body", [b"{", b"[]", b"\xff", {"document": 3}, {"name": ["a"]}])
def test_a_malformed_request_gets_a_reason(served, body):
    for path in (*OF_DRAW, "replay", "export", "background"):
        assert served.api(path, body, expect=400)["error"]


def nested(depth):
    return functools.reduce(lambda inner, _: [inner], range(depth), [])


@pytest.mark.parametrize(
    "more",
    [
        {"origin": {"lat": 1, "lon": 1}, "terrain": {"file": "é" * 200}},
        {"origin": {"lat": 1, "lon": 1}, "terrain": {"file": "h/" * 3000}},
        {"origin": {"lat": 1, "lon": 1}, "terrain": {"file": "~\0"}},
        {"x-deep": nested(500)},
        {"tasks": [None, 3, {"id": [], "after": {}}], "fence": {"keep_out": 1}},
        {"agents": {"id": "\ud800"}, "fence": [], "tasks": "none"},
    ],
)
def test_an_odd_mission_gets_an_answer_and_never_a_fault(served, more):
    body = SAVE | {"name": "odd.yaml", "document": MISSION | more}
    for path in ("check", "save"):
        status, _, answer = served.request(f"api/{path}", body)
        assert status in (200, 400) and json.loads(answer)


@pytest.mark.parametrize("query", ["agents=1%00", "home=1,2,3", "name=%00&encoding=a%0Ab"])
def test_an_odd_option_of_an_import_is_named_by_its_label(served, query):
    error = served.api(f"import?{query}", b"lat,lon\n1,1\n", expect=400)["error"]
    assert error.startswith('"') and "--" not in error and "usage" not in error


def test_no_more_than_four_jobs_run_however_many_begin_at_once():
    async def begin_twelve():
        jobs = Jobs()
        runs = [jobs.run_command("--version") for _ in range(12)]
        return await asyncio.gather(*runs, return_exceptions=True)

    refusals = [each for each in asyncio.run(begin_twelve()) if isinstance(each, InputError)]
    assert len(refusals) == 8 and "busy" in str(refusals[0])
