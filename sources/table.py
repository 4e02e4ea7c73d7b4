"""Finding the table in a grid: below its titles and headers, and above its notes."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..warehouse.declarations import Dataset
from .cells.dates import looks_like_date
from .cells.lots import bare_lot, has_word, lots_in, without_lots
from .cells.numbers import looks_like_number
from .census import Census
from .currencies import known_currency
from .flaws import unmerged
from .grid import Cells, Grid, Positions, Remark
from .headers import closeness, recognised
from .journal import Unreadable, listed
from .mapping import Mapping
from .remarks import beside, on_lines
from .vocabulary import without

SERIES = ("fx", "curves", "indices", "problem_loans")
"""The datasets that publishers write in layouts of their own."""
_HEAD_ROWS, _NOTE_ROWS = 150, 100
TOTAL = re.compile(
    r"(?i)\W*((grand?|sub)[- ]?)?(total(es|s|is)?|totais|sum(as?)?|soma)(?![^\W\d_])"
)
_TOTAL_IN_ONE_CELL = re.compile(
    r"(?i)total( de)?( (general|geral|cartera|carteira|saldo|registros|rows|records))?"
    r": *-?\d[\d.,]*"
)


@dataclass(frozen=True)
class Table:
    grid: Grid
    columns: list[Cells]
    """Named, and holding the body's rows alone."""
    rows: Positions
    """The body's rows in the grid."""
    header: int | None
    """The header's row in the grid."""
    remarks: list[Remark]
    """All that is written above and below the body, outside the header."""
    notes: list[str]
    above: list[list[str]]
    """The rows above the body: titles and headers."""
    below: list[list[str]]
    header_place: int
    """The header's place in `above`, or its length if there is none."""
    outline: "Table | None" = None
    """If this is a piece of a table, that table's first and last rows. `header` is in its grid."""
    census: Census = field(default_factory=Census)

    @property
    def ends(self) -> "Table":
        """A table that starts and ends as the whole of this one does."""
        return self.outline or self

    def over(self, piece: Grid, census: Census) -> "Table":
        """Return the rows that a piece of a file has of the table which this one outlines."""
        width = census.settle("width", max(len(piece.columns), len(self.columns)), max)
        first, last = self.lines[[0, -1]]
        rows = np.flatnonzero(piece.filled & (piece.lines >= first) & (piece.lines <= last))
        piece, nothing = piece.widened(width), Cells.of([""] * len(self.rows))
        stray = [
            replace(nothing, name=f"column {at + 1}") for at in range(len(self.columns), width)
        ]
        columns = [
            replace(own.take(rows), name=ends.name, labels=ends.labels, ends=ends)
            for own, ends in zip(piece.columns, self.columns + stray, strict=True)
        ]
        return replace(self, grid=piece, columns=columns, rows=rows, outline=self, census=census)

    def place_of(self, column: Cells) -> int:
        """Return the position of a column, or of the one that a mapping made it from."""
        same = [at for at, own in enumerate(self.columns) if own is column]
        alike = (at for at, own in enumerate(self.columns) if own.name == column.name)
        return same[0] if same else next(alike, 0)

    @property
    def lines(self) -> Positions:
        return self.grid.lines[self.rows]

    @property
    def titles(self) -> str:
        return " | ".join(remark.text for remark in self.remarks)

    @cached_property
    def asides(self) -> list[Remark]:
        """What is written beside the body, in the sheet's name and on covers.

        These may speak of something else, so they can cast doubt, but settle nothing.
        """
        grid = self.ends.grid
        header_line = None if self.header is None else int(grid.lines[self.header])
        name = [Remark(grid.name, "the sheet's name")] if grid.name else []
        return [*beside(self.columns, self.lines, header_line, self.census), *name, *grid.covers]

    def remark(self, text: str) -> Remark:
        """Return a text with its place, given one cell or several that were joined."""
        known = [*self.remarks, *self.asides]
        same = [remark for remark in known if remark.text == text]
        parts = sorted((r for r in known if r.text in text), key=lambda r: -len(r.text))
        return Remark(text, next((remark.place for remark in same + parts), "the header"))


