import pytest

import whitneycell as wc


@pytest.fixture
def read(tmp_path):
    """Read a material from a file with the given text."""

    def read(text, name="material.csv", **options):
        path = tmp_path / name
        path.write_bytes(text.encode())
        return wc.read_material(path, **options)

    return read
