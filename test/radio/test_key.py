import pytest

from cbga_ros.cli.main import main
from cbga_ros.mission.errors import InputError
from cbga_ros.radio.key import is_exposed, read_key


@pytest.fixture
def path(tmp_path, capsys):
    assert main(["keygen", str(tmp_path / "swarm.key")]) == 0
    assert read_key(tmp_path / "swarm.key").hex() not in capsys.readouterr().out
    return tmp_path / "swarm.key"


def test_a_key_is_new_and_for_its_owner_alone(path, tmp_path):
    assert main(["keygen", str(tmp_path / "other")]) == 0
    assert len(read_key(path)) == 32 and read_key(path) != read_key(tmp_path / "other")
    assert path.stat().st_mode & 0o777 == 0o600 and not is_exposed(path)
    path.chmod(0o640)
    assert is_exposed(path)


def test_nothing_is_overwritten_not_even_through_a_link(path, tmp_path, capsys):
    before = path.read_bytes()
    (tmp_path / "link").symlink_to(tmp_path / "elsewhere")
    for name in (path, tmp_path / "link", tmp_path):
        assert main(["keygen", str(name)]) == 2
        assert "never overwritten" in capsys.readouterr().err
    assert path.read_bytes() == before and not (tmp_path / "elsewhere").exists()
    assert main(["keygen", str(tmp_path / "no" / "folder")]) == 2


def test_a_key_survives_an_editor_on_windows(path):
    key = read_key(path)
    path.write_bytes(b"\xef\xbb\xbf " + path.read_bytes().strip() + b"\r\n\r\n")
    assert read_key(path) == key


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda text: text[:-12], "damaged"),
        (lambda text: text[:20] + ("0" if text[20] != "0" else "1") + text[21:], "damaged"),
        (lambda text: text + text, "damaged"),
        (lambda text: text[11:], "not a swarm key"),
        (lambda text: "", "not a swarm key"),
    ],
)
def test_a_bad_key_is_named_and_never_quoted(path, change, complaint):
    text = path.read_text()
    path.write_text(change(text))
    with pytest.raises(InputError, match=complaint) as raised:
        read_key(path)
    assert text[24:36] not in str(raised.value)


@pytest.mark.parametrize("command", ["check", "plan", "import", "report", "add-task", "companion"])
def test_a_key_given_in_place_of_another_file_is_not_quoted(path, command, capsys):
    assert main([command, str(path)]) == 2
    assert path.read_text()[11:19] not in "".join(capsys.readouterr())
