"""A loan or a borrower, from the lines of the bank's files to its results."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import overload

import pandas as pd

from ..settings.errors import SettingsError
from ..warehouse.datasets import LOANS, OBLIGORS
from ..warehouse.sql import literal
from .borrower import BorrowerAccount, borrower_account
from .expected_loss import expected_account
from .one_group import ESTIMATES, group_rows, with_only
from .one_loan import LoanAccount, loan_account
from .published import AskedBank, asking


@overload
def explain(
    workspace: str | Path, loan_id: str, *, as_of: date | str | None = ..., model: str | None = ...
) -> LoanAccount: ...
@overload
def explain(
    workspace: str | Path, *, obligor: str, as_of: date | str | None = ..., model: str | None = ...
) -> BorrowerAccount: ...
def explain(
    workspace: str | Path,
    loan_id: str | None = None,
    *,
    obligor: str | None = None,
    as_of: date | str | None = None,
    model: str | None = None,
) -> LoanAccount | BorrowerAccount:
    """Follow one loan, or one borrower, from the bank's files to its results.

    Args:
        workspace: The bank's folder.
        loan_id: A loan's id, as in its file.
        obligor: Or a borrower's.
        as_of: The run's date; by default the last that has a run.
        model: black_scholes, merton or kou; by default the run's `mismatch.model`.

    Returns:
        For a loan, its `row` of the book, its `option` (with `result`, `repayments` and `stress`)
        and its `expected` credit loss (with `months`). For a borrower, the DataFrames `loans`,
        `group`, `ratings` and `losses`.

    Raises:
        SettingsError: If the run has no such loan or borrower.
    """
    if (loan_id is None) == (obligor is None):
        raise SettingsError("Give a loan's id, or a borrower's with --obligor: one of the two.")
    with asking(workspace, as_of, model, ESTIMATES) as whole:
        if obligor is not None:
            return _of_borrower(whole, str(obligor))
        return _of_loan(whole, str(loan_id))


def _of_loan(whole: AskedBank, loan_id: str) -> LoanAccount:
    stated = whole.get(LOANS)
    found = stated.rows_where(f"loan_id = {literal(loan_id)}")
    if found.empty:
        is_borrower = len(stated.rows_where(f"obligor_id = {literal(loan_id)}"))
        hint = " It is a borrower: explain it with --obligor." if is_borrower else ""
        raise SettingsError(f'There is no loan "{loan_id}" in {_book_of(whole)}.{hint}')
    obligor = found["obligor_id"].iat[0]
    loans, obligors = group_rows(whole, obligor)
    bank = with_only(whole, loans, obligors)
    places = [stated.place(found.iloc[0]), *_places(whole, obligors, obligor)]
    return replace(loan_account(bank, loan_id, places), expected=expected_account(bank, loan_id))


def _of_borrower(whole: AskedBank, obligor: str) -> BorrowerAccount:
    loans, obligors = group_rows(whole, obligor)
    if not (loans["obligor_id"] == obligor).any():
        raise SettingsError(f'There is no loan to a borrower "{obligor}" in {_book_of(whole)}.')
    bank = with_only(whole, loans, obligors)
    return borrower_account(whole, bank, obligor, _places(whole, obligors, obligor))


def _places(whole: AskedBank, obligors: pd.DataFrame, obligor: str) -> list[str]:
    own = obligors[obligors["obligor_id"] == obligor]
    return [whole.get(OBLIGORS).place(row) for _, row in own.iterrows()]


def _book_of(whole: AskedBank) -> str:
    loans = whole.get(LOANS)
    return f"the book of {loans.latest}" if loans.exists else "this run"
