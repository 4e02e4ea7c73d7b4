"""A series' table that starts again further down, under its titles and header."""

from dataclasses import replace

import numpy as np

from ..cells.dates import looks_like_date
from ..cells.lots import lots_in
from ..cells.numbers import looks_like_number
from ..cells.tenors import tenor_in
from ..currencies import currencies_in
from ..grid import Cells, Grid, Positions, matching
from ..journal import Journal, Unreadable
from ..remarks import on_lines
from ..table import Table, gives_lots
from ..vocabulary import key, mentioned

_MOST_UNDATED = 10_000


def realigned(table: Table) -> Grid | None:
    """Return the grid with a column for each header, if later blocks have other columns.

    The Czech National Bank repeats its header whenever its list of currencies changes.
    """
    if table.header is None:
        return None
    grid, header = table.grid, table.grid.row(table.header)
    headers = {at: row for at, row in _undated(table).items() if _is_header(row, header)}
    headers = {table.header: header} | {int(table.rows[at]): row for at, row in headers.items()}
    headers = {at: row for at, row in headers.items() if row == header or _differs(row, header)}
    if all(row == header for row in headers.values()):
        return None
    names = list(dict.fromkeys(text for row in headers.values() for text in row if text))
    bounds = [0, *list(headers)[1:], len(grid.lines)]
    blocks = list(zip(headers.values(), map(np.arange, bounds, bounds[1:]), strict=True))
    has_one_tier = len(table.above) == table.header_place + 1
    if not has_one_tier or not all(
        _heads_each_column_once(grid, row, np.intersect1d(rows, table.rows)) for row, rows in blocks
    ):
        raise _another_table(grid.lines[next(at for at in headers if headers[at] != header)])
    is_header = np.isin(np.arange(len(grid.lines)), list(headers))
    columns = [
        _column(grid, name, blocks).overlaid(is_header, Cells.constant(name, len(is_header), ""))
        for name in names
    ]
    widths = grid.widths
    if widths is not None:
        expected = np.repeat(widths[list(headers)], np.diff(bounds))
        if len(odd := [at for at in table.rows if widths[at] > expected[at]]):
            raise Unreadable(f"line {grid.lines[odd[0]]} has more cells than its header")
        widths = np.maximum(widths - expected + len(names), 1)
    return replace(grid, columns=columns, widths=widths, ends_mid_line=False)


def without_breaks(table: Table, journal: Journal, has_lots: bool) -> Table:
    """Leave out the headers and notes between blocks. The notes count as the table's own."""
    undated = _undated(table)
    headers = [_keys(row) for row in table.above if sum(map(bool, row)) > 1]
    repeats = {at for at, row in undated.items() if _keys(row) in headers}
    lots = {at for at, row in undated.items() if has_lots and gives_lots(row)} - repeats
    notes = set()
    for at in [*repeats, *([len(table.rows)] if lots else [])]:
        while (at := at - 1) in undated and (at in lots or _is_prose(undated[at])):
            if at in repeats:
                break
            notes.add(at)
    for at in sorted(lots):
        is_at_the_end = all(later in notes for later in range(at, len(table.rows)))
        if sum(map(bool, undated[at])) > 1 and not is_at_the_end:
            raise _another_table(table.lines[at])
    journal.leave_out(np.array(sorted(repeats), dtype=np.int64), None, "repeats the header")
    journal.leave_out(np.array(sorted(notes), dtype=np.int64), None, "is a note")
    between = sorted(notes | lots)
    rows = [undated[at] for at in between]
    remarks = table.remarks + on_lines(rows, table.lines[between])
    return replace(table, below=rows + table.below, remarks=remarks)


def _undated(table: Table) -> dict[int, list[str]]:
    """Return the body's rows that have no date, by their place in it."""
    dates = max(table.columns, key=lambda column: sum(map(looks_like_date, column.sample(20))))
    if not any(map(looks_like_date, dates.sample(20))):
        return {}
    suspects = np.flatnonzero(matching(dates.text, r"^$|^\PN|\pL.*\pL.*\pL.*\pL"))
    suspects = suspects[~dates.take(suspects).where(looks_like_date)][:_MOST_UNDATED]
    return {at: table.grid.row(int(table.rows[at])) for at in suspects.tolist()}


def _is_header(row: list[str], header: list[str]) -> bool:
    first = next(at for at, text in enumerate(header) if text)
    has_figures = any(map(looks_like_number, row)) and not gives_lots(row)
    return key(row[first]) == key(header[first]) and sum(map(bool, row)) > 1 and not has_figures


def _differs(row: list[str], header: list[str]) -> bool:
    """Say whether a header's columns mean something else. "Rate 2025" goes on from "Rate 2024"."""
    return any(
        key(ours) != key(theirs) and (ours in header or _meaning(ours) != _meaning(theirs))
        for ours, theirs in zip(row, header, strict=True)
    )


def _meaning(header: str) -> tuple[object, ...]:
    return currencies_in(header), lots_in(header), tenor_in(header), mentioned("units", header)


def _heads_each_column_once(grid: Grid, header: list[str], rows: Positions) -> bool:
    written = [text for text in header if text]
    unheaded = [column for column, text in zip(grid.columns, header, strict=True) if not text]
    return len(set(written)) == len(written) and not any(c.filled[rows].any() for c in unheaded)


def _keys(row: list[str]) -> list[str]:
    return list(map(key, row))


def _is_prose(row: list[str]) -> bool:
    return sum(map(bool, row)) == 1 or not any(map(looks_like_number, row))


def _column(grid: Grid, name: str, blocks: list[tuple[list[str], Positions]]) -> Cells:
    pieces = [
        grid.columns[header.index(name)].take(rows)
        if name in header
        else Cells.of([""] * len(rows))
        for header, rows in blocks
    ]
    return replace(Cells.stack(pieces), stacked=())


def _another_table(line: int) -> Unreadable:
    return Unreadable(
        f"line {line} starts another table, with other headers or units. Save each table as a "
        "file of its own"
    )
