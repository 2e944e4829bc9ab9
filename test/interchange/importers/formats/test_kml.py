import io
import random
import zipfile

import pytest

from cbga_ros.mission.errors import MissionError
from support import ground_station as gs

SQUARE = [(-99, -99), (99, -99), (99, 99), (-99, 99), (-99, -99)]
SHED = [(50, 50), (60, 50), (60, 60), (50, 50)]


def tag(name, *content):
    return f"<{name}>{''.join(content)}</{name.split()[0]}>\n"


def position(east_m, north_m, height_m=0):
    return ",".join(map(str, (*gs.degrees(east_m, north_m)[::-1], height_m)))


def shape(kind, *points, mode=""):
    coordinates = tag("coordinates", "\n\t".join(position(*point) for point in points))
    return tag(kind, mode and tag("altitudeMode", mode), coordinates)


def polygon(outer, *holes):
    inner = (tag("innerBoundaryIs", shape("LinearRing", *hole)) for hole in holes)
    return tag("Polygon", *inner, tag("outerBoundaryIs", shape("LinearRing", *outer)))


def placemark(name, *content):
    return tag("Placemark", tag("name", name), *content)


def kml(*content):
    root = tag('kml xmlns="http://www.opengis.net/kml/2.2"', tag("Document", *content))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{root}'


