"""The content of a geometry or mesh file."""

import codecs
import os
from collections.abc import Collection
from pathlib import Path

from whitneycell.errors import InputError
from whitneycell.limits import MAX_GEOMETRY_FILE_BYTES
from whitneycell.textfiles import read_text


def checked_path(path: str | os.PathLike[str], suffixes: Collection[str]) -> Path:
    """The path of an ordinary file that has one of the suffixes and is not too large."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file; got {path!r}")
    file = Path(os.path.expanduser(path))  # noqa: PTH111, since Path's own raises for an unknown user
    if file.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}")
    if not os.path.isfile(file):  # noqa: PTH113, since Path's own raises for some names
        raise InputError(f"{path}: no such file")
    if file.stat().st_size > MAX_GEOMETRY_FILE_BYTES:
        raise InputError(f"{path} is larger than {MAX_GEOMETRY_FILE_BYTES // 2**20} MB, the limit")
    return file


def read_content(file: Path) -> bytes:
    """All of a file's bytes."""
    try:
        return file.read_bytes()
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}") from None


def plain_text(file: Path, content: bytes) -> bytes:
    """A text file's content with one-byte digits and letters, line feeds, and nothing before the text."""
    if b"\0" in content:  # as in UTF-16
        return read_text(file).lstrip().encode()
    return content.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n").replace(b"\r", b"\n").lstrip()
