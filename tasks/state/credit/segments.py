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
from ....warehouse.tables.credit import NOT_STATED, SEGMENT_PD
from ...engine.batches import Batches
from ...engine.frames import as_frame
from ...engine.inputs import Input, LoansInput, ObligorsInput
from ...engine.nodes import shared
from ...engine.workers import Workers
from ..book.classification import CLASSIFIED_BY, classified
from .histories import RatingHistories
from .ratings import RatingModel
from .terms import CreditTerms


class SegmentFactors(NamedTuple):
    cells: pd.DataFrame
    """The rows of `segment_pd`. There are none if no PD is estimated."""

    def by_loan(self, terms: CreditTerms) -> Floats:
        """Return the factor of each loan's borrower. One whose cell is unknown has 1."""
        if self.cells.empty or terms.book.rows.empty:
            return np.ones(len(terms.book.rows))
        theirs = _cells(terms.book.rows, terms.borrower)
        return theirs.merge(self.cells, how="left")["factor"].fillna(1).to_numpy()[terms.borrower]


@shared(version=1)
def segment_factors(
    batches: Batches[CreditTerms],
    ratings: RatingModel,
    histories: RatingHistories,
    loans: LoansInput,
    obligors: ObligorsInput,
    credit: sections.Credit,
    bank: sections.Bank,
    workers: Workers,
) -> SegmentFactors:
    if not (loans.size and (ratings.states["pd_source"] == "duration").any()):
        return SegmentFactors(pd.DataFrame(columns=SEGMENT_PD.names))
    former = _former_loans(loans, obligors, bank, workers)
    if any(batches.map(lambda terms: terms.book.rows["segment"].notna().any())):
        # A book from before segments were recorded would put its defaults in a cell of their own,
        # and leave every real segment with the survivors.
        former = former[former.groupby("as_of")["segment"].transform("count") > 0]
    borrowers = pd.concat(
        [
            *batches.map(lambda terms: _cells(terms.book.rows, terms.borrower)),
            _cells(former, pd.factorize(former["obligor_id"])[0]),
        ]
    )
    code, names = pd.factorize(borrowers["segment"], sort=True)
    cell, used = pd.factorize(2 * code + borrowers["mismatched"].to_numpy(), sort=True)
    ids, cell_or_unknown = pa.array(borrowers["obligor_id"]), np.append(cell, -1)
    placed = (
        (spells, cell_or_unknown[_positions(theirs, ids)]) for theirs, spells in histories.followed
    )
    defaults, expected = defaults_by_cell(placed, len(used), len(credit.performing))
    cells = pd.DataFrame({"segment": names[used // 2], "mismatched": used % 2 == 1})
    factor = pd_factor(defaults, expected)
    return SegmentFactors(
        cells.assign(defaults=defaults, expected_defaults=expected, factor=factor)
    )


def _positions(ids: pa.ChunkedArray, among: pa.Array) -> Integers:
    """Return where each id first is, or −1. pandas would make a Python string of every one."""
    return pc.call_function("index_in", [ids], pc.SetLookupOptions(among)).fill_null(-1).to_numpy()


def _cells(loans: pd.DataFrame, borrower: Integers) -> pd.DataFrame:
    """Return each borrower's `obligor_id`, `segment` and `mismatched`, in order of its number.

    A borrower is mismatched if any of its loans is. Of two segments, it takes the later by name.
    """
    code, names = pd.factorize(loans["segment"].mask(loans["segment"] == NOT_STATED), sort=True)
    _, first = np.unique(borrower, return_index=True)
    segment = np.zeros(len(first), dtype=np.int64)
    np.maximum.at(segment, borrower, code + 1)
    cells = {
        "obligor_id": loans["obligor_id"].array[first],
        "segment": pd.array([NOT_STATED, *names], dtype="str")[segment],
        "mismatched": np.bincount(borrower, loans["kind"] != "") > 0,
    }
    return pd.DataFrame(cells)


def _former_loans(
    loans: Input, obligors: Input, bank: sections.Bank, workers: Workers
) -> pd.DataFrame:
    """Return the loans of borrowers who have left, from the last snapshot that holds each."""
    of_borrower = {column.name for column in BORROWER_COLUMNS}
    names = ["segment", *CLASSIFIED_BY]
    stated = ", ".join(f"arg_max({it}, as_of) AS {it}" for it in names if it in of_borrower)
    filled = ", ".join(
        f"coalesce(loans.{it}, stated.{it}) AS {it}" if it in of_borrower else it for it in names
    )
    with loans.database(workers) as database:
        found = database.sql(
            f"""WITH gone AS MATERIALIZED (
                SELECT obligor_id, max(as_of) AS as_of FROM ({loans.query()})
                ANTI JOIN ({loans.query(loans.latest)}) AS today USING (obligor_id)
                WHERE as_of < DATE '{loans.latest}' GROUP BY ALL
            ), stated AS (
                SELECT obligor_id, {stated} FROM ({obligors.query()})
                SEMI JOIN gone USING (obligor_id) GROUP BY ALL
            )
            SELECT obligor_id, as_of, {filled} FROM ({loans.query()}) AS loans
            JOIN gone USING (obligor_id, as_of) LEFT JOIN stated USING (obligor_id)"""
        ).to_arrow_table()
    # A loan's kind does not depend on its status.
    return classified(as_frame(found).assign(written_off=False, owed_ccy=0, in_default=False), bank)
