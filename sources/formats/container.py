"""Telling a file's format from its first bytes, and opening zips."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import IO, cast

import numpy as np

from .. import limits
from ..batching import WHOLE, Batching
from ..grid import Grid, pc
from ..journal import Unreadable, listed
from ..limits import GZIP, PARQUET, XLS, ZIP
from ..mapping import Mapping
from .parquet import parquet_pieces
from .text import text_pieces
from .workbook import chosen, read_workbook

_EMPTY_ZIP = b"PK\x05\x06"
_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml"}
_MOST_MEMBERS = 50


@dataclass(frozen=True)
class Piece:
    """Consecutive rows of a text or Parquet file, not yet split into cells."""

    split: Callable[[], Grid]
    within: str = ""
    """Its file's name in a zip."""

    def grid(self) -> Grid:
        grid = _checked(self.split())
        return _in_a_zip(grid, self.within) if self.within else grid


@dataclass(frozen=True)
class Contents:
    """A file holds either one table that is in pieces, or tables that were read whole."""

    pieces: list[Piece] = field(default_factory=list)
    grids: list[Grid] = field(default_factory=list)

    def whole(self) -> list[Grid]:
        return self.grids or [piece.grid() for piece in self.pieces]


def open_contents(stream: IO[bytes], mapping: Mapping, batching: Batching = WHOLE) -> Contents:
    """Open a file of any format, once it is known to be within the limits."""
    limits.refuse_above(batching.most_bytes, stream.seek(0, io.SEEK_END), "bytes")
    stream.seek(0)
    try:
        return _open(stream, mapping, batching)
    except (
        zipfile.BadZipFile,
        gzip.BadGzipFile,
        zlib.error,
        EOFError,
        NotImplementedError,
    ) as error:
        raise Unreadable(f"the archive is damaged or cut short ({error})") from None


def _open(
    stream: IO[bytes], mapping: Mapping, batching: Batching, archive: IO[bytes] | None = None
) -> Contents:
    """`archive` is the file that the stream is unpacking."""
    packed = archive if isinstance(stream, gzip.GzipFile) else None
    limits.check_stream(stream, batching.most_bytes, packed)
    start = stream.read(4)
    stream.seek(0)
    if not start.startswith((PARQUET, XLS, ZIP, _EMPTY_ZIP, GZIP)):
        return Contents([Piece(split) for split in text_pieces(stream, mapping, batching)])
    if archive:
        # These formats are not read from start to end, which is all that an archive does quickly.
        stream = io.BytesIO(stream.read())
    if start == PARQUET:
        return Contents([Piece(split) for split in parquet_pieces(stream, batching)])
    size = stream.seek(0, io.SEEK_END)
    zipped = None if start.startswith((XLS, GZIP)) else zipfile.ZipFile(stream)
    is_workbook = start == XLS or bool(zipped and _WORKBOOK_PARTS & set(zipped.namelist()))
    unpacked = sum(member.file_size for member in zipped.infolist()) if zipped else size
    limits.check_expansion(size, unpacked, most=(WHOLE if is_workbook else batching).most_bytes)
    stream.seek(0)
    if is_workbook:
        return Contents(grids=list(map(_checked, read_workbook(stream.read(), mapping.sheet))))
    if archive:
        raise Unreadable("it is an archive inside an archive: unpack it first")
    if zipped:
        return _members(zipped, mapping, batching, stream)
    return _open(
        cast(IO[bytes], gzip.GzipFile(fileobj=stream, mode="rb")), mapping, batching, stream
    )


def _members(
    archive: zipfile.ZipFile, mapping: Mapping, batching: Batching, stream: IO[bytes]
) -> Contents:
    names = [
        member.filename
        for member in archive.infolist()
        if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
    ]
    if mapping.sheet is not None and len(names) > 1:
        names = [chosen(mapping.sheet, names, "file")]
        mapping = mapping.model_copy(update={"sheet": None})
    limits.refuse_above(_MOST_MEMBERS, len(names), "files")
    is_alone, grids = len(names) == 1, []
    for name in names:
        if archive.getinfo(name).flag_bits & 1:
            raise Unreadable("the zip needs a password: unpack it first")
        try:
            with archive.open(name) as member:
                found = _open(member, mapping, batching if is_alone else WHOLE, stream)
            if is_alone and found.pieces:
                return Contents([replace(piece, within=name) for piece in found.pieces])
            named = [grid if is_alone else replace(grid, name=name) for grid in found.whole()]
        except Unreadable as cause:
            choice = "" if is_alone else f". Choose among {listed(names)} with --sheet"
            raise Unreadable(f"of {name} in the zip, {cause}{choice}") from None
        grids += [_in_a_zip(grid, name) for grid in named]
    return Contents(grids=grids)


def _in_a_zip(grid: Grid, name: str) -> Grid:
    return replace(grid, description=f"{name} in a zip: {grid.description}")


def _checked(grid: Grid) -> Grid:
    """Refuse the first cell that is too long."""
    too_long = [
        (grid.lines[at], len(column[at]))
        for column in grid.columns
        if pc.max(pc.binary_length(column.text)).as_py() > limits.MAX_CELL_LENGTH
        for at in np.flatnonzero(pc.utf8_length(column.text).to_numpy() > limits.MAX_CELL_LENGTH)[
            :1
        ]
    ]
    line, length = min(too_long, default=(0, 0))
    limits.refuse_above(limits.MAX_CELL_LENGTH, length, f"characters in a cell of line {line}")
    return grid
