"""What the name of a spreadsheet's column, or of a feature's property, means."""

import functools
import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from cbga_ros.interchange.importers.drawing import Datum, Drawing
from cbga_ros.mission.reading.mistakes import Field, nearest, shown

# Without case, accents, spaces and punctuation. If several are present, see `_YIELDING`.
_NAMES = {
    "id": "id taskid pointid siteid name taskname pointname sitename waypointname task label title "
    "waypoint wp point site target nom nombre nome bezeichnung no nr",
    "lat": "lat latitude gpslat gpslatitude latdd breite breitengrad latitud latitudine",
    "lon": "lon lng long longitude gpslon gpslongitude londd longdd lange laenge langengrad "
    "longitud longitudine",
    "east": "east x easting pointx posx xcoord xcoordinate coordx",
    "north": "north y northing pointy posy ycoord ycoordinate coordy",
    "pair": "latlon latlng latlong latitudelongitude coordinates coords",
    "wkt": "wkt geometry",
    "lat_side": "ns latref latituderef latdir latitudedirection lathemisphere",
    "lon_side": "ew lonref longituderef londir longitudedirection lonhemisphere",
    "height": "alt altitude height up z hohe hoehe flughohe altura altitud hauteur flightheight "
    "flightaltitude down pointz posz elevation elev ele",
    "height_unit": "altunit altunits altitudeunit altitudeunits heightunit heightunits",
    "height_mode": "altitudemode altmode heightmode altitudereference heightreference",
    "radius": "radius",
    "duration": "duration hold holdtime dwell dwelltime wait waittime hover hovertime loiter "
    "loitertime servicetime dauer duree duracion durata",
    "reward": "reward",
    "discount": "discount",
    "agents": "agents team teamsize uavs drones",
    "equipment": "equipment payload sensor sensors capabilities equipement ausrustung equipo",
    "after": "after prerequisites prerequisite prereq prereqs depends dependson dependencies "
    "predecessors predecessor",
    "earliest": "earliest earlieststart windowstart notbefore",
    "latest": "latest lateststart windowend deadline",
    "window": "window",
    "speed": "speed",
    "endurance": "endurance",
    "role": "role type kind",
}
LITCHI_ACTIONS = range(1, 16)
# A mission can do without these, so neither their headings nor their cells are ever refused.
OPTIONAL_NAMES = {
    "action": "action",
    "heading": "heading yaw",
    "poi_lat": "poilatitude poilat roilatitude roilat lookatlatitude lookatlat",
    "poi_lon": "poilongitude poilon poilng roilongitude roilon lookatlongitude lookatlon",
    "poi_height": "poialtitude poialt roialtitude roialt lookataltitude lookatalt",
    "every": "photodistinterval",
    "period": "phototimeinterval",
    "top": "top",
    "reversible": "reversible",
    "one_way": "oneway",
    "curve": "curvesize",
    "rotation": "rotationdir",
    "gimbal_mode": "gimbalmode",
    "poi_height_mode": "poialtitudemode",
    **{f"action{p}{n}": f"action{p}{n}" for n in LITCHI_ACTIONS for p in ("type", "param")},
}
_KEYS = {name: key for key, names in (_NAMES | OPTIONAL_NAMES).items() for name in names.split()}
_WORTH_A_GUESS = [
    name for name, key in _KEYS.items() if key in _NAMES and len(name) > 4 and "coord" not in name
]
_RANKS = {name: rank for rank, name in enumerate(_KEYS)}
_YIELDING = (*_NAMES["id"].split(), "type", "kind", "z", "pointz", "elevation", "elev", "ele")
_YIELDING += (*_NAMES["east"].split()[-3:], *_NAMES["north"].split()[-3:])
_DATUMS = {
    Datum.HOME: "rel relative home takeoff ato up",
    Datum.SEA: "amsl msl asl sea absolute abs",
    Datum.TERRAIN: "agl ground terrain",
}
_LENGTHS = {"m meter meters metre metres": 1.0, "ft feet foot": 0.3048, "km": 1000.0}
_TIMES = {"s sec secs second seconds": 1.0, "min mins minute minutes": 60.0, "h hours": 3600.0}
_ANGLES = {"deg degree degrees dd dms wgs84 n e north east": 1.0, "s w south west": -1.0}
_SPEEDS = {"ms mps": 1.0, "kmh kph": 1 / 3.6, "mph": 0.44704, "kn kt knots": 1852 / 3600}
_UNITS = {
    **dict.fromkeys(("east", "north", "height", "radius"), _LENGTHS),
    **dict.fromkeys(("poi_height", "every", "curve", "top"), _LENGTHS),
    "period": _TIMES,
    "heading": {"deg degree degrees": 1.0, "rad radians": math.degrees(1)},
    **dict.fromkeys(("duration", "earliest", "latest", "window", "endurance"), _TIMES),
    **dict.fromkeys(("lat", "lon", "poi_lat", "poi_lon"), _ANGLES),
    "speed": _SPEEDS,
}
_FILLERS = "in of above level mean gps decimal coord coordinate required needed num number"


