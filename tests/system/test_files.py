import pytest

from pyaco.errors import InputError
from pyaco.system.files import replace_files, write_into


def test_a_failed_write_changes_nothing(tmp_path):
    old = tmp_path / "old"
    old.write_text("kept")
    with pytest.raises(NotADirectoryError):
        replace_files({old: b"lost", old / "inside": b""})
    with pytest.raises(InputError, match="old is not a folder"):
        write_into(old, {"inside": b""})
    assert list(tmp_path.iterdir()) == [old]
    assert old.read_text() == "kept"
