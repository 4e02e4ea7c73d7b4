"""CSV and its kin. Every cell is read as text, and keeps the line that it came from."""

import csv
import io
import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from ...settings.messages import Message
from .. import limits
from ..grid import Cells, Grid, Positions, mask, pc
from ..journal import Unreadable
from ..mapping import Mapping
from .encoding import as_utf8

_NAMES = {";": "semicolons", "\t": "tabs", "|": "bars", ",": "commas"}
_SAMPLE_BYTES, _SAMPLE_LINES = 1 << 18, 400
_READ_TWICE = rb"\xc3\x83\xc2[\xa1-\xba]"
_OTHER_CODE_PAGE = "[A-Za-z](¡|¢|£|¤|¥|‚|„|ƒ|‡)[A-Za-z]|[A-Z](µ|à|ç|ê|î|ò)[A-Z]".encode()
_OTHER_KINDS = (
    (rb"(?is)\s*<(\?xml.*)?(!doctype html|html|head|body|table|h1|title|!--)", "a web page (HTML)"),
    (rb"\s*<[?A-Za-z]+[^,;\n]*>(?![,;\t])", "XML"),
    (rb'\s*(\[\s*)?\{\s*"', "JSON"),
    (rb"%PDF", "a PDF"),
    (rb"version https://git-lfs", "a Git LFS pointer"),
    (rb"(?s)(?:[^\x00-\x08]*+[\x00-\x08]){8}", "binary data"),
)


def read_delimited(data: bytes, mapping: Mapping) -> Grid:
    data, encoding = as_utf8(data, mapping.encoding)
    data = data.rstrip(b"\x1a\x00")
    _refuse_other_kinds(data)
    if b"\r" in data:
        data = re.sub(rb"\r+\n?", b"\n", data) if b"\r\r\n" in data else data
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    ends_mid_line = not data.endswith(b"\n")
    separator = mapping.separator
    if hint := re.match(rb'(?i)"?sep=([ -~\t])"?[,;\t]*(?=\n)', data):
        separator, data = separator or hint[1].decode(), data[hint.end() :]
    separator = separator or _separator(_sample(data))
    named = _NAMES.get(separator or "", "spaces" if separator in (None, " ") else f'"{separator}"')
    if separator in (None, " "):
        data, separator = _spaces_to_tabs(data), "\t"
    data = _without_spaces_before_quotes(data, separator)
    columns, lines, widths = _split(data + b"\n" if ends_mid_line else data, separator)
    return Grid(
        [Cells.of(column) for column in columns],
        lines,
        f"{encoding} text, separated by {named}",
        widths=widths,
        separator=separator,
        bare_numbers=separator == "," and not re.search(rb'"-?\d{1,3}\.\d{3}"', data),
        ends_mid_line=ends_mid_line,
        warnings=_garbled(data),
    )


def _garbled(data: bytes) -> tuple[str, ...]:
    """Warn of "PeÃ±a" or "PE¥A" for "Peña": one sector or group would count as two."""
    found = re.search(_READ_TWICE, data) or re.search(_OTHER_CODE_PAGE, data[:_SAMPLE_BYTES])
    return (Message("garbled", line=data.count(b"\n", 0, found.start()) + 1),) if found else ()


def _refuse_other_kinds(data: bytes) -> None:
    if not data or data.isspace():
        raise Unreadable("it is empty")
    for start, kind in _OTHER_KINDS:
        if re.match(start, data[:4096]):
            raise Unreadable(
                f"it is {kind}, not a table. If a download failed, repeat it; "
                "otherwise save the table as CSV, xlsx or Parquet"
            )
    if (at := data.find(b"\x00")) >= 0:
        line = data.count(b"\n", 0, at) + 1
        raise Unreadable(f"line {line} has a NUL byte, as a damaged file does")


def _sample(data: bytes) -> str:
    lines = data[:_SAMPLE_BYTES].decode(errors="ignore").split("\n")
    return "\n".join(lines[: min(_SAMPLE_LINES, max(1, len(lines) - (len(data) > _SAMPLE_BYTES)))])


def _records(text: str, separator: str) -> list[list[str]]:
    try:
        return list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise Unreadable(
            f"it has a cell of over {limits.MAX_CELL_LENGTH:,} characters, which is the limit. "
            "A quote may have been left open"
        ) from None


def _usual_width(text: str, separator: str) -> tuple[int, int]:
    """Return the width that accounts for the most cells, and how many rows have it."""
    counts = Counter(len(record) for record in _records(text, separator) if len(record) > 1)
    return max(counts.items(), key=lambda found: (found[0] - 1) * found[1], default=(1, 0))


