"""One loan, stored or proposed, followed from its terms to its results."""

from dataclasses import dataclass

import pandas as pd

from ..tasks.engine.nodes import Skipped
from ..tasks.state.book.anchors import Anchors
from ..tasks.state.book.client_forwards import ClientForwards
from ..tasks.state.book.loan_values import value_and_delta, valued_loans
from ..tasks.state.book.loans import LoanBook
from ..tasks.state.book.pair_books import pair_book
from ..tasks.state.book.pair_models import MODEL_NAMES, PairModel, PairModels
from ..tasks.state.book.priced_book import LoanListing, PricedBook
from ..tasks.state.market.today import Market
from ..tasks.state.scenarios import Scenarios
from .expected_loss import ExpectedAccount
from .published import AskedBank


@dataclass(frozen=True, eq=False)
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


@dataclass(frozen=True, eq=False)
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


def loan_account(bank: AskedBank, loan_id: str, places: list[str]) -> LoanAccount:
    """Follow one of the bank's loans through the option view."""
    book, market = bank.get(LoanBook), bank.get(Market)
    loan = book.rows[book.rows["loan_id"] == loan_id]
    row, option = loan.iloc[0], None
    if row["kind"] and row["status"] in ("mismatched", "defaulted"):
        pair = pair_book(loan, book, market, bank.get(Anchors), bank.settings.mismatch)
        given = (bank.get(ClientForwards), bank.get(PairModels))
        alone = PricedBook(market, [pair], [], *given)
        option = _option(alone, bank.get(Scenarios), bank.model)
    return LoanAccount(row, places, option, bank.model, market.local)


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
