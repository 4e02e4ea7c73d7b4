"""Every loan's status, and totals that tie to the file."""

import pandas as pd

from ...settings.messages import Message
from ...warehouse.datasets import LOANS
from ...warehouse.tables.mismatch import BOOK_TIE_OUT, LOAN_STATUS
from ..engine.checks import warn
from ..engine.nodes import Results, analysis
from ..engine.workers import Workers
from ..state.book.loans import LoanBook


@analysis(version=2, writes=(LOAN_STATUS, BOOK_TIE_OUT), needs=[LOANS])
def tie_out(book: LoanBook, workers: Workers) -> Results:
    rows = book.rows
    costs = rows["foreign_costs"].where(rows["owes_local"], rows["local_costs"])
    unused = rows["loan_id"][(rows["status"] == "matched") & costs.notna() & rows["assets"].isna()]
    if not unused.empty:
        warn("tie_out", Message("costs_without_assets", some=len(unused), id=unused.iat[0]))
    loans = pd.concat(map(_statuses, book.batches(workers.batch_loans))).sort_index()
    loans = loans[loans["status"] != "written_off"]
    totals = loans.groupby(["status", "currency"], as_index=False).sum(numeric_only=True)
    return {LOAN_STATUS: loans, BOOK_TIE_OUT: totals}


def _statuses(batch: LoanBook) -> pd.DataFrame:
    book = batch.rows
    return book[["loan_id", "obligor_id", "currency", "status", "exposure"]].assign(
        loans=book["borrowers"],
        balance_ccy=book["balance"],
        balance=book["balance"] * book["spot"],
        provision=book["provision_held"],
    )
