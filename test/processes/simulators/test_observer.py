"""From Gazebo's messages to the record's true tracks and images."""

import json
import struct

import pytest
from PIL import Image

from cbga_ros.mission.model import GeoPoint
from cbga_ros.mission.reading.reader import parse_mission
from cbga_ros.processes.children.mailbox import Mailbox
from cbga_ros.processes.recording.pictures import Pictures, save_with_pictures
from cbga_ros.processes.simulators.gazebo.frame import WorldFrame
from cbga_ros.processes.simulators.observer.listeners import Photographer, PoseLog
from cbga_ros.results.photos import Photo
from cbga_ros.results.record import load_record
from cbga_ros.results.recorder import Recorder
from cbga_ros.swarm.events import Event, EventKind


def varint(value):
    return bytes([value]) if value < 128 else bytes([value % 128 + 128]) + varint(value // 128)


def encoded(*fields):
    """Pairs of a number and a value, as Protocol Buffers send them."""
    wire = b""
    for number, value in fields:
        if isinstance(value, int):
            wire += varint(8 * number) + varint(value)
        elif isinstance(value, float):
            wire += varint(8 * number + 1) + struct.pack("<d", value)
        else:
            wire += varint(8 * number + 2) + varint(len(value)) + value
    return wire


def header(nanoseconds):
    return 1, encoded((1, encoded(*enumerate(divmod(nanoseconds, 10**9), start=1))))


def image(red, time_s):
    return encoded(header(round(time_s * 1e9)), (2, 16), (3, 8), (5, bytes([red, 0, 0]) * 16 * 8))


def test_true_poses_are_passed_on_ten_times_a_second_in_the_fleet_frame(tmp_path):
    frame = WorldFrame(GeoPoint(-33.9, 151.2), ground_m=-30.0)
    x, _, z = frame.to_world((100, 0, 5))
    pose = (4, encoded((2, x), (4, z))), (5, encoded((5, 1.0)))
    poses = [(2, encoded((2, name), (3, 7), *pose)) for name in (b"rotor_0", b"vehicle_a")]
    log = PoseLog(["a"], frame, Mailbox(tmp_path / "poses"))
    for milliseconds in range(200_000, 200_220, 20):
        log.hear(encoded(header(milliseconds * 10**6), *poses))
    expected = [[time_s, {"a": [100, 0, 5, 1, 0, 0, 0]}] for time_s in (200.0, 200.1, 200.2)]
    assert Mailbox(tmp_path / "poses").take() == expected


def test_each_image_goes_to_its_own_file_although_one_is_stale_and_a_trigger_is_lost(tmp_path):
    triggers = []
    photographer = Photographer(lambda: triggers.append(True))
    for name in ("first", "lost", "third"):
        photographer.ask(tmp_path / name)
    warm_up, stale, first = image(0, 1.0), image(120, 1.0), image(50, 3.0)
    third, unasked = image(200, 9.0), image(99, 9.1)
    steps = [(1.0, b""), (2.0, warm_up), (3.0, stale), (3.1, first), (9.0, b"")]
    for time_s, message in [*steps, (9.1, third), (9.2, unasked)]:
        if message:
            photographer.hear(message)
        photographer.step(time_s)
    reds = {path.name: Image.open(path).getpixel((0, 0))[0] for path in tmp_path.iterdir()}
    assert (reds, len(triggers)) == (pytest.approx({"first": 50, "third": 200}, abs=3), 5)


def test_a_record_names_the_images_that_exist_and_a_copy_takes_them_along(tmp_path):
    mission = parse_mission({"agents": [{"id": "a", "position": [0, 0, 0]}], "tasks": []})
    recorder, original = Recorder(mission), tmp_path / "record.json"
    pictures = Pictures(Mailbox(tmp_path / "shots"), original)
    pose = json.dumps({"position": [1, 2, 3], "heading": 0})
    for time_s in (1.0, 2.0, 2.0):
        event = Event(time_s, "a", EventKind.PHOTO_TAKEN, "t", text=pose, start_s=time_s)
        recorder.add_event(event)
        pictures.shoot(Photo.of(event))
    _, second = Mailbox(tmp_path / "shots").take()
    (tmp_path / "record-photos").mkdir()
    (tmp_path / second["file"]).write_bytes(b"picture")
    (tmp_path / "out").mkdir()
    record = pictures.attached_to(recorder.finish())
    copy = load_record(save_with_pictures(record, original, tmp_path / "out/day.json"))
    assert [photo.image for photo in copy.photos] == ["", "day-photos/00002-a.jpg"]
    assert (tmp_path / "out" / copy.photos[1].image).read_bytes() == b"picture"


def test_a_mailbox_keeps_half_a_line_until_it_is_whole(tmp_path):
    mailbox = Mailbox(tmp_path / "mail")
    assert mailbox.take() == []
    mailbox.path.write_text("[1]\n[2")
    assert mailbox.take() == [[1]]
    mailbox.path.write_text("[1]\n[2]\n")
    assert (mailbox.take(), mailbox.take()) == ([[2]], [])
