"""One loan, stored or proposed, followed from its terms to its results."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import pyarrow as pa

from ...settings.errors import SettingsError
from ...warehouse.datasets import BORROWER_COLUMNS, LOANS, OBLIGORS
from ..context import RunContext
from ..inputs.book import with_borrowers
from ..inputs.market import Market
from ..mismatch.classification import classified, classified_book
from ..mismatch.loan_values import value_and_delta, valued_loans
from ..mismatch.pair_books import PairBook, pair_book
from ..mismatch.parameters import MODEL_NAMES, PairModel, pair_models, pricing
from ..mismatch.scenarios import scenario_markets
from ..mismatch.stress import LoanListing, stressed_amounts
from ..validation.usability import place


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
    """Its row of the classified book."""
    places: list[str]
    """Where it, and its borrower, are in the bank's files."""
    option: OptionAccount | None


def stored_loan(run: RunContext, loan_id: str, model: str) -> LoanAccount:
    book = classified_book(run)
    loan = book[book["loan_id"] == loan_id]
    if loan.empty:
        which = f"the book of {run.snapshot_date(LOANS)}" if run.has(LOANS) else "this run"
        raise SettingsError(f'There is no loan "{loan_id}" in {which}.')
    own = place(run, loan["load_id"].iat[0], loan["line"].to_numpy()[0])
    return _account(run, loan, book, model, [own])


def proposed_loan(run: RunContext, terms: dict[str, Any], model: str) -> LoanAccount:
    """Price a loan made today. `terms` are columns of `loans`; a known borrower fills the rest."""
    book, borrower = classified_book(run), terms.get("obligor_id")
    theirs = book[book["obligor_id"] == borrower]
    if borrower and theirs.empty and borrower not in run.rows(OBLIGORS)["obligor_id"].to_numpy():
        raise SettingsError(f'There is no borrower "{borrower}" in this run\'s loans or obligors.')
    credit = run.settings.credit
    if (rating := terms.get("rating")) not in (None, *credit.ratings, *credit.withdrawn):
        raise SettingsError(f'"{rating}" is not one of {", ".join(credit.ratings)}.')
    worst = [rating for rating in credit.ratings if rating in theirs["rating"].to_numpy()][-1:]
    usual = {"as_of": run.as_of, "loan_id": "", "obligor_id": "", "rating": next(iter(worst), "")}
    if not theirs.empty:
        largest = theirs.sort_values("exposure").iloc[-1][[each.name for each in BORROWER_COLUMNS]]
        usual |= {str(name): value for name, value in largest.dropna().items()}
    # A tolerance given with the proposal is an assessment of today.
    if "max_depreciation" in terms:
        usual["assessed_on"] = run.as_of
    row = pa.Table.from_pylist([usual | terms], LOANS.schema).to_pandas(date_as_object=False)
    loan = with_borrowers(run, row)
    if "max_depreciation" in terms and "breakeven_rate" not in terms:
        loan = loan.assign(breakeven_rate=float("nan"))
    loan = classified(run, loan)
    return _account(run, loan, pd.concat([theirs, loan]), model, [])


def _account(
    run: RunContext, loan: pd.DataFrame, book: pd.DataFrame, model: str, places: list[str]
) -> LoanAccount:
    row, borrowers = loan.iloc[0], run.rows(OBLIGORS)
    borrower = borrowers[borrowers["obligor_id"] == row["obligor_id"]]
    places += [place(run, *where) for where in borrower[["load_id", "line"]].to_numpy()]
    if row["status"] != "mismatched":
        return LoanAccount(row, places, None)
    return LoanAccount(row, places, _option(run, pair_book(run, loan, book), model))


def _option(run: RunContext, pair: PairBook, model: str) -> OptionAccount:
    due, priced = pair.schedule.repayments(), pricing(Market(run), pair, model)
    repayments = {
        "days": due.days,
        "share": due.share,
        "local_rate": priced.local_curve.at(due.days),
        "foreign_rate": priced.foreign_curve.at(due.days),
    }
    return OptionAccount(
        result=valued_loans(run, pair, model).iloc[0],
        terms=pair.rows.iloc[0],
        model=pair_models(run, pair.base, pair.quote)[model],
        repayments=pd.DataFrame(repayments),
        value_by_model={
            name: float(value_and_delta(run, pair, name)["value"].sum()) for name in MODEL_NAMES
        },
        stress=pd.concat(
            LoanListing([pair])
            .by_loan(stressed_amounts(market, [pair], model))
            .assign(scenario=name, rate=pair.rate(market))
            for name, market in scenario_markets(run).items()
        ),
    )
