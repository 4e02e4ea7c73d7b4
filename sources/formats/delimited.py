"""CSV and its kin. Every cell is read as text, and keeps the line that it came from."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from .. import limits
from ..grid import Cells, Grid, Positions, mask, one_array, pc
from ..journal import Unreadable
from .separators import records, without_spaces_before_quotes


@dataclass
class Dialect:
    """What holds for a whole file, in whichever piece."""

    description: str
    separator: str
    width: int
    """Of the usual row."""
    lines: int = 0
    separators: int = 0
    bare_numbers: bool = False
    ends_mid_line: bool = False
    warnings: tuple[str, ...] = ()


def read_delimited(text: bytes | Path, first_line: int, dialect: Dialect) -> Grid:
    data = text.read_bytes() if isinstance(text, Path) else text
    data = without_spaces_before_quotes(data, dialect.separator)
    columns, lines, widths = _split(
        data if data.endswith(b"\n") else data + b"\n", first_line, dialect
    )
    return Grid(
        [Cells.of(column) for column in columns],
        lines,
        dialect.description,
        widths=widths,
        separator=dialect.separator,
        bare_numbers=dialect.bare_numbers,
        ends_mid_line=dialect.ends_mid_line,
        warnings=dialect.warnings,
    )


def _split(
    data: bytes, first_line: int, dialect: Dialect
) -> tuple[list[pa.Array], Positions, Positions]:
    """Return the columns, and each row's line and width. Arrow splits the rows of usual width."""
    separator, width = dialect.separator, dialect.width
    odd: dict[int, str] = {}
    has_quotes = b'"' in data

    def keep_for_later(row: arrow_csv.InvalidRow) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    names = [str(number) for number in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            # Only a single thread numbers the rows that it skips.
            arrow_csv.ReadOptions(
                column_names=names, use_threads=False, block_size=min(len(data) + 1, 1 << 26)
            ),
            arrow_csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=has_quotes,
                ignore_empty_lines=False,
                invalid_row_handler=keep_for_later,
            ),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid as error:
        raise Unreadable(f"it cannot be split into cells; a quote may be open ({error})") from None
    columns = [one_array(column) for column in table.columns]
    widths = np.full(table.num_rows, width)
    if odd:
        cells = {
            at: (records(text, separator, first_line + at) or [[]])[0] for at, text in odd.items()
        }
        _refuse_if_too_wide(cells, first_line, dialect)
        columns, widths = _merged(columns, cells)
    lines = np.arange(first_line, first_line + len(widths))
    if has_quotes:
        line_count = data.count(b"\n")
        if len(widths) != line_count or any(c[-1].as_py().endswith("\n") for c in columns):
            lines = _lines_of_tall_rows(columns, dialect, first_line, line_count)
    return columns, lines, widths


def _refuse_if_too_wide(odd: dict[int, list[str]], first_line: int, dialect: Dialect) -> None:
    at = max(odd, key=lambda at: len(odd[at]))
    limits.check_shape(dialect.lines, widest := len(odd[at]))
    if limits.is_mostly_blank(dialect.lines * widest, dialect.lines + dialect.separators):
        raise Unreadable(
            f"its row {first_line + at:,} has {widest:,} cells where the others have "
            f"{dialect.width}, which takes the table past the limit of size"
        )


def _merged(columns: list[pa.Array], odd: dict[int, list[str]]) -> tuple[list[pa.Array], Positions]:
    """Put the rows of other widths back in their places."""
    usual_rows, widest = len(columns[0]), max(len(columns), *map(len, odd.values()))
    is_odd = np.zeros(usual_rows + len(odd), dtype=bool)
    is_odd[list(odd)] = True
    order = np.where(is_odd, usual_rows + np.cumsum(is_odd), np.cumsum(~is_odd)) - 1
    widths = np.concatenate([np.full(usual_rows, len(columns)), list(map(len, odd.values()))])
    padded = columns + [pa.repeat("", usual_rows)] * (widest - len(columns))
    merged = [
        pa.concat_arrays(
            [column, pa.array([row[at] if at < len(row) else "" for row in odd.values()])]
        ).take(order)
        for at, column in enumerate(padded)
    ]
    return merged, widths[order]


def _lines_of_tall_rows(
    columns: list[pa.Array], dialect: Dialect, first_line: int, line_count: int
) -> Positions:
    """Number rows whose quoted cells hold line breaks, and refuse a quote that swallowed rows."""
    breaks = [pc.count_substring(column, "\n").to_numpy() for column in columns]
    heights = 1 + np.sum(breaks, axis=0)
    lines = np.cumsum(heights) - heights + first_line
    swallowing = np.zeros(len(lines), dtype=bool)
    for column, counts in zip(columns, breaks, strict=True):
        separators = pc.count_substring(column, dialect.separator)
        swallowing |= (counts > 0) & mask(pc.greater_equal(separators, max(dialect.width - 1, 2)))
    swallowing[-1] |= heights.sum() != line_count
    if swallowing.any():
        raise Unreadable(
            f"a quote that opens on line {lines[swallowing][0]} is not closed in its row. "
            "The file may have been cut short"
        )
    return lines
