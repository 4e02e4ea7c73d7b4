"""One loan, stored or proposed, followed from its terms to its results."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import pandas as pd
import pyarrow as pa

from ..settings.errors import SettingsError
from ..tasks.engine.execution import Execution
from ..tasks.engine.nodes import Skipped
from ..tasks.state.book.anchors import Anchors
from ..tasks.state.book.client_forwards import ClientForwards
from ..tasks.state.book.loan_values import value_and_delta, valued_loans
from ..tasks.state.book.loans import LoanBook, completed
from ..tasks.state.book.pair_books import pair_book
from ..tasks.state.book.pair_models import MODEL_NAMES, PairModel, PairModels
from ..tasks.state.book.priced_book import LoanListing, PricedBook, priced_book
from ..tasks.state.market.today import Market
from ..tasks.state.scenarios import Scenarios
from ..warehouse.datasets import BORROWER_COLUMNS, LOANS, OBLIGORS
from .expected_loss import ExpectedAccount, expected_account
from .published import About, asking


@dataclass(frozen=True)
class OptionAccount:
    result: pd.Series
    """Its row of `loan_mismatch`."""
    terms: pd.Series
    """Its row with the anchor and the strike worked out."""
    model: PairModel
    repayments: pd.DataFrame
    """`days`, `share`, `local_rate` and `foreign_rate`."""
    value_by_model: dict[str, float]
    stress: pd.DataFrame
    """Its rows of `loan_stress`, with each scenario's `rate`."""


@dataclass(frozen=True)
class LoanAccount:
    row: pd.Series
    """Its row of the loan book."""
    places: list[str]
    """Where it, and its borrower, are in the bank's files."""
    option: OptionAccount | None
    model: str
    local: str
    """The bank's currency."""
    expected: ExpectedAccount | Skipped | None = None
    """None for a proposed loan, and for one that is neither performing nor in default."""


@dataclass(frozen=True)
class Proposal:
    """A loan to be made on the run's date."""

    due: date | int
    """The last payment's day, or the term in days."""
    terms: dict[str, Any]
    """Columns of `loans`. A known `obligor_id` fills the rest from its borrower."""


def explain(about: About, loan_id: str) -> LoanAccount:
    with asking(about) as (execution, model):
        book, loans = execution.get(LoanBook), execution.get(LOANS)
        loan = book.rows[book.rows["loan_id"] == loan_id]
        if loan.empty:
            which = f"the book of {loans.latest}" if loans.exists else "this run"
            raise SettingsError(f'There is no loan "{loan_id}" in {which}.')
        account = _account(execution, loan, book, model, [loans.place(loan.iloc[0])])
        return replace(account, expected=expected_account(execution, int(loan.index[0])))


def quote(about: About, proposal: Proposal) -> LoanAccount:
    with asking(about) as (execution, model):
        due, today = proposal.due, execution.as_of
        due = due if isinstance(due, date) else today + timedelta(due)
        if due <= today:
            raise SettingsError(f"--maturity must come after the run's date, {today}")
        return _proposed(
            execution, {"provision": 0.0, "maturity_date": due} | proposal.terms, model
        )


def _proposed(execution: Execution, terms: dict[str, Any], model: str) -> LoanAccount:
    whole, obligors = execution.get(LoanBook), execution.get(OBLIGORS).rows
    book, borrower = whole.rows, terms.get("obligor_id")
    theirs = book[book["obligor_id"] == borrower]
    if borrower and theirs.empty and borrower not in obligors["obligor_id"].to_numpy():
        raise SettingsError(f'There is no borrower "{borrower}" in this run\'s loans or obligors.')
    credit = execution.settings.credit
    if terms.get("rating") in credit.defaults:
        raise SettingsError(f'"{terms["rating"]}" means default: no spread pays for such a loan.')
    if (rating := terms.get("rating")) not in (None, *credit.ratings, *credit.withdrawn):
        raise SettingsError(f'"{rating}" is not one of {", ".join(credit.ratings)}.')
    worst = [rating for rating in credit.ratings if rating in theirs["rating"].to_numpy()][-1:]
    usual = {
        "as_of": execution.as_of,
        "loan_id": "",
        "obligor_id": "",
        "rating": next(iter(worst), ""),
    }
    if not theirs.empty:
        largest = theirs.sort_values("exposure").iloc[-1][[each.name for each in BORROWER_COLUMNS]]
        usual |= {str(name): value for name, value in largest.dropna().items()}
    row = pa.Table.from_pylist([usual | terms], LOANS.schema).to_pandas(date_as_object=False)
    loan = completed(row, obligors, execution.get(Market), credit)
    if "max_depreciation" in terms and "breakeven_rate" not in terms:
        loan = loan.assign(breakeven_rate=float("nan"))
    # A quote is a new assessment. Only an old client's figures in money keep their own date.
    stated = loan.iloc[0].notna()
    in_money = stated["breakeven_rate"] or (
        stated["debt_capacity"] and not stated["max_depreciation"]
    )
    assessed = pd.Timestamp(execution.as_of)
    if in_money and "breakeven_rate" not in terms:
        assessed = loan["assessed_on"].fillna(book["as_of"].iat[0] if len(book) else assessed)
    loan = loan.assign(assessed_on=assessed)
    return _account(execution, loan, replace(whole, rows=pd.concat([theirs, loan])), model, [])


def _account(
    execution: Execution, loan: pd.DataFrame, book: LoanBook, model: str, places: list[str]
) -> LoanAccount:
    row, borrowers, market = loan.iloc[0], execution.get(OBLIGORS), execution.get(Market)
    borrower = borrowers.rows[borrowers.rows["obligor_id"] == row["obligor_id"]]
    places += [borrowers.place(each) for _, each in borrower.iterrows()]
    option = None
    if row["kind"] and row["status"] in ("mismatched", "defaulted"):
        pair = pair_book(loan, book, market, execution.get(Anchors), execution.settings.mismatch)
        given = (execution.get(ClientForwards), execution.get(PairModels))
        alone = priced_book.compute(market, [pair], [], *given)
        option = _option(alone, execution.get(Scenarios), model)
    return LoanAccount(row, places, option, model, market.local)


def _option(loan: PricedBook, scenarios: Scenarios, model: str) -> OptionAccount:
    (pair,), shocked = loan.pairs, {name: loan.shocked(it) for name, it in scenarios.items()}
    due, priced = pair.schedule.repayments(), loan.pricing(pair, model)
    repayments = {
        "days": due.days,
        "share": due.share,
        "local_rate": priced.local_curve.at(due.days),
        "foreign_rate": priced.foreign_curve.at(due.days),
    }
    return OptionAccount(
        result=valued_loans(loan, pair, model).iloc[0],
        terms=pair.rows.iloc[0],
        model=loan.model(pair, model),
        repayments=pd.DataFrame(repayments),
        value_by_model={
            name: float(value_and_delta(loan, pair, name)["value"].sum()) for name in MODEL_NAMES
        },
        stress=pd.concat(
            LoanListing([pair])
            .by_loan(each.stressed_amounts(model))
            .assign(scenario=name, rate=pair.rate(each.market))
            for name, each in shocked.items()
        ),
    )
