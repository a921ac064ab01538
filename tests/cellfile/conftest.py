import pytest

import whitneycell as wc


@pytest.fixture
def read(tmp_path):
    """Read a cell file with the given text."""

    def read(text, overrides=None, encoding="utf-8"):
        (tmp_path / "cell.toml").write_bytes(text.encode(encoding))
        return wc.read_cell_file(tmp_path / "cell.toml", overrides)

    return read
