"""The content of a geometry or mesh file."""

import codecs
import os
from collections.abc import Collection
from pathlib import Path

from whitneycell.base.errors import InputError
from whitneycell.base.limits import MAX_GEOMETRY_FILE_BYTES
from whitneycell.base.textfiles import read_bytes, read_text
from whitneycell.meshing.process import run_kernel
from whitneycell.meshing.protocol import Answer, Failure, Request


def read_file(
    path: str | os.PathLike[str], suffixes: Collection[str], advice: str = ""
) -> tuple[Path, bytes]:
    """The path and the bytes of a file that has one of the suffixes."""
    if isinstance(path, str | os.PathLike) and Path(path).suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}{advice}")
    content = read_bytes(path, MAX_GEOMETRY_FILE_BYTES)
    return Path(path).expanduser(), content


def ask_kernel(file: Path, request: Request[Answer], fault: str = "damaged") -> Answer:
    """What the kernel makes of the file's content. Each error names the file."""
    try:
        answer = run_kernel(request)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    if isinstance(answer, Failure):
        raise InputError(f"{file} is {fault}: {answer.reason}")
    return answer


def plain_text(file: Path, content: bytes) -> bytes:
    """A text file's content with one-byte digits and letters, line feeds, and nothing before the text."""
    if b"\0" in content:  # as in UTF-16
        return read_text(file).lstrip().encode()
    return content.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n").replace(b"\r", b"\n").lstrip()
