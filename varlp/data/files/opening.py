"""Step 1: the bytes of each file, unpacked, within the size limit."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import IO, Literal

from varlp import limits
from varlp.errors import VarlpError

File = str | os.PathLike[str] | IO[bytes]

_PACKED = ("gz", "bz2", "xz", "zip")
SUFFIXES = ("csv", "tsv", "txt", "xlsx", "xlsm", "xlsb", "xls", "ods", "parquet", "pq", *_PACKED)
MAX_NESTING = 3  # archives inside archives

_ENDINGS = re.compile(rf"(?<=.)(\.({'|'.join(SUFFIXES)}|dat|tab))+$", re.IGNORECASE)
_CODECS = {rb"\x1f\x8b": gzip, rb"BZh\d": bz2, rb"\xfd7zXZ": lzma}  # by the first bytes of a file
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)


@dataclass(frozen=True)
class UnpackedFile:
    """A file that is not compressed, or one member of an archive."""

    file: str  # as messages name it
    name: str  # without its folders
    data: bytes
    format: Literal["text", "workbook", "parquet"] = "text"

    @property
    def stem(self) -> str:
        """The name without endings such as .csv.gz."""
        return _ENDINGS.sub("", self.name)


class SizeBudget:
    """How many more bytes the files of one call may take up, once unpacked."""

    def __init__(self) -> None:
        self.left = limits.MAX_FILE_BYTES

    def spend(self, size: int, file: str) -> None:
        """Count ``size`` bytes, or refuse the file that brings them."""
        self.left -= size
        if self.left < 0:
            raise VarlpError(
                f"{file} passes the limit of {limits.MAX_FILE_BYTES / 2**20:,.0f} MB for all files together, "
                "unpacked; leave out some stocks, columns or years."
            )

    def read(self, stream: IO[bytes], file: str) -> bytes:
        """Read a stream to its end, but stop as soon as it passes the limit."""
        chunks = []
        while chunk := stream.read(2**20):
            self.spend(len(chunk), file)
            chunks.append(chunk)
        return b"".join(chunks)

    def check(self, size: int, file: str) -> None:
        """Refuse a declared size before any of it is read."""
        if size > self.left:
            self.spend(size, file)


def open_file(file: File, budget: SizeBudget) -> list[UnpackedFile]:
    """The file itself or, if it is an archive, the files in it."""
    source = _from_path(file, budget) if isinstance(file, str | os.PathLike) else _from_stream(file, budget)
    sources = list(_unpack(source, budget, 0))
    if not sources:
        raise VarlpError(f"{source.file} is an archive with no files in it; pack the price files again.")
    return sources


def _from_path(file: str | os.PathLike[str], budget: SizeBudget) -> UnpackedFile:
    name = _printable(os.fsdecode(file))
    try:
        path = Path(file).expanduser()
        if path.is_dir():
            raise VarlpError(f"{name} is a folder; name the files in it.")
        budget.check(path.stat().st_size, name)
        with path.open("rb") as stream:
            return UnpackedFile(_printable(path.name), _printable(path.name), budget.read(stream, name))
    except FileNotFoundError:
        raise VarlpError(f"{name} does not exist; check its name and folder.") from None
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise VarlpError(f"{name} cannot be opened ({reason}); check its name and permissions.") from error


def _from_stream(stream: IO[bytes], budget: SizeBudget) -> UnpackedFile:
    if isinstance(stream, io.TextIOBase) or not hasattr(stream, "read"):
        fix = "give paths, or files opened in binary mode"
        raise VarlpError(f"A {type(stream).__name__} is not a file of prices; {fix}.")
    name = _printable(str(getattr(stream, "name", "prices")))
    # Strip the folders, except from an upload named "../x" or "<b>x</b>", whose slash is only text.
    is_text = isinstance(stream, io.BytesIO) and (name.startswith("..") or "</" in name)
    base = name if is_text else PureWindowsPath(name).name
    try:
        if not stream.seekable():
            return UnpackedFile(base, base, budget.read(stream, base))
        position = stream.tell()
        try:
            stream.seek(0)
            return UnpackedFile(base, base, budget.read(stream, base))
        finally:
            stream.seek(position)
    except _DAMAGE as error:
        raise VarlpError(f"{name} cannot be read ({error}); open it again.") from error


def _unpack(source: UnpackedFile, budget: SizeBudget, depth: int) -> Iterator[UnpackedFile]:
    """Decompress the file, and tell its format from its first bytes."""
    if depth > MAX_NESTING:
        raise VarlpError(f"{source.file} is packed too many times over; unpack it first.")
    data = source.data
    codec = next((codec for magic, codec in _CODECS.items() if re.match(magic, data)), None)
    try:
        if codec:
            budget.left += len(data)  # what counts is the unpacked size
            with codec.open(io.BytesIO(data)) as stream:
                yield from _unpack(replace(source, data=budget.read(stream, source.file)), budget, depth + 1)
        elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            budget.left += len(data)
            yield from _unzip(source, budget, depth)
        elif data.startswith(b"\xd0\xcf\x11\xe0"):  # xls
            yield replace(source, format="workbook")
        else:
            yield replace(source, format="parquet" if data.startswith(b"PAR1") else "text")
    except _DAMAGE as error:
        cause = "is damaged, cut short or locked with a password"
        raise VarlpError(f"{source.file} {cause}; save or download it again.") from error


def _unzip(source: UnpackedFile, budget: SizeBudget, depth: int) -> Iterator[UnpackedFile]:
    """The members of a zip archive. An xlsx or ods workbook is a zip archive too, and stays whole."""
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            budget.spend(size, source.file)
            yield replace(source, format="workbook")
            return
        budget.check(size, source.file)
        for member in archive.infolist():
            base = PureWindowsPath(member.filename).name
            if member.filename.endswith("/") or base.startswith(("._", ".DS_Store", "~$")):
                continue
            file = f"{source.file}/{member.filename}"
            with archive.open(member) as stream:
                yield from _unpack(UnpackedFile(file, base, budget.read(stream, file)), budget, depth + 1)


def _printable(name: str) -> str:
    """A file name with its undecodable bytes replaced, so that it can be shown and saved."""
    return name.encode(errors="replace").decode()
