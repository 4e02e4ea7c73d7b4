"""The factor on estimated PDs in each cell: a segment's borrowers, mismatched or not."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ....models.arrays import Floats, Integers
from ....models.credit.scaling import defaults_by_cell, pd_factor
from ....settings import sections
from ....warehouse.datasets import BORROWER_COLUMNS
from ....warehouse.sql import memory_database
from ....warehouse.tables.credit import NOT_STATED, SEGMENT_PD
from ...engine.frames import as_frame
from ...engine.inputs import Input, LoansInput, ObligorsInput
from ...engine.nodes import shared
from ..book.classification import CLASSIFIED_BY, classified
from .histories import RatingHistories
from .ratings import RatingModel
from .terms import CreditTerms

_COLUMNS = ["obligor_id", "segment", "kind"]


class SegmentFactors(NamedTuple):
    cells: pd.DataFrame
    """The rows of `segment_pd`. There are none if no PD is estimated."""
    by_loan: Floats
    """The factor of each loan's borrower, in the order of the loan book."""


@shared(version=1)
def segment_factors(
    terms: CreditTerms,
    ratings: RatingModel,
    histories: RatingHistories,
    loans: LoansInput,
    obligors: ObligorsInput,
    credit: sections.Credit,
    bank: sections.Bank,
) -> SegmentFactors:
    book = terms.book.rows[_COLUMNS]
    if book.empty or not (ratings.states["pd_source"] == "duration").any():
        return SegmentFactors(pd.DataFrame(columns=SEGMENT_PD.names), np.ones(len(book)))
    former = _former_loans(book, loans, obligors, bank)
    rows = pd.concat([book, former])
    borrower = np.append(terms.borrower, len(book) + pd.factorize(former["obligor_id"])[0])
    cell, cells = _cells(rows, borrower)

    ids, cell_or_unknown = pa.array(rows["obligor_id"]), np.append(cell, -1)
    placed = (
        (spells, cell_or_unknown[_positions(theirs, ids)]) for theirs, spells in histories.followed
    )
    defaults, expected = defaults_by_cell(placed, len(cells), len(credit.performing))
    factor = pd_factor(defaults, expected)
    cells = cells.assign(defaults=defaults, expected_defaults=expected, factor=factor)
    return SegmentFactors(cells, factor[cell[: len(book)]])


def known_factors(cells: pd.DataFrame, terms: CreditTerms) -> SegmentFactors:
    """Give some borrowers the factors of a whole book's `cells`. One that it lacks has 1."""
    if cells.empty or terms.book.rows.empty:
        return SegmentFactors(cells, np.ones(len(terms.book.rows)))
    cell, theirs = _cells(terms.book.rows[_COLUMNS], terms.borrower)
    return SegmentFactors(
        cells, theirs.merge(cells, how="left")["factor"].fillna(1).to_numpy()[cell]
    )


def _positions(ids: pa.ChunkedArray, among: pa.Array) -> Integers:
    """Return where each id first is, or −1. pandas would make a Python string of every one."""
    return pc.call_function("index_in", [ids], pc.SetLookupOptions(among)).fill_null(-1).to_numpy()


def _cells(rows: pd.DataFrame, borrower: Integers) -> tuple[Integers, pd.DataFrame]:
    """Return the cell of each loan's borrower, and what the cells are.

    A borrower is mismatched if any of its loans is. Of two segments, it takes the later by name.
    """
    code, names = pd.factorize(rows["segment"].mask(rows["segment"] == NOT_STATED), sort=True)
    segment = np.zeros(borrower.max() + 1, dtype=np.int64)
    np.maximum.at(segment, borrower, code + 1)
    is_mismatched = np.bincount(borrower, rows["kind"] != "") > 0
    cell, used = pd.factorize((2 * segment + is_mismatched)[borrower], sort=True)
    segments = pd.Index([NOT_STATED, *names])[used // 2]
    return cell, pd.DataFrame({"segment": segments, "mismatched": used % 2 == 1})


def _former_loans(
    book: pd.DataFrame, loans: Input, obligors: Input, bank: sections.Bank
) -> pd.DataFrame:
    """Return the loans of borrowers who have left, from the last snapshot that holds each."""
    of_borrower = {column.name for column in BORROWER_COLUMNS}
    names = ["segment", *CLASSIFIED_BY]
    stated = ", ".join(f"arg_max({it}, as_of) AS {it}" for it in names if it in of_borrower)
    filled = ", ".join(
        f"coalesce(loans.{it}, stated.{it}) AS {it}" if it in of_borrower else it for it in names
    )
    with memory_database() as database:
        database.register("book", pa.table({"obligor_id": pa.array(book["obligor_id"])}))
        found = database.sql(
            f"""WITH gone AS MATERIALIZED (
                SELECT obligor_id, max(as_of) AS as_of FROM ({loans.query()})
                ANTI JOIN book USING (obligor_id) GROUP BY ALL
            ), stated AS (
                SELECT obligor_id, {stated} FROM ({obligors.query()})
                SEMI JOIN gone USING (obligor_id) GROUP BY ALL
            )
            SELECT obligor_id, as_of, {filled} FROM ({loans.query()}) AS loans
            JOIN gone USING (obligor_id, as_of) LEFT JOIN stated USING (obligor_id)"""
        ).to_arrow_table()
    rows = as_frame(found)
    if book["segment"].notna().any():
        # A book from before segments were recorded would put its defaults in a cell of their own,
        # and leave every real segment with the survivors.
        rows = rows[rows.groupby("as_of")["segment"].transform("count") > 0]
    # A loan's kind does not depend on its status.
    return classified(rows.assign(written_off=False, owed_ccy=0, in_default=False), bank)[_COLUMNS]
