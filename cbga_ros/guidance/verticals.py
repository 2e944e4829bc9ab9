"""Who may use the vertical over a pad or a landing spot, and who may sink beside whom."""

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import at_height, ground_distance_m
from cbga_ros.guidance.neighbour import Neighbour

_DRIFT_M = 0.6  # towards each other, of two that began with room between them


def is_claimed(
    top: Point, foot: Point, neighbours: list[Neighbour], precedence: int, uav: str
) -> bool:
    """Whether that UAV must leave the vertical free for a neighbour."""
    for level in neighbours:
        point = at_height(foot, min(max(level.position[2], foot[2]), top[2]))
        for neighbour in neighbours:
            if neighbour.claims(point, precedence, uav):
                return True
    return False


def is_occupied(top: Point, foot: Point, neighbours: list[Neighbour], least_m: float) -> bool:
    """Whether an aircraft in the air is nearer to it than that."""
    for neighbour in neighbours:
        is_low = neighbour.position[2] - neighbour.tall_m < top[2] + least_m
        is_near = ground_distance_m(neighbour.position, foot) < least_m
        if is_low and is_near and not neighbour.parked:
            return True
    return False


def passes_beside(neighbour: Neighbour, here: Point) -> bool:
    """Whether it keeps to a vertical of its own, clear of the one through `here`."""
    apart_m = ground_distance_m(here, neighbour.position)
    return neighbour.is_over_a_pad and apart_m > neighbour.room_m - _DRIFT_M


def draw_level(neighbours: list[Neighbour], here: Point) -> None:
    """One that lands need not sink behind those that keep to verticals of their own."""
    for neighbour in neighbours:
        if passes_beside(neighbour, here):
            neighbour.position = at_height(neighbour.position, max(neighbour.position[2], here[2]))
            neighbour.last_offset = None
