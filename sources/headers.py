"""Matching a file's headers to a dataset's columns."""

import re
from dataclasses import replace
from difflib import get_close_matches
from functools import lru_cache
from itertools import product

from ..warehouse.declarations import FRACTION, YEARLY, Column, Dataset, Kind
from .abbreviations import shortens
from .cells.dates import looks_like_date
from .census import Census
from .grid import Cells
from .journal import Unreadable, listed, quoted
from .mapping import AUXILIARY_COLUMNS, Header, Mapping
from .value_dates import is_value_date_of
from .vocabulary import key, meanings, mentioned, spellings, without

_FORMAT_HINT = re.compile(r"(?i)[(\[]?\b(dd|mm|yyyy|aaaa)[-/.]?(dd|mm)[-/.]?(dd|y+|a+)\b[)\]]?")
_SURE, _USUAL, _SHORTENED, _VAGUE = range(4)
_FIGURES = re.compile(r"[-+/:.,\d ]+")
_LOT = re.compile(r"10*([.,]0+)?")


def field_names(dataset: Dataset) -> list[str]:
    return [*dataset.names, *AUXILIARY_COLUMNS.get(dataset.name, ())]


@lru_cache(maxsize=10_000)
def closeness(header: str, field: str) -> int | None:
    """Return how surely a header names a field, the lowest being surest; None if it does not."""
    if key(header) == key(field):
        return _SURE
    plain = without("units", _FORMAT_HINT.sub("", header))
    # SDMX writes a code and then its label: "OBS_VALUE:Observation Value".
    bare = {key(header), key(plain), key(re.sub(r"^([A-Z_]{4,}):.+", r"\1", header))}
    if bare & spellings("headers", field):
        return _USUAL
    if bare & spellings("vague_headers", field):
        return _VAGUE
    if shortens(plain, "headers", field):
        return _SHORTENED
    return _VAGUE if shortens(plain, "vague_headers", field) else None


def recognised(row: list[str], dataset: Dataset, mapping: Mapping) -> int:
    """Count the cells of a row that could be headers of this dataset."""
    mapped = {key(header) for header in mapping.columns.values() if isinstance(header, str)}
    fields = field_names(dataset)
    return sum(
        key(text) in mapped
        # Most of the texts that are tried are figures and dates, which name nothing.
        or (not _FIGURES.fullmatch(text) and any(closeness(text, f) is not None for f in fields))
        for text in set(row)
        if text and len(text) < 100
    )


def column_named(columns: list[Cells], header: Header, asker: str) -> Cells:
    """Return the column that the user named, by its header or its position."""
    text = str(header)
    for fits in (
        lambda column: column.name == header,
        lambda column: isinstance(header, str) and key(column.name) == key(text),
        lambda column: isinstance(header, str) and key(text) in map(key, column.labels),
    ):
        if len(found := list(filter(fits, columns))) == 1:
            return found[0]
        if found:
            raise Unreadable(
                f"{len(found)} columns are headed {quoted(text)}. In {asker}, give a position"
            )
    if text.isdecimal() and 1 <= int(text) <= len(columns):
        return columns[int(text) - 1]
    raise Unreadable(
        f"it has no column {quoted(text)}, which {asker} names. Its columns are "
        f"{listed((column.name for column in columns), 40)}"
    )


def match_headers(
    columns: list[Cells], dataset: Dataset, mapping: Mapping, leave: tuple[str, ...], census: Census
) -> tuple[dict[str, Cells], list[Cells]]:
    """Return each field's column, and the columns left over. Fields in `leave` are not sought."""
    fields = {
        field: column_named(columns, header, f"[columns] {field}")
        for field, header in mapping.columns.items()
    }
    taken = [*fields.values(), *(column_named(columns, name, "ignore") for name in mapping.ignore)]
    spare = others(columns, taken)
    declared = {column.name: column for column in dataset.columns}
    tentative = [column.name for column in dataset.columns if column.tentative]
    certain = [field for field in field_names(dataset) if field not in tentative]
    # The tentative ones last, so that they take no column that another could have.
    for sought, level in product((certain, tentative), (_SURE, _USUAL, _SHORTENED, _VAGUE)):
        for field in sought:
            if field in fields or field in leave or (level > _SURE and field in mapping.constants):
                continue
            found = [column for column in spare if closeness(column.name, field) == level]
            if found and level == _USUAL and field == "balance":
                # SALDO may include interest where SDO_CAP stands beside it.
                found += [c for c in spare if closeness(c.name, field) == _SHORTENED]
            found = _plausible(found, declared.get(field), level)
            if field == "per" and level == _VAGUE:
                found = [c for c in found if c.filled.all() and c.where(_LOT.fullmatch).all()]
                found = [c for c in found if key(c.name) != key(str(mapping.column))]
            are_same = all(column.text == found[0].text for column in found[1:])
            if len(found) > 1 and not census.all((field, "same columns"), are_same):
                if field in tentative:
                    leave = (*leave, field)
                    continue
                raise Unreadable(
                    f"{listed(quoted(column.name) for column in found)} could each be the {field}. "
                    f"Choose one in a mapping: under [columns], {field} = its header or position"
                )
            if found:
                fields[field] = found[0]
                spare = others(spare, found[:1])
    return fields, spare


def _plausible(found: list[Cells], column: Column | None, level: int) -> list[Cells]:
    """Narrow down the columns whose headers fit a field."""
    if column is None:
        return found
    if column.optional and level == _VAGUE:
        return []
    if level == _SHORTENED and len(found) > 1 and column.optional:
        return []  # COD_SECTOR and DES_SECTOR are both kept as text, with a warning
    if column.unit not in (FRACTION, YEARLY):
        # "Provision %" is not the provision.
        return _dated([c for c in found if "percent" not in mentioned("units", c.name)], column)
    return found


def _dated(found: list[Cells], column: Column) -> list[Cells]:
    """Of "Día" and "Fecha", keep the one with dates in it. Of two with dates, the value date."""
    if column.kind is not Kind.DATE or len(found) < 2:
        return found
    found = [cells for cells in found if any(map(looks_like_date, cells.sample(20)))] or found
    return [c for c in found if any(is_value_date_of(c, other) for other in found)] or found


def others(columns: list[Cells], taken: list[Cells]) -> list[Cells]:
    return [column for column in columns if not any(column is other for other in taken)]


def nearest_field(header: str, fields: list[str], cutoff: float) -> str | None:
    """Return the field that a header nearly names."""
    known = {spelled: field for field in fields for spelled in sorted(spellings("headers", field))}
    close = get_close_matches(key(header), known, n=1, cutoff=cutoff)
    return known[close[0]] if close else None


def as_extras(columns: list[Cells], dataset: Dataset, census: Census) -> list[Cells]:
    """Return the columns to keep as text, renamed where SQL could not tell them from another."""
    extras: list[Cells] = []
    for column in columns:
        if column.labels or census.any((column.name, "is filled"), column.filled.any()):
            name = dataset.free_name(column.name, (extra.name for extra in extras))
            extras.append(replace(column, name=name))
    return extras


def date_part(header: str) -> str | None:
    return meanings("date_parts").get(key(header))
