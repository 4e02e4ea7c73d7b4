"""The mismatched book after a shock: spot moves, strikes stay, and terms are capped."""

from collections.abc import Sequence

import pandas as pd

from ...models.mismatch.valuation import loan_values
from ...warehouse.tables.mismatch import LOAN_STRESS, MISMATCH_PARAMETERS, MISMATCH_STRESS
from ..analysis import Analysis, Tables
from ..context import RunContext
from ..inputs.market import Market, Shock
from .pair_books import PairBook
from .parameters import MODEL_NAMES, pricing
from .scenarios import scenario_markets
from .valuation import book_parts

_AMOUNTS = ["value_ccy", "shortfall_ccy", "loss"]


def stressed_loans(market: Market, books: Sequence[PairBook], model: str) -> pd.DataFrame:
    """Return each loan's ids, currency, `value_ccy`, `shortfall_ccy` and `loss`."""
    if not books:
        return pd.DataFrame(columns=["loan_id", "obligor_id", "currency", *_AMOUNTS])
    return pd.concat([_stressed(market, book, model) for book in books]).sort_index()


def _stressed(market: Market, book: PairBook, model: str) -> pd.DataFrame:
    rows = book.rows
    loans = book.loans(market, cap_days=market.run.settings.mismatch.horizon_days)
    share = book.share(loan_values(loans, pricing(market, book, model)).value, market)
    shortfall = rows["exposure_ccy"] * share - rows["provision"].fillna(0)
    return rows[["loan_id", "obligor_id", "currency"]].assign(
        value_ccy=rows["exposure_ccy"] * share,
        shortfall_ccy=shortfall,
        loss=shortfall.clip(lower=0) * market.spots(rows["currency"]),
    )


def _under_each_model(
    run: RunContext, part: tuple[Shock, list[PairBook]]
) -> dict[str, pd.DataFrame]:
    shock, books = part
    return {model: stressed_loans(Market(run, shock), books, model) for model in MODEL_NAMES}


def _compute(run: RunContext) -> Tables:
    by_loan, by_currency = [], []
    for scenario, market in scenario_markets(run).items():
        parts = run.map(_under_each_model, [(market.shock, books) for books in book_parts(run)])
        for model in MODEL_NAMES:
            loans = pd.concat([part[model] for part in parts]).sort_index()
            totals = loans.groupby("currency", as_index=False)[_AMOUNTS].sum()
            by_currency.append(totals.assign(scenario=scenario, model=model))
            if model == run.settings.mismatch.model:
                by_loan.append(loans.drop(columns="obligor_id").assign(scenario=scenario))
    return {LOAN_STRESS: pd.concat(by_loan), MISMATCH_STRESS: pd.concat(by_currency)}


ANALYSIS = Analysis(
    "mismatch_stress", 1, _compute, (LOAN_STRESS, MISMATCH_STRESS), needs=(MISMATCH_PARAMETERS,)
)