def find_table(grid: Grid, dataset: Dataset, mapping: Mapping) -> Table:
    filled = np.flatnonzero(grid.filled)
    if not len(filled):
        raise Unreadable("it is empty")
    head = [grid.row(at) for at in filled[:_HEAD_ROWS]]
    header, start = _header_and_start(head, grid.lines[filled], dataset, mapping)
    while dataset.name == "fx" and start < len(head) and gives_lots(head[start]):
        start += 1
    stop = _end_of_body(grid, filled, start, dataset)
    if stop == start:
        empty = " A snapshot that has none is declared with --empty." if dataset.is_snapshot else ""
        raise Unreadable(f"it has a header and no rows.{empty}".removesuffix("."))
    rows = filled[start:stop]
    names = _names(head[:start], header, len(grid.columns))
    columns = [
        replace(
            unmerged(column.take(rows)),
            name=names[at] or f"column {at + 1}",
            labels=tuple(row[at] for row in head[:start] if row[at]),
        )
        for at, column in enumerate(grid.columns)
    ]
    notes = [] if (header, start) == (0, 1) else [f"The rows start on line {grid.lines[rows[0]]}."]
    if stop < len(filled):
        notes.append(
            f"Notes below the table are not read: line {listed(grid.lines[filled[stop:]])}."
        )
    titled = [at for at in range(start) if at != header]
    below = [grid.row(at) for at in filled[stop:]]
    remarks = on_lines([head[at] for at in titled], grid.lines[filled[titled]])
    remarks += [*on_lines(below, grid.lines[filled[stop:]]), *grid.captions]
    header_row = None if header is None else int(filled[header])
    header_place = start if header is None else header
    return Table(grid, columns, rows, header_row, remarks, notes, head[:start], below, header_place)


def gives_lots(row: list[str]) -> bool:
    """Say whether a row's only numbers are lots, as in "Unit, 1, 100" or "per 100 JPY"."""
    numbered = [text for text in row if re.search(r"\d", text)]
    is_unit_row = has_word("unit", row[0]) and all(map(str.isdecimal, numbered))
    are_lots = all(bare_lot(t) or (lots_in(t) and not looks_like_date(t)) for t in numbered)
    return bool(numbered) and (is_unit_row or are_lots)


def _header_and_start(
    head: list[list[str]], lines: Positions, dataset: Dataset, mapping: Mapping
) -> tuple[int | None, int]:
    """Return the places in `head` of the header, if there is one, and of the first row of data."""
    if mapping.header_line == 0:
        return None, 0
    if mapping.header_line is not None or lines[0] == 0:
        found = np.flatnonzero(lines[: len(head)] == (lines[0] and mapping.header_line))
        if not len(found):
            raise Unreadable(f"there is no header on line {mapping.header_line}, the header_line")
        return int(found[0]), int(found[0]) + 1
    if dataset.name in SERIES and (found := _above_the_dates(head)):
        return found
    scores = [recognised(row, dataset, mapping) if _count(row) > 1 else 0 for row in head]
    if max(scores) < 2:
        widest = max(map(_count, head))
        scores = [int(_count(row) >= widest - 1 and _count(row) > widest / 2) for row in head]
    header = scores.index(max(scores))
    if max(scores) < 2 and any(map(looks_like_date, head[header])):
        return None, header
    return header, header + 1 + any(map(_gives_units, head[header + 1 : header + 2]))


def _gives_units(row: list[str]) -> bool:
    """Say whether a row goes on with the header, as "(miles)" and "%" do."""
    return all(
        re.fullmatch(r"[(\[]\D*[)\]]", text) or not without("units", text) for text in row if text
    )


def _above_the_dates(head: list[list[str]]) -> tuple[int | None, int] | None:
    """Find a series by its column of dates, since its headers may be codes, or absent."""
    dated = [[looks_like_date(text) for text in column] for column in zip(*head, strict=True)]
    at = max(range(len(dated)), key=lambda column: sum(dated[column]))
    is_data = [dated[at][number] and _count(row) > 1 for number, row in enumerate(head)]
    if not any(is_data):
        return None
    last = len(is_data) - is_data[::-1].index(True)
    start = is_data.index(True)
    # pandas writes the dates' name alone, on a row under the other columns' names.
    lone = start - 1 if at == 0 and start > 1 and _count(head[start - 2]) > 1 else None
    headers = [
        number
        for number, row in enumerate(head[:last])
        if (_count(row) > 1 or number == lone)
        and not is_data[number]
        and closeness(row[at], "date") is not None
    ]
    # Titles may hold dates too, as in "Updated, 2025-12-31".
    early = [number for number in headers if not any(map(_is_observation, head[:number]))]
    header = max(early, default=None)
    if header is not None:
        start = is_data.index(True, header)
    # A first row whose date is mistyped or empty is a bad row, not a title.
    floor = 0 if header is None else header + 1
    while start > floor and _is_mistyped(head[start - 1], at, under_header=header is not None):
        start -= 1
    if header is None:
        named = [n for n in range(max(start - 4, 0), start) if _names_currencies(head[n], at)]
        header = min(named, default=None)
    if header is None and start and any(closeness(t, "rate") is not None for t in head[start - 1]):
        header = start - 1
    if header is None and start == 1 and _count(head[0]) >= max(2, _count(head[1]) - 1):
        header = 0
    return header, start


