"""Tiles and terrain, as the page paints them."""

import contextlib
import http.server
import io
import json
import math
import sqlite3
import threading

import numpy as np
import pytest
from matplotlib.image import imsave

from cbga_ros.mission.errors import InputError
from cbga_ros.station.background.tiles import FileTiles
from support.station import station

ZOOM, COLUMN, ROW = 17, 68_000, 46_000
CORNER = {  # where four tiles meet
    "lat": math.degrees(math.atan(math.sinh(math.pi * (1 - 2 * ROW / 2**ZOOM)))),
    "lon": 360 * COLUMN / 2**ZOOM - 180,
}


def png(*colour):
    imsave(picture := io.BytesIO(), np.full((256, 256, 3), colour, np.uint8), format="png")
    return picture.getvalue()


def mbtiles(path, tiles):
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE metadata (name, value)")
        database.execute("INSERT INTO metadata VALUES ('attribution', '<a>A &amp; B</a>')")
        database.execute("CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)")
        for (zoom, x, y), data in tiles.items():
            database.execute("INSERT INTO tiles VALUES (?,?,?,?)", (zoom, x, 2**zoom - 1 - y, data))
    return path


def await_colour(browser, place, condition):
    """`condition` is JavaScript, of `red`, `green`, `blue` and `alpha`."""
    x, y = browser.of_map(f"map.view.pixel({place}).map(Math.round)")
    pixel = f"document.querySelector('#map').getContext('2d').getImageData({x}, {y}, 1, 1).data"
    browser.wait_until(f"(([red, green, blue, alpha]) => {condition})({pixel})")
    return browser.run(f"{pixel}[3]")


def test_tiles_of_a_file_lie_where_they_belong(browser, tmp_path):
    tiles = {
        (ZOOM, COLUMN, ROW - 1): png(255, 0, 0),
        (ZOOM - 2, COLUMN // 4, ROW // 4): png(0, 0, 255),
    }
    path = mbtiles(tmp_path / "site #1.mbtiles", tiles)
    (tmp_path / "m.json").write_text(json.dumps({"origin": CORNER, "agents": [], "tasks": []}))
    with station(tmp_path, "m.json", f"--tiles={path}") as served:
        assert served.api("background")["tiles"]["credit"] == "A & B"
        browser.visit(served.address)
        await_colour(browser, [3, 3], "red > 200 && blue < 100")
        await_colour(browser, [3, -3], "blue > 200 && red < 100")  # a coarser one stands in
        await_colour(browser, [-3, 3], "alpha < 100")
        assert browser.faults == []


def test_vector_tiles_are_refused_with_advice(tmp_path):
    with pytest.raises(InputError, match="export it as PNG or JPEG"):
        FileTiles(mbtiles(tmp_path / "vector.mbtiles", {(0, 0, 0): b"\x1f\x8b"}))


@contextlib.contextmanager
def tile_server(answer):
    """On loopback. `answer(path)` gives a body or None. Yields its address, and the requests."""
    asked = []

    class Tiles(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(f"{self.path} {self.headers}")
            self.send_response(200 if (body := answer(self.path)) else 404)
            self.send_header("Cache-Control", "no-store" if "private" in self.path else "max-age=0")
            self.end_headers()
            self.wfile.write(body or b"")

    with http.server.HTTPServer(("127.0.0.1", 0), Tiles) as site:
        threading.Thread(target=site.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{site.server_port}/{{z}}/{{x}}/{{y}}", asked
        finally:
            site.shutdown()


def test_an_address_is_asked_by_the_station_and_only_pictures_pass(tmp_path):
    bodies = {"/3/2/1?private=k": png(0, 255, 0), "/3/2/2?private=k": b"<script>"}
    with contextlib.ExitStack() as online:
        source, asked = online.enter_context(tile_server(bodies.get))
        with station(tmp_path, f"--tiles={source}?private=k") as served:
            status, headers, body = served.request("tiles/3/2/1")
            assert (status, headers["Content-Type"], body) == (200, "image/png", png(0, 255, 0))
            assert [served.request(f"tiles/3/2/{y}")[0] for y in (2, 3, 8)] == [204] * 3
            assert "private=k" not in str(served.api("setup"))
            online.close()
            assert served.request("tiles/3/2/1")[0] == 204  # its provider forbade keeping it
    assert len(asked) == 3 and served.token not in str(asked) and "cbga_ros" in asked[0]


def test_a_map_is_chosen_in_the_page_and_is_there_again_with_no_network(browser, tmp_path):
    (folder := tmp_path / "missions").mkdir()
    green, is_green = png(0, 255, 0), "green > 200 && red < 100"

    def find_the_site():
        browser.push("#find-place")
        browser.fill("dialog [name=place]", "47°23'52\"N 8°32'44\"E")
        browser.confirm("Find a place")
        browser.await_text("#pointer-place", "47.397778, 8.545556")

    with tile_server(lambda _: green) as (source, asked), station(folder) as served:
        browser.visit(served.address)
        find_the_site()
        browser.push("#background")
        browser.choose("dialog [name=source]", "own")
        browser.fill("dialog [name=address]", source)
        browser.fill("dialog [name=credit]", "© The county")
        assert not asked and not [url for url in browser.requests if "/tiles/" in url]
        browser.confirm("Choose a background")
        await_colour(browser, [30, 30], is_green)
        assert browser.texts("#credit") == ["© The county"]
    with station(folder) as served:
        browser.visit(served.address)
        find_the_site()
        await_colour(browser, [30, 30], is_green)
        assert browser.faults == []


def test_a_hill_is_lit_from_the_north_west(browser, served, folder):
    ground = [(e, n) for e in range(-100, 101, 20) for n in range(-100, 101, 20)]
    points = [[e, n, round(-0.2 * math.hypot(e, n), 2)] for e, n in ground]
    document = {"agents": [{"id": "a", "position": [0, 0, 0]}], "terrain": {"points": points}}
    tasks = [{"id": f"t{n}", "position": [0, n, 30]} for n in (-90, 90)]
    (folder / "hill.json").write_text(json.dumps(document | {"tasks": tasks}))
    browser.visit(served.address)
    browser.push("#open")
    browser.push("dialog [value='hill.json']")
    browser.await_text("#file-name", "hill.json")
    in_shadow = await_colour(browser, [53, -53], "alpha > 60")
    assert await_colour(browser, [-53, 53], "alpha > 0") < in_shadow / 2
