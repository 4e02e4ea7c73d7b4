"""A query's rows as JSON, or as a table for the terminal."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, time
from decimal import Decimal
from itertools import islice
from typing import Any, TextIO

from .text_table import aligned

Rows = Iterator[tuple[Any, ...]]

_ROWS_SHOWN = 200


def write_json(header: Sequence[str], rows: Rows, file: TextIO) -> None:
    names, seen = [], Counter[str]()
    for name in header:
        names.append(f"{name}_{seen[name]}" if seen[name] else name)
        seen[name] += 1
    file.write("[")
    for at, row in enumerate(rows):
        record = _plain(dict(zip(names, row, strict=True)))
        file.write(("," if at else "") + "\n" + json.dumps(record, ensure_ascii=False))
    file.write("\n]\n")


def write_table(header: Sequence[str], rows: Rows, file: TextIO) -> None:
    shown = list(islice(rows, _ROWS_SHOWN))
    numeric = [any(_is_number(row[at]) for row in shown) for at in range(len(header))]
    cells = [[_shown(cell) for cell in row] for row in (header, *shown)]
    file.writelines(f"{line}\n" for line in aligned(cells, right=numeric))
    if more := sum(1 for _ in rows):
        file.write(f"… and {more:,} more rows: --csv or --json gives them all\n")


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _shown(value: object) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, float):
        return f"{value:,.2f}" if abs(value) >= 10_000 else f"{value:.6g}"
    return str(value)


def _plain(value: Any) -> Any:
    match value:
        case dict():
            return {str(key): _plain(inner) for key, inner in value.items()}
        case list() | tuple():
            return [_plain(inner) for inner in value]
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case date() | time():
            return value.isoformat()
        case None | int() | str():
            return value
    return str(value)
