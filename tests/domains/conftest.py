import pytest


@pytest.fixture
def file(tmp_path):
    """Writes a text, and gives its path."""

    def write(text, name="given.txt"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write