def _names_currencies(row: list[str], date_at: int) -> bool:
    """Spot a header by its currencies, where its word for the date is in an unknown language."""
    codes = [known_currency(without_lots(t)) for at, t in enumerate(row) if t and at != date_at]
    return len(set(codes) - {None}) > max(1, len(codes) / 2)


def _is_observation(row: list[str]) -> bool:
    return any(map(looks_like_date, row)) and any(map(looks_like_number, row))


def _is_mistyped(row: list[str], date_at: int, under_header: bool) -> bool:
    if gives_lots(row) and not re.search(r"\d", row[date_at]):
        return False
    has_number = any(looks_like_number(text) for at, text in enumerate(row) if at != date_at)
    return has_number and (under_header or len(re.findall(r"\d", row[date_at])) >= 4)


def _names(above: list[list[str]], header: int | None, width: int) -> list[str]:
    # A row of bare lots says nothing of what its columns are.
    above = [
        [""] * width if at != header and _holds_bare_lots(row) else row
        for at, row in enumerate(above)
    ]
    if header is None:
        described = [row for row in above if any(row[1:])]
        names = [max((row[at] for row in described), key=len, default="") for at in range(width)]
        return [" ".join(name.split()) for name in names]
    tiers = above[header:]
    if header and not any(tiers[0][1:]):
        named = [" ".join(row[at] for row in above[:header] if any(row[1:])) for at in range(width)]
        return [tiers[0][0], *named[1:]]
    written = [text for text in tiers[0] if text]
    if header and len(set(written)) < len(written) and any(above[header - 1][1:]):
        tiers = [above[header - 1], *tiers]
    tiers = [tiers[0], *(tier for tier in tiers[1:] if any(tier[1:]))]
    names = []
    spanning = [""] * len(tiers)
    for at in range(width):
        # A merged cell is written once, above the first of the columns that it spans.
        for level, tier in enumerate(tiers):
            spanned = level < len(tiers) - 1 and tiers[-1][at]
            spanning[level] = tier[at] or (spanning[level] if spanned else "")
        names.append(" ".join(" ".join(spanning).split()))
    return names


def _holds_bare_lots(row: list[str]) -> bool:
    return any(row[1:]) and all(bare_lot(text) for text in row[1:] if text)


def _end_of_body(grid: Grid, filled: Positions, start: int, dataset: Dataset) -> int:
    """Return the place in `filled` where the notes begin."""
    stop = len(filled)
    while stop > max(start, len(filled) - _NOTE_ROWS):
        row = grid.row(filled[stop - 1])
        usual_count = _count(grid.row(filled[start]))
        # Where a record needs no figure, a full row is one unless it is marked as a note.
        is_record = dataset.name not in SERIES and _count(row) >= usual_count
        adjoins = stop - 1 == start or filled[stop - 1] - filled[stop - 2] == 1
        if is_record and (not _is_marked(row) or (adjoins and usual_count > 2)):
            break
        if not _may_be_note(row, usual_count):
            break
        stop -= 1
    # What follows a gap is a note. What follows the rows directly must read like one.
    while stop < len(filled):
        after_gap = stop > 0 and filled[stop] - filled[stop - 1] > 1
        after_total = stop > start and any(map(TOTAL.match, grid.row(filled[stop - 1])[:1]))
        row = grid.row(filled[stop])
        # A last line with no line break may be what is left of a row that starts with a name.
        may_be_cut = grid.ends_mid_line and " " in grid.columns[0][filled[stop - 1]]
        is_note = _is_marked(row) or (_count(row) == 1 and " " in "".join(row) and not may_be_cut)
        if (after_gap and stop > start) or after_total or is_note:
            break
        stop += 1
    return stop


def _may_be_note(row: list[str], usual_count: int) -> bool:
    written = [text for text in row if text]
    figures = sum(looks_like_number(text) or looks_like_date(text) for text in written)
    if (figures and any(map(TOTAL.match, written))) or _TOTAL_IN_ONE_CELL.fullmatch(written[0]):
        return False
    worded = re.search(r"[^\W\d_]{3}|^[-=_*`]{3}", written[0]) or written[0].islower()
    is_prose = worded and not looks_like_date(written[0])
    return bool(is_prose) and (not figures or len(written) <= max(2, usual_count // 3))


def _is_marked(row: list[str]) -> bool:
    first = next(text for text in row if text)
    marked = ":" in first or re.match(r"(?i)[#*(=`-]|\d/|(not[ae]|source|fuente|fonte)s?\b", first)
    return bool(marked)


def _count(row: list[str]) -> int:
    return sum(map(bool, row))