def kmz(members, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


VIEW = tag("LookAt", tag("altitude", "900"), tag("gx:altitudeMode", "relativeToSeaFloor"))
MAST = placemark("Mât", VIEW, shape("Point", (10, 20)))
CABLE = placemark("cable", shape("LineString", (0, 9), (50, 9)))
SITE = kml(tag("Folder", MAST, tag("Folder", CABLE)))


@pytest.fixture
def load(tmp_path):
    return lambda content, **options: gs.imported(tmp_path, content, home_deg=gs.AT_HOME, **options)


def test_points_are_tasks_and_lines_are_reversible_routes(load):
    mission, notes = load(SITE)
    assert gs.routes(mission) == {"Mât": [(10, 20, 30)], "cable": [(0, 9, 30), (50, 9, 30)]}
    assert mission.tasks[1].reversible
    assert "lies on the ground" in notes


VARIANTS = {
    "KMZ": kmz({"files/pin.png": "x", "doc.kml": SITE, "__MACOSX/._doc.kml": "\0"}),
    "KMZ with layers": kmz({"doc.kml": kml(MAST), "layers/cable.KML": kml(CABLE)}),
    "prefixes": SITE.replace("</", "\0")
    .replace("<", "<k:")
    .replace("\0", "</k:")
    .replace("k:?", "?"),
    "UTF-16": SITE.replace("UTF-8", "UTF-16").encode("utf-16"),
    "a declared code page": SITE.replace("UTF-8", "cp850").encode("cp850"),
    "a stale declaration": SITE.replace("UTF-8", "ISO-8859-1"),
    "an empty first line": "\n" + SITE,
    "spaces after commas": SITE.replace(",", ", "),
    "CDATA": SITE.replace("cable", "<![CDATA[ cable ]]>"),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_a_variant_gives_the_same_mission(load, name):
    assert load(VARIANTS[name])[0] == load(SITE)[0]


@pytest.mark.parametrize(
    ("mode", "height_m", "options", "up_m"),
    [
        ("absolute", 540, {"home_amsl_m": 500}, 40),
        ("relativeToGround", 40, {"heights": "home"}, 40),
        ("relativeToGround", 0, {}, 30),
        ("clampToGround", 540, {"altitude_m": 12}, 12),
        ("", 40, {}, 30),
        ("", 40, {"heights": "home"}, 40),
    ],
)
def test_heights(load, mode, height_m, options, up_m):
    pin = placemark("a", shape("Point", (9, 9, height_m), mode=mode))
    assert load(kml(pin), **options)[0].tasks[0].position[2] == up_m


def test_extended_data_is_read_as_columns(load):
    typed = tag("SchemaData", tag('SimpleData name="Height (ft)"', "100"))
    data = tag("ExtendedData", tag('Data name="duration"', tag("value", "8")), typed)
    task = load(kml(placemark("a", data, shape("Point", (9, 9)))))[0].tasks[0]
    assert (task.position[2], task.duration_s) == (30.48, 8)


def test_each_part_is_a_task_with_an_id_of_its_own_and_a_track_keeps_its_direction(load):
    fixes = (tag("gx:coord", position(e, 9, 520).replace(",", " ")) for e in (0, 40))
    track = tag("gx:MultiTrack", tag("altitudeMode", "absolute"), tag("gx:Track", *fixes))
    parts = placemark("a", tag("MultiGeometry", shape("Point", (9, 9)), track))
    mission, _ = load(kml(parts, placemark("é" * 50, shape("Point", (5, 5)))), home_amsl_m=500)
    assert gs.routes(mission) == {
        "a": [(9, 9, 30)],
        "a-2": [(0, 9, 20), (40, 9, 20)],
        "é" * 32: [(5, 5, 30)],
    }
    assert not mission.tasks[1].reversible


def test_polygons_make_the_fence(load):
    lake = placemark("lake", polygon([(-e, n) for e, n in SHED]))
    zones = tag("Folder", tag("name", "No-fly zones"), lake)
    mission, notes = load(kml(MAST, placemark("Boundary", polygon(SQUARE, SHED)), zones))
    fence = mission.rules.fence
    assert (fence.boundary[0], [p[0] for p in fence.keep_out]) == (
        (-99, -99),
        [(50, 50), (-50, 50)],
    )
    assert "to choose" not in notes


def test_what_is_not_read_is_named(load):
    _, notes = load(
        kml(MAST, tag("NetworkLink"), tag("GroundOverlay"), placemark("m", tag("Model")))
    )
    for named in ("did not follow a link", "left out a picture", "no point, line or polygon"):
        assert named in notes


WAYLINE = kml(tag("wpml:missionConfig"), tag("Folder", MAST))
REFUSED = {
    "must be absolute": kml(placemark("a", shape("Point", (9, 9, 5), mode="up"))),
    "give it a radius": kml(CABLE, tag("Folder", tag("name", "Obstacles"), MAST)),
    "write each position": kml(CABLE).replace("\n\t", ","),
    r"file:\d+: is not valid XML": SITE[:-20],
    "DJI wayline": kmz({"wpmz/template.kml": WAYLINE, "wpmz/waylines.wpml": WAYLINE}),
    '"svg" is not read': "<?xml version='1.0'?><svg/>",
    "has a DOCTYPE": '<!DOCTYPE kml [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><kml>&b;</kml>',
    "nested deeper": kml("<Folder>" * 99 + "</Folder>" * 99),
    "limit of 500,000 elements": kml("<a/>" * 500_000),
    "limit of 65,535 points": kml(
        placemark("a", tag("LineString", tag("coordinates", "8,47 " * 70_000)))
    ),
    "limit of 10,000 tasks": kml(placemark("a", tag("MultiGeometry", "<Point/>" * 10_001))),
    "unpacks to more than": kmz({"a.kml": " " * 2**23, "b.kml": " " * 2**23, "c.kml": SITE}),
    "unusual compression": kmz({"doc.kml": SITE}, zipfile.ZIP_BZIP2),
    "save it as CSV": kmz({"xl/workbook.xml": "<workbook/>"}),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_cannot_be_read_safely_is_refused(load, cause):
    with pytest.raises(MissionError, match=cause):
        load(REFUSED[cause])


def test_a_damaged_archive_gives_the_mission_or_a_message(load):
    draw, whole, refusals = random.Random(1), load(SITE)[0], 0
    for _ in range(200):
        data = bytearray(kmz({"doc.kml": SITE}))
        data[draw.randrange(4, len(data))] = draw.randrange(256)
        try:
            assert load(bytes(data))[0] == whole
        except MissionError:
            refusals += 1
    assert refusals > 100


def test_a_height_relative_to_the_ground_is_kept_above_it(load):
    mission, notes = load(kml(placemark("a", shape("Point", (9, 9, 5), mode="relativeToGround"))))
    assert mission.tasks[0].position[2] == 5 and "TAKEN AS LEVEL" in notes
