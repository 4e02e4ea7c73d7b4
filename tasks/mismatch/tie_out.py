"""Every loan's status, and totals that tie to the file."""

import pandas as pd

from ...settings.messages import Message
from ...warehouse.datasets import LOANS
from ...warehouse.tables.mismatch import BOOK_TIE_OUT, LOAN_STATUS
from ..engine.batches import Batches
from ..engine.checks import warn
from ..engine.nodes import Results, analysis
from ..state.book.loans import LoanBook


@analysis(version=2, writes=(LOAN_STATUS, BOOK_TIE_OUT), needs=[LOANS])
def tie_out(books: Batches[LoanBook]) -> Results:
    if not (unused := books.joined(_with_costs_and_no_assets)).empty:
        warn("tie_out", Message("costs_without_assets", some=len(unused), id=unused.iat[0]))
    loans = books.kept(_statuses)
    totals = loans.added(lambda rows: rows.groupby(["status", "currency"]).sum(numeric_only=True))
    return {LOAN_STATUS: loans, BOOK_TIE_OUT: totals.reset_index()}


def _with_costs_and_no_assets(book: LoanBook) -> pd.Series:
    rows = book.rows
    costs = rows["foreign_costs"].where(rows["owes_local"], rows["local_costs"])
    return rows["loan_id"][(rows["status"] == "matched") & costs.notna() & rows["assets"].isna()]


def _statuses(batch: LoanBook) -> pd.DataFrame:
    book = batch.rows
    loans = book[["loan_id", "obligor_id", "currency", "status", "exposure"]].assign(
        loans=book["borrowers"],
        balance_ccy=book["balance"],
        balance=book["balance"] * book["spot"],
        provision=book["provision_held"],
    )
    return loans[loans["status"] != "written_off"]
