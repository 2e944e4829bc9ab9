"""What the user adds to a file."""

from dataclasses import dataclass

from cbga_ros.mission.model import Rules


@dataclass(frozen=True)
class ImportOptions:
    """The options of `cbga import`. None leaves the choice to the file, or to a default."""

    agents: int | None = None
    speed_m_s: float | None = None
    equipment: tuple[str, ...] | None = None
    endurance_s: float | None = None
    range_m: float = Rules.range_m
    separation_m: float = Rules.separation_m
    home_deg: tuple[float, float] | None = None
    home_amsl_m: float | None = None
    altitude_m: float | None = None
    heights: str | None = None  # home, amsl or ignore
    encoding: str | None = None
    as_path: bool = False  # keep the legs between waypoints
    cover_m: float | None = None  # the spacing with which polygons are covered
    terrain_file: str | None = None
    terrain_unit: str = ""  # of the file's heights
    crs: str | None = None  # the code of the file's coordinate system
    transit_height_m: float | None = None
