from pathlib import Path

import pytest

import whitneycell as wc


@pytest.fixture(scope="session")
def first_format():
    """Written once by version 0.1.0. It must always open, and must never be made again."""
    return Path(__file__).with_name("format_version_1.h5")


@pytest.fixture
def result(first_format):
    return wc.load(first_format)


@pytest.fixture
def saved(result, tmp_path):
    result.save(tmp_path / "result.h5")
    return tmp_path / "result.h5"
