import io
import random
import zipfile

import pytest

from cbga_ros.interchange.importers.assembly import import_mission
from cbga_ros.interchange.importers.options import ImportOptions
from cbga_ros.mission.errors import MissionError
from support import ground_station as gs

fiona = pytest.importorskip("fiona")

from fiona.transform import transform

FIELD = [(0, 20), (0, 120), (200, 120), (200, 20), (0, 20)]
SHED = [(50, 50), (50, 60), (60, 60), (50, 50)]


def write_layer(path, rings, epsg=4326, driver="ESRI Shapefile", **properties):
    schema = {"geometry": "Polygon", "properties": dict.fromkeys(properties, "str")}
    with fiona.open(path, "w", driver, schema, f"EPSG:{epsg}", encoding="utf-8") as layer:
        for ring in rings:
            lats, lons = zip(*(gs.degrees(*corner) for corner in ring), strict=True)
            corners = list(zip(*transform("EPSG:4326", f"EPSG:{epsg}", lons, lats), strict=True))
            shape = {"type": "Polygon", "coordinates": [corners]}
            layer.write({"geometry": shape, "properties": properties})
    return path


def load(path, **options):
    mission, notes = import_mission(path, ImportOptions(home_deg=gs.AT_HOME, cover_m=25, **options))
    return mission, "\n".join(notes)


def zipped(folder):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for path in folder.iterdir():
            archive.write(path, f"export/{path.name.upper()}")
            archive.writestr(f"__MACOSX/export/._{path.name}", "a fork")
    (folder / "all.zip").write_bytes(packed.getvalue())
    return folder / "all.zip"


def assert_is_the_field(area):
    assert sorted((round(e), round(n)) for e, n in area.boundary) == sorted(FIELD[:-1])


@pytest.mark.parametrize("epsg", [4326, 32632, 2056, 31467, 3857])
def test_a_shapefile_is_read_in_any_projection(tmp_path, epsg):
    path = write_layer(tmp_path / "f.shp", [FIELD], epsg, NAME="Süd", HEIGHT="35", WINDOWS="4")
    mission, notes = load(path)
    assert_is_the_field(mission.tasks[0])
    assert (mission.tasks[0].id, mission.tasks[0].height_m) == ("Süd", 35)
    assert ("was converted" in notes) == (epsg != 4326)
    assert 'left out "WINDOWS"' in notes
    assert load(path.with_suffix(".dbf"))[0] == mission


def test_every_layer_of_an_archive_is_read_and_its_name_may_make_it_the_fence(tmp_path):
    write_layer(tmp_path / "fields.shp", [FIELD, FIELD], 32632, Id="0")
    write_layer(tmp_path / "no_fly.shp", [SHED], 2056, Id="0")
    mission, _ = load(zipped(tmp_path))
    assert [task.id for task in mission.tasks] == ["0", "0-2"]
    assert len(mission.rules.fence.keep_out) == 1


def test_only_the_shp_is_needed_and_a_grid_with_no_prj_must_be_named(tmp_path):
    path = write_layer(tmp_path / "boundary.shp", [FIELD], 32632, name="a")
    for other in set(tmp_path.iterdir()) - {path}:
        other.unlink()
    with pytest.raises(MissionError, match=r"has no \.prj.*--crs"):
        load(path)
    with pytest.raises(MissionError, match="--crs: there is no coordinate system"):
        load(path, crs="EPSG:999999")
    assert_is_the_field(load(path, crs="32632")[0].tasks[0])
    assert list(tmp_path.iterdir()) == [path]


def test_a_geopackage_is_read(tmp_path):
    path = write_layer(tmp_path / "f.gpkg", [FIELD], 32632, "GPKG", name="a")
    assert_is_the_field(load(path)[0].tasks[0])


def test_a_damaged_shapefile_gives_a_mission_or_a_message(tmp_path):
    path, draw = write_layer(tmp_path / "f.shp", [SHED, SHED], name="a"), random.Random(1)
    outcomes = set()
    for part in sorted(tmp_path.iterdir()) * 4:
        whole = part.read_bytes()
        part.write_bytes(whole[: draw.randrange(len(whole))])
        try:
            outcomes.add(len(load(path)[0].tasks))
        except MissionError:
            outcomes.add(0)
        part.write_bytes(whole)
    assert outcomes == {0, 1, 2}


def point(tag, east_m, north_m, content=""):
    lat, lon = gs.degrees(east_m, north_m)
    return f'<{tag} lat="{lat}" lon="{lon}"><ele>540</ele>{content}</{tag}>'


GPX = f"""<?xml version="1.0" encoding="ISO-8859-1"?>
<gpx xmlns="http://www.topografix.com/GPX/1/1">
{point("wpt", 10, 20, "<name>Mât</name><sym>Flag</sym>")}
<wpt lat="north" lon="8.5"><name>bad</name></wpt><wpt lon="8.5"/>
<rte><name>road</name>{point("rtept", 0, 9)}{point("rtept", 50, 9)}</rte>
<trk><name>walk</name><trkseg>{point("trkpt", 0, 30) * 2}{point("trkpt", 50, 30)}</trkseg></trk>
</gpx>""".encode("latin-1")


def test_gpx_is_flown_above_the_ground_that_was_walked(tmp_path):
    mission, notes = gs.imported(tmp_path, GPX, home_deg=gs.AT_HOME, home_amsl_m=500)
    assert gs.routes(mission) == {
        "Mât": [(10, 20, 30)],
        "road": [(0, 9, 30), (50, 9, 30)],
        "walk": [(0, 30, 30), (0, 30, 30), (50, 30, 30)],
    }
    assert not mission.tasks[2].reversible
    assert "left out its elevations" in notes and 'left out "bad"' in notes
    assert "that has no lat" in notes


def test_the_elevations_of_gpx_are_used_on_request(tmp_path):
    mission, _ = gs.imported(tmp_path, GPX, home_deg=gs.AT_HOME, home_amsl_m=500, heights="amsl")
    assert {point[2] for task in mission.tasks for point in task.points} == {40}
