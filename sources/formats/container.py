"""Telling a file's format from its first bytes, and opening zips."""

import gzip
import io
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path, PurePosixPath

from .. import limits
from ..grid import Grid, pc
from ..journal import Unreadable, listed
from ..limits import GZIP, PARQUET, XLS, ZIP
from ..mapping import Mapping
from .delimited import read_delimited
from .parquet import read_parquet
from .workbook import chosen, read_workbook

_EMPTY_ZIP = b"PK\x05\x06"
_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml"}
_MOST_MEMBERS = 50


def read_file(path: Path) -> bytes:
    """Return a file's bytes, once it is known to be within the limits."""
    limits.refuse_above(limits.MAX_BYTES, path.stat().st_size, "bytes")
    with path.open("rb") as file:
        limits.check_stream(file)
    return path.read_bytes()


def read_grids(data: bytes, mapping: Mapping, *, unpacked: bool = False) -> list[Grid]:
    """Return each table that a file may hold: one, or a workbook's sheets, or a zip's files."""
    try:
        grids = _read(data, mapping, unpacked)
    except (
        zipfile.BadZipFile,
        gzip.BadGzipFile,
        zlib.error,
        EOFError,
        NotImplementedError,
    ) as error:
        raise Unreadable(f"the archive is damaged or cut short ({error})") from None
    for grid in grids:
        for column in grid.columns:
            lengths = pc.utf8_length(column.text).to_numpy()
            what = f"characters in a cell of line {grid.lines[lengths.argmax()]}"
            limits.refuse_above(limits.MAX_CELL_LENGTH, int(lengths.max()), what)
    return grids


def _read(data: bytes, mapping: Mapping, unpacked: bool) -> list[Grid]:
    if data.startswith(PARQUET):
        return [read_parquet(data)]
    if data.startswith(XLS):
        return read_workbook(data, mapping.sheet)
    if not data.startswith((ZIP, _EMPTY_ZIP, GZIP)):
        return [read_delimited(data, mapping)]
    archive = None if data.startswith(GZIP) else zipfile.ZipFile(io.BytesIO(data))
    if archive:
        limits.check_expansion(len(data), sum(member.file_size for member in archive.infolist()))
        if _WORKBOOK_PARTS & set(archive.namelist()):
            return read_workbook(data, mapping.sheet)
    if unpacked:
        raise Unreadable("it is an archive inside an archive: unpack it first")
    if archive:
        return _members(archive, mapping)
    packed = io.BytesIO(data)
    limits.check_stream(gzip.GzipFile(fileobj=packed), packed)
    return read_grids(gzip.decompress(data), mapping, unpacked=True)


def _members(archive: zipfile.ZipFile, mapping: Mapping) -> list[Grid]:
    names = [
        member.filename
        for member in archive.infolist()
        if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
    ]
    if mapping.sheet is not None and len(names) > 1:
        names = [chosen(mapping.sheet, names, "file")]
        mapping = mapping.model_copy(update={"sheet": None})
    limits.refuse_above(_MOST_MEMBERS, len(names), "files")
    grids = []
    for name in names:
        if archive.getinfo(name).flag_bits & 1:
            raise Unreadable("the zip needs a password: unpack it first")
        try:
            with archive.open(name) as member:
                limits.check_stream(member)
            found = read_grids(archive.read(name), mapping, unpacked=True)
        except Unreadable as cause:
            choice = f". Choose among {listed(names)} with --sheet" if len(names) > 1 else ""
            raise Unreadable(f"of {name} in the zip, {cause}{choice}") from None
        grids += [
            replace(
                grid,
                name=name if len(names) > 1 else grid.name,
                description=f"{name} in a zip: {grid.description}",
            )
            for grid in found
        ]
    return grids
