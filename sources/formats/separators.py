"""Telling a text file's separator and width from its first lines."""

import csv
import io
import re
from collections import Counter

from .. import limits
from ..journal import Unreadable

NAMES = {";": "semicolons", "\t": "tabs", "|": "bars", ",": "commas"}
SAMPLE_BYTES, _SAMPLE_LINES = 1 << 18, 400


def sample_of(data: bytes) -> str:
    lines = data[:SAMPLE_BYTES].decode(errors="ignore").split("\n")
    return "\n".join(lines[: min(_SAMPLE_LINES, max(1, len(lines) - (len(data) > SAMPLE_BYTES)))])


def records(text: str, separator: str, first_line: int = 1) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    found, line = [], first_line
    try:
        for record in reader:
            found.append(record)
            line = first_line + reader.line_num
    except csv.Error:
        raise Unreadable(
            f"it has a cell of over {limits.MAX_CELL_LENGTH:,} characters, which is the limit. "
            f"A quote may have been left open, on line {line} or soon after"
        ) from None
    return found


def usual_width(text: str, separator: str) -> tuple[int, int]:
    """Return the width that accounts for the most cells, and how many rows have it."""
    counts = Counter(len(record) for record in records(text, separator) if len(record) > 1)
    return max(counts.items(), key=lambda found: (found[0] - 1) * found[1], default=(1, 0))


def separator_of(sample: str) -> str | None:
    # A comma between digits may be part of a number, so it is no evidence against the others.
    undisputed = re.sub(r"(?<=\d),(?=\d)", "", sample)
    shapes = {separator: usual_width(undisputed, separator) for separator in NAMES}
    best = max(shapes, key=lambda separator: (shapes[separator][0] - 1) * shapes[separator][1])
    _, comma_rows = usual_width(sample, ",")
    if shapes[best][1] > comma_rows / 2:
        return best
    first_line = sample.strip().partition("\n")[0]
    aligned = "," not in first_line and "  " in first_line and not shapes[","][1]
    return "," if comma_rows and not aligned else None


def without_spaces_before_quotes(data: bytes, separator: str) -> bytes:
    """Make `a, "b, c"` two cells, as its writer meant."""
    mark = re.escape(separator.encode())
    if b'"' not in data or b' "' not in data:
        return data
    cell = rb'((?:^|%b)) +("[^"\n]*") *(?=%b|$)' % (mark, mark)
    whole_cell = rb'(?:^|(?<=%b))"(?:[^"]|"")*+"' % mark
    return re.sub(rb"(?m)%b|%b" % (whole_cell, cell), lambda m: m[1] + m[2] if m[2] else m[0], data)
