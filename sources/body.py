"""The rows of a table that are not records: broken ones, repeated headers, and filtered ones."""

import re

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
    header = table.grid.row(table.header)
    first = next(at for at, text in enumerate(header) if text)
    alike = np.flatnonzero(table.columns[first].equal_to(header[first]))
    repeats = [
        at for at in alike[:10_000].tolist() if table.grid.row(int(table.rows[at])) == header
    ]
    journal.leave_out(np.array(repeats, dtype=np.int64), None, "repeats the header")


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
    widths = table.grid.widths[table.rows]
    usual = int(np.bincount(widths).argmax())
    written = named = usual
    if table.header is not None:
        written = int(table.grid.widths[table.header])
        named = max(at for at, text in enumerate(table.grid.row(table.header), 1) if text)
    beyond = np.any([np.zeros(len(widths), bool), *(c.filled for c in table.columns[written:])], 0)
    expected = usual if usual >= named else written
    fits = ((widths == expected) | (widths == written)) & ~beyond
    short = widths < named
    if _drops_empty_ends(table, widths, named):
        journal.notes.append("Short rows are taken to end in empty cells.")
        fits |= short
    _refuse_if_cut(table, short[-1] and not (fits[-1] and short.sum() > 2))
    reasons = {}
    for width in np.unique(widths[~fits]):
        why = [Message("wrong_cell_count", cells=width, expected=written)]
        why += [Message("needs_quotes", separator=table.grid.separator)] if width > written else []
        reasons[width] = Message.joined(why)
    journal.fault(~fits, None, [reasons[width] for width in widths[~fits]])


def _drops_empty_ends(table: Table, widths: Positions, named: int) -> bool:
    """Say whether the file's writer evidently stops each row at its last value."""
    filled = np.array([column.filled for column in table.columns])
    ends_filled = filled[widths - 1, np.arange(len(widths))]
    return bool((widths < named).sum() > 1 and (widths == named).any() and ends_filled.all())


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
