"""The camera of a survey, from which its height, its spacing and its photos follow."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from cbga_ros.mission import keys, limits
from cbga_ros.mission.keys import Bounds, Conflict, Key, Keyed

MOST_OVERLAP = 0.95  # more would take thousands of photos of each place
_PERCENT = Bounds(0, 100)  # so that `Overlap` can say what was meant by 75


@dataclass(frozen=True)
class Camera(Keyed):
    """A camera that looks straight down, with the wide side of its photos across the line."""

    sensor_mm: tuple[float, ...] = Key(
        "sensor",
        keys.ListOf(keys.Number(Bounds(1, 200)), least=2, most=2),
        label="Sensor",
        help="`[width, height]` of its sensor.",
        unit="mm",
        example="[13.2, 8.8]",
    ).field()
    focal_length_mm: float = Key(
        "focal_length",
        keys.Number(Bounds(1, 2000)),
        label="Focal length",
        help="The true one of its lens, and not the equivalent for 35 mm film.",
        unit="mm",
        example="8.8",
        usual_words=("lens",),
    ).field()
    pixels: tuple[int, ...] = Key(
        "pixels",
        keys.ListOf(keys.Number(Bounds(16, 100_000), whole=True), least=2, most=2),
        label="Pixels",
        help="`[width, height]` of a photo.",
        example="[5472, 3648]",
        usual_words=("resolution",),
    ).field()
    interval_s: float = Key(
        "interval",
        keys.Number(Bounds(limits.PHOTO_INTERVAL_S, 60)),
        label="Time between photos",
        help="The least that it needs. UAVs fly slowly enough for that.",
        unit="s",
        default=limits.PHOTO_INTERVAL_S,
    ).field()

    @property
    def is_whole(self) -> bool:
        """Whether it was read without a mistake that leaves nothing to work out."""
        return len(self.sensor_mm) == len(self.pixels) == 2

    def height_m(self, gsd_m: float) -> float:
        """From which one pixel shows that much ground."""
        return gsd_m * self.pixels[0] * self.focal_length_mm / self.sensor_mm[0]

    def footprint_m(self, gsd_m: float) -> tuple[float, float]:
        """The ground on one photo: across the line, and along it."""
        return gsd_m * self.pixels[0], gsd_m * self.pixels[1]

    def conflicts(self, stated: Collection[str]) -> Iterator[Conflict]:
        for name, sides in (("sensor", self.sensor_mm), ("pixels", self.pixels)):
            if name in stated and len(sides) != 2:
                yield name, "must be [width, height]"
            elif len(sides) == 2 and sides[0] < sides[1]:
                yield name, f"must have its wide side first; write [{sides[1]:g}, {sides[0]:g}]"


@dataclass(frozen=True)
class Overlap(Keyed):
    """The shares of a photo that its neighbours show too. The defaults suit photogrammetry."""

    front: float = Key(
        "front",
        keys.Number(_PERCENT),
        label="Front overlap",
        help=f"The share that the next photo on the line shows too, up to {MOST_OVERLAP}.",
        default=0.75,
        usual_words=("forward", "frontlap"),
        always_written=True,
    ).field()
    side: float = Key(
        "side",
        keys.Number(_PERCENT),
        label="Side overlap",
        help=f"The share that the photos of the next line show too, up to {MOST_OVERLAP}.",
        default=0.65,
        usual_words=("lateral", "sidelap"),
        always_written=True,
    ).field()

    def conflicts(self, stated: Collection[str]) -> Iterator[Conflict]:
        for name, share in (("front", self.front), ("side", self.side)):
            if share > 1:
                yield (
                    name,
                    f"is a share, and not a percentage; write {share / 100:g} for {share:g} %",
                )
            elif share > MOST_OVERLAP:
                yield name, f"must be at most {MOST_OVERLAP}, but is {share:g}"