def _separator(sample: str) -> str | None:
    # A comma between digits may be part of a number, so it is no evidence against the others.
    undisputed = re.sub(r"(?<=\d),(?=\d)", "", sample)
    shapes = {separator: _usual_width(undisputed, separator) for separator in _NAMES}
    best = max(shapes, key=lambda separator: (shapes[separator][0] - 1) * shapes[separator][1])
    _, comma_rows = _usual_width(sample, ",")
    if shapes[best][1] > comma_rows / 2:
        return best
    first_line = sample.strip().partition("\n")[0]
    aligned = "," not in first_line and "  " in first_line and not shapes[","][1]
    return "," if comma_rows and not aligned else None


def _spaces_to_tabs(data: bytes) -> bytes:
    gap = rb"(?<=\S) {2,}(?=\S)"
    return re.sub(gap if re.search(gap, data[:_SAMPLE_BYTES]) else rb"(?<=\S) (?=\S)", b"\t", data)


def _without_spaces_before_quotes(data: bytes, separator: str) -> bytes:
    """Make `a, "b, c"` two cells, as its writer meant."""
    mark = re.escape(separator.encode())
    if b' "' not in data:
        return data
    cell = rb'((?:^|%b)) +("[^"\n]*") *(?=%b|$)' % (mark, mark)
    whole_cell = rb'(?:^|(?<=%b))"(?:[^"]|"")*+"' % mark
    return re.sub(rb"(?m)%b|%b" % (whole_cell, cell), lambda m: m[1] + m[2] if m[2] else m[0], data)


def _split(data: bytes, separator: str) -> tuple[list[pa.Array], Positions, Positions]:
    """Return the columns, and each row's line and width. Arrow splits the rows of usual width."""
    line_count = data.count(b"\n")
    width, _ = _usual_width(_sample(data), separator)
    limits.check_shape(line_count, width)
    separators = data.count(separator.encode())
    if limits.is_mostly_blank(line_count * width, separators):
        raise Unreadable(
            f"its {line_count:,} lines are nearly all blank, which takes it past the limit of size"
        )
    odd: dict[int, str] = {}

    def keep_for_later(row: arrow_csv.InvalidRow) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    names = [str(number) for number in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            # Only a single thread numbers the rows that it skips.
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 24),
            arrow_csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=keep_for_later,
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid as error:
        raise Unreadable(f"it cannot be split into cells; a quote may be open ({error})") from None
    columns = [column.combine_chunks() for column in table.columns]
    widths = np.full(table.num_rows, width)
    if odd:
        records = {at: (_records(text, separator) or [[]])[0] for at, text in odd.items()}
        columns, widths = _merged(columns, records)
    lines = np.arange(1, len(widths) + 1)
    if len(widths) != line_count or any(column[-1].as_py().endswith("\n") for column in columns):
        lines = _lines_of_tall_rows(columns, separator, width, line_count)
    return columns, lines, widths


def _merged(columns: list[pa.Array], odd: dict[int, list[str]]) -> tuple[list[pa.Array], Positions]:
    """Put the rows of other widths back in their places."""
    usual_rows, widest = len(columns[0]), max(len(columns), *map(len, odd.values()))
    limits.check_shape(usual_rows + len(odd), widest)
    written = usual_rows * len(columns) + sum(map(len, odd.values()))
    if limits.is_mostly_blank((usual_rows + len(odd)) * widest, written):
        row = max(odd, key=lambda at: len(odd[at])) + 1
        raise Unreadable(
            f"its row {row:,} has {widest:,} cells where the others have {len(columns)}, which "
            "takes the table past the limit of size"
        )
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
    columns: list[pa.Array], separator: str, width: int, line_count: int
) -> Positions:
    """Number rows whose quoted cells hold line breaks, and refuse a quote that swallowed rows."""
    breaks = [pc.count_substring(column, "\n").to_numpy() for column in columns]
    heights = 1 + np.sum(breaks, axis=0)
    lines = np.cumsum(heights) - heights + 1
    swallowing = np.zeros(len(lines), dtype=bool)
    for column, counts in zip(columns, breaks, strict=True):
        separators = pc.count_substring(column, separator)
        swallowing |= (counts > 0) & mask(pc.greater_equal(separators, max(width - 1, 2)))
    swallowing[-1] |= heights.sum() != line_count
    if swallowing.any():
        raise Unreadable(
            f"a quote that opens on line {lines[swallowing][0]} is not closed in its row. "
            "The file may have been cut short"
        )
    return lines