@dataclass(frozen=True)
class Column:
    """A column whose heading has a known meaning."""

    heading: str
    key: str
    name: str  # as in `_NAMES`
    scale: float = 1.0  # to metres and seconds
    datum: Datum = Datum.UNSTATED


def words(text: str) -> list[str]:
    """The words of a heading, in lower case and without accents."""
    split = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|[A-Z]{3})|(?<=GPS)(?=[A-Z])", " ", text[:100])
    plain = "".join(c for c in unicodedata.normalize("NFKD", split) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", re.sub(r"m/([sh])", r"m\1", plain.casefold()))


def unit_scale(key: str, unit: str) -> float | None:
    """What one such unit is in metres or seconds; None if it does not measure that key."""
    units = _UNITS.get(key, {})
    return next((scale for names, scale in units.items() if unit in names.split()), None)


def datum_of(word: str) -> Datum | None:
    """What a word such as `amsl` says that heights are measured from."""
    return next((datum for datum, names in _DATUMS.items() if word in names.split()), None)


@functools.lru_cache(maxsize=1024)
def column(heading: str) -> Column | None:
    """The meaning of a heading such as `Altitude AMSL (ft)`; None if it has none here."""
    parts = [word for word in words(heading) if word not in _FILLERS.split()]
    datums = {word: datum for word in parts if (datum := datum_of(word))}
    rest = [word for word in parts if word not in datums]
    if datums and (not rest or unit_scale("height", rest[0])):
        rest = ["alt", *rest] if datums.keys() & {"up", "amsl", "msl", "asl", "agl"} else []
    for length in range(len(rest), 0, -1):
        name = "".join(rest[:length])
        key = _KEYS.get(name)
        scales = [unit_scale(key, unit) for unit in rest[length:]] if key else []
        if key and None not in scales and (key == "height" or not datums):
            datum = next(iter(datums.values()), Datum.UNSTATED)
            scale = max(filter(None, scales), default=1.0)
            if name == "down":
                scale, datum = -scale, Datum.HOME
            return Column(heading, key, name, scale, datum)
    return None


def choose_columns(headings: Iterable[str], field: Field, drawing: Drawing) -> dict[str, Column]:
    """The column for each key. The others are named as left out, or as mistakes."""
    meanings = [(heading, column(heading)) for heading in headings if heading]
    known = [meaning for _, meaning in meanings if meaning]
    given = {meaning.key for meaning in known}
    if given >= {"lat", "lon"}:  # a map grid beside them is not needed, however it is headed
        given |= {"east", "north"}
    for heading in (heading for heading, meaning in meanings if not meaning):
        key, cause = _near_miss(heading)
        if key and key not in given:
            drawing.mistakes.add((*field, heading), cause)
        else:
            drawing.note(field, "left out {}", shown(heading))
    chosen: dict[str, Column] = {}
    for meaning in sorted(known, key=lambda c: (c.datum is not Datum.HOME, _RANKS[c.name])):
        first = chosen.setdefault(meaning.key, meaning)
        if first is meaning:
            continue
        yields = meaning.key in OPTIONAL_NAMES or first.name != meaning.name in _YIELDING
        if yields or first.datum is not meaning.datum:
            drawing.note(field, f"left out {shown(meaning.heading)} for {shown(first.heading)}")
        else:
            cause = f"means the same as {shown(first.heading)}; keep one"
            drawing.mistakes.add((*field, meaning.heading), cause)
    return chosen


@functools.lru_cache(maxsize=1024)
def _near_miss(heading: str) -> tuple[str, str]:
    """The key that it may be meant for, and its fault. To leave it out would change the mission."""
    name, bracket, _ = heading.replace("[", "(").partition("(")
    if bracket and (meaning := column(name)) and meaning.key in _UNITS.keys() & _NAMES.keys():
        units = ", ".join(names.split()[0] for names in _UNITS[meaning.key])
        return meaning.key, f"has an unknown unit; use one of {units}"
    word = "".join(words(name))
    meant = nearest(word, _WORTH_A_GUESS, likeness=0.85)
    if meant and _KEYS[meant] not in ("id", "pair", "wkt", "lat_side", "lon_side"):
        return _KEYS[meant], f'is not a known name; did you mean "{meant}"? If not, rename it'
    return "", ""
