"""The rows of a table that are not records: broken ones, repeated headers, and filtered ones."""

import re
from collections import Counter
from itertools import chain, repeat

import numpy as np
import pandas as pd
import pyarrow as pa

from ..settings.messages import Message
from ..warehouse.declarations import LINE, Dataset
from .flaws import fault_flaws
from .grid import Cells, Mask, Positions
from .headers import column_named
from .journal import Journal, Unreadable
from .mapping import Mapping
from .table import TOTAL, Table


def leave_out_repeated_headers(table: Table, journal: Journal) -> None:
    if table.header is None:
        return
    header = table.ends.grid.row(table.header)
    repeats = np.arange(len(table.rows))
    for column, text in zip(table.columns, chain(header, repeat("")), strict=False):
        repeats = repeats[column.take(repeats).equal_to(text)]
    journal.leave_out(repeats, None, "repeats the header")


def leave_out_repeated_rows(rows: pa.Table, dataset: Dataset, journal: Journal) -> None:
    """Leave out a series' exact repeats: a publisher that prints a fixing twice made no error."""
    frame = rows.select([n for n in dataset.names if n in rows.column_names]).to_pandas()
    frame = frame[journal.standing(rows.num_rows)]
    if (repeated := frame.duplicated()).any():
        lines = pd.Series(rows[LINE.name].to_numpy()[frame.index], frame.index)
        first = lines.groupby([frame[name] for name in frame], dropna=False).transform("first")
        reasons = [f"repeats line {line}" for line in first[repeated]]
        journal.leave_out(frame.index[repeated].to_numpy(), None, reasons)


def check_widths(table: Table, journal: Journal) -> None:
    """Fault each row with too many or too few cells: its values may be in the wrong columns."""
    if table.grid.widths is None:
        return
    widths, grid, census = table.grid.widths[table.rows], table.ends.grid, table.census
    assert grid.widths is not None
    counts = Counter(dict(enumerate(np.bincount(widths).tolist())))
    written = named = usual = census.settle("usual width", counts, _usual_width)
    if table.header is not None:
        written = int(grid.widths[table.header])
        named = max(at for at, text in enumerate(grid.row(table.header), 1) if text)
    beyond = np.any([np.zeros(len(widths), bool), *(c.filled for c in table.columns[written:])], 0)
    expected = usual if usual >= named else written
    fits = ((widths == expected) | (widths == written)) & ~beyond
    short = widths < named
    evidence = (int(short.sum()), bool((widths == named).any()), _end_in_values(table, widths))
    drops_ends, are_many_short = census.settle("short rows", evidence, _short_rows)
    if drops_ends:
        journal.notes.append("Short rows are taken to end in empty cells.")
        fits |= short
    last = int(grid.widths[table.ends.rows[-1]])
    last_fits = drops_ends or last in (expected, written)
    _refuse_if_cut(table.ends, last < named and not (last_fits and are_many_short))
    reasons = {}
    for width in np.unique(widths[~fits]):
        why = [Message("wrong_cell_count", cells=width, expected=written)]
        why += [Message("needs_quotes", separator=table.grid.separator)] if width > written else []
        reasons[width] = Message.joined(why)
    journal.fault(~fits, None, [reasons[width] for width in widths[~fits]])


def _usual_width(counts: list[Counter[int]]) -> int:
    total = sum(counts, Counter())
    return max(sorted(total), key=total.__getitem__)


def _end_in_values(table: Table, widths: Positions) -> bool:
    return all(table.columns[w - 1].filled[widths == w].all() for w in np.unique(widths))


def _short_rows(pieces: list[tuple[int, bool, bool]]) -> tuple[bool, bool]:
    """Say whether the writer evidently stops each row at its last value, and if many are short."""
    short, has_full_rows, end_in_values = zip(*pieces, strict=True)
    return sum(short) > 1 and any(has_full_rows) and all(end_in_values), sum(short) > 2


def _refuse_if_cut(table: Table, last_is_short: bool) -> None:
    grid, last = table.grid, table.rows[-1]
    if (
        not grid.ends_mid_line
        or last != len(grid.lines) - 1
        or any(map(TOTAL.match, grid.row(last)))
    ):
        return
    assert grid.widths is not None
    if last_is_short or _lost_decimals(table.columns[grid.widths[last] - 1]):
        raise Unreadable(
            f"it stops in the middle of line {grid.lines[last]}, as a file that was cut short "
            "does. Copy or download it again; if it is whole, end that line with a line break"
        )


def _lost_decimals(column: Cells) -> bool:
    """Say whether the last cell has fewer decimals than all of the many before it have."""
    *before, last = (
        len(match[1] or "")
        if (match := re.fullmatch(r"(?:-?[\d.,]+?(?:[.,](\d*))?)?", text))
        else -1
        for text in column.text[-30:].to_pylist()
    )
    return len(before) >= 10 and len(set(before)) == 1 and 0 <= last < before[0]


def filtered_out(table: Table, mapping: Mapping, journal: Journal) -> Mask:
    """Leave out the rows that [keep] and [exclude] do, and return those of [exclude]."""
    excluded = np.zeros(len(table.rows), dtype=bool)
    for section, filters in (("exclude", mapping.exclude), ("keep", mapping.keep)):
        for header, values in filters.items():
            column = column_named(table.columns, header, f"[{section}]")
            if section == "exclude":
                fault_flaws(column, journal, may_have_gaps=True)
            wanted = {value.strip().casefold() for value in values}
            named = column.where(lambda text, wanted=wanted: text.casefold() in wanted)
            dropped = named if section == "exclude" else ~named
            journal.leave_out(dropped, column, f"is filtered out by [{section}]")
            excluded |= dropped & (section == "exclude")
    return excluded
