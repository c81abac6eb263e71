import pytest

from pyaco import InputError
from pyaco.cluster.transport.secret import VARIABLE, controller_key, worker_key

SECRET = "0123456789abcdef-and-more"


def test_each_missing_file_gets_a_secret_of_its_own_and_keeps_it(tmp_path, caplog):
    assert worker_key(tmp_path / "a") is None
    key = controller_key(tmp_path / "a")
    assert key == worker_key(tmp_path / "a") == controller_key(tmp_path / "a")
    assert key != controller_key(tmp_path / "b")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "b"]
    assert "chmod" not in caplog.text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("ending", ["", "\n", "\r\n", " \n\n"])
def test_a_file_however_it_was_saved_equals_the_variable(tmp_path, monkeypatch, encoding, ending):
    monkeypatch.setenv(VARIABLE, SECRET)
    (tmp_path / "secret").write_bytes((SECRET + ending).encode(encoding))
    assert worker_key(tmp_path / "secret") == worker_key(None)


def test_a_file_that_others_can_read_gets_a_warning(tmp_path, caplog):
    (path := tmp_path / "secret").write_text(SECRET)
    path.chmod(0o644)
    worker_key(path)
    assert f"chmod 600 {path}" in caplog.text
    assert SECRET not in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"), [("", "is empty"), ("hunter2", "too short"), ("xy" * 5000, "longer than")]
)
def test_an_unfit_secret_is_refused_and_left(tmp_path, text, cause):
    (path := tmp_path / "secret").write_text(text)
    with pytest.raises(InputError, match=cause):
        controller_key(path)
    assert path.read_text() == text


def test_no_secret_at_all_and_a_folder_are_refused(tmp_path, monkeypatch):
    monkeypatch.delenv(VARIABLE, raising=False)
    with pytest.raises(InputError, match="give --secret-file, or set"):
        controller_key(None)
    with pytest.raises(InputError, match="Is a directory"):
        controller_key(tmp_path)
