"""Creating and replacing files, also when the disk is full."""

import contextlib
import resource
import stat
from concurrent.futures import ThreadPoolExecutor

import pytest

from cbga_ros.files import OWNER_ONLY, create_file, replace_file


@contextlib.contextmanager
def room_for(size_bytes):
    """Linux refuses to write more than that to any file."""
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_creating_never_overwrites(tmp_path):
    create_file(tmp_path / "file", b"first")
    with pytest.raises(FileExistsError):
        create_file(tmp_path / "file", b"second")
    assert contents(tmp_path) == {"file": b"first"}


def test_a_replaced_file_keeps_its_permissions(tmp_path):
    create_file(tmp_path / "file", b"old", mode=OWNER_ONLY)
    replace_file(tmp_path / "file", b"new")
    assert contents(tmp_path) == {"file": b"new"}
    assert stat.S_IMODE((tmp_path / "file").stat().st_mode) == OWNER_ONLY


@pytest.mark.parametrize(("write", "name"), [(replace_file, "file"), (create_file, "other")])
def test_a_full_disk_leaves_the_folder_as_it_was(tmp_path, write, name):
    replace_file(tmp_path / "file", b"old")
    with pytest.raises(OSError, match="too large"), room_for(10):
        write(tmp_path / name, bytes(100))
    assert contents(tmp_path) == {"file": b"old"}


def test_writers_at_the_same_time_leave_the_whole_of_one_content(tmp_path):
    versions = [bytes([number]) * 10_000 for number in range(16)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda data: replace_file(tmp_path / "file", data), versions))
    assert contents(tmp_path) in [{"file": data} for data in versions]
