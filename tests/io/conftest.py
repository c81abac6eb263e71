"""What the tests of the readers share."""

import warnings

import pytest

import pyaco


@pytest.fixture
def read(tmp_path):
    """Read content from a file. Gives the problem, and the notes as one text."""

    def read(content, **options):
        path = tmp_path / "stops"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        with warnings.catch_warnings(record=True, action="always") as caught:
            problem = pyaco.read(path, **options)
        assert all(each.category is pyaco.InputWarning for each in caught)
        return problem, "\n".join(each.message.note for each in caught)

    return read
