"""Spreadsheet cells that would be misread: errors, formulas, merged cells and 1904's dates.

Most would pass for a blank, and a blank has a meaning: no provision, or a loan that never matures.
"""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from ..settings.messages import Message
from .cells.missing import is_missing
from .grid import Cells, Mask, Merge, mask, matching, pc
from .journal import Journal

_DAYS_1900_TO_1904, _LAST_DAY = 1462, 2_958_465
UNCALCULATED = "#(formula)"
"""The text of a formula that was saved without its value."""
_ERROR_NAMES = "DIV/0|REF|VALUE|VALOR|NAME|NOMBRE|NOME|NUM|NÚM|NULL|NULO|SPILL|CALC"
_ERROR = rf"^#(N/[AD]|[¡¿]?({_ERROR_NAMES})[!?]|##+)$"
"""As Excel writes them in English, Spanish and Portuguese, in a sheet or in a CSV file."""


def flawed(cells: Cells) -> Mask:
    """Say which cells are errors, or formulas with no value."""
    rows = mask(pc.starts_with(cells.text, "#"))
    return matching(cells.text, _ERROR) | cells.equal_to(UNCALCULATED) if rows.any() else rows


def fault_flaws(
    cells: Cells, journal: Journal, *, is_amount: bool = False, may_have_gaps: bool = False
) -> None:
    """Fault the flawed cells of a column that is used. In a series, `#N/A` is a gap."""
    if (rows := flawed(cells)).any():
        journal.fault(cells.equal_to(UNCALCULATED), cells, Message("uncalculated"))
        rows = rows & ~cells.where(is_missing) if may_have_gaps else rows
        journal.fault(rows, cells, Message("spreadsheet_error"))
    if cells.merges is not None:
        if not may_have_gaps:
            beside = (cells.merges == Merge.BESIDE) & ~cells.filled
            journal.fault(beside, cells, Message("merged_across"))
        journal.fault((cells.merges == Merge.BELOW) & is_amount, cells, Message("merged_amount"))


def unmerged(cells: Cells) -> Cells:
    """Give a merged range's value to each of its rows, unless it starts above them, in a header."""
    if cells.merges is None:
        return cells
    is_below = cells.merges == Merge.BELOW
    firsts = np.maximum.accumulate(np.where(is_below, 0, np.arange(len(cells))))
    covered = is_below & (cells.merges[firsts] == Merge.FIRST)
    merges = np.where(is_below & ~covered, Merge.NONE, cells.merges).astype(np.int8)
    return replace(cells.overlaid(covered, cells.take(firsts)), merges=merges)


def counted_from_1900(cells: Cells) -> Cells:
    """Renumber the bare days of a workbook that counts from 1904. 20251231 is no such number."""
    days = np.floor(cells.typed_numbers) + _DAYS_1900_TO_1904
    is_day = ((days >= 20_000) & (days < 80_000)) | (days == _LAST_DAY)
    texts = pa.array(np.where(is_day, days, 0).astype(np.int64)).cast(pa.string())
    return cells.overlaid(is_day, Cells(texts, days))


def leave_out_rows_of_errors(columns: list[Cells], required: list[Cells], journal: Journal) -> None:
    """Leave out what a formula gives when it is copied down past the last record."""
    if not required:
        return
    rows = np.flatnonzero(~np.any([cells.filled for cells in required], axis=0))
    there = [cells.take(rows) for cells in columns]
    only_errors = np.all([flawed(cells) | ~cells.filled for cells in there], axis=0)
    journal.leave_out(rows[only_errors], None, "holds nothing but errors")
