"""Telling a file's total rows from its records."""

import numpy as np

from ..warehouse.declarations import Dataset, Kind
from .grid import Cells, Positions, matching
from .table import TOTAL, Table

_NOTHING_BUT_TOTAL = r"(?i)^(grand? |sub-?)?(total(es|s)?|totais)( general| geral)?:?$"


def find_total_rows(table: Table, dataset: Dataset, fields: dict[str, Cells]) -> Positions:
    """Return the rows that are labelled as totals and cannot be records.

    A borrower may be called "Total S.A.", but then its row has an id, a date and a currency.
    """
    incomplete = np.zeros(len(table.rows), dtype=bool)
    identity = []
    for column in dataset.columns:
        if column.name in fields and not column.nullable and column.kind is not Kind.NUMBER:
            cells = fields[column.name]
            identity.append(cells)
            incomplete |= ~cells.filled
            if column.kind is not Kind.TEXT:
                incomplete |= cells.where(TOTAL.match)
    suspects = np.flatnonzero(incomplete)
    labelled = np.zeros(len(suspects), dtype=bool)
    for cells in table.columns:
        labelled |= cells.take(suspects).where(TOTAL.match)
    # One with a gap and all its other ids is a bad record, whatever its borrower is called.
    ids = [cells.take(suspects) for cells in identity]
    kept = np.sum([cells.filled & ~cells.where(TOTAL.match) for cells in ids], axis=0)
    labelled &= kept <= 2
    is_last = (table.lines[suspects] == table.ends.lines[-1]) & (len(table.ends.rows) > 1)
    labelled |= is_last & (kept == 0) & (len(ids) > 1)
    trade = fields.get("loan_id", fields.get("trade_id"))
    named = [] if trade is None else np.flatnonzero(matching(trade.text, _NOTHING_BUT_TOTAL))
    return np.union1d(suspects[labelled], named).astype(np.int64)
