"""The break-even curve: how much of the book is past its strike at each exchange rate."""

import numpy as np
import pandas as pd

from ...warehouse.datasets import LOANS
from ...warehouse.tables.mismatch import BREAKEVEN_CURVE
from ..analysis import Analysis, Tables
from ..context import RunContext
from ..inputs.book import loan_book
from ..inputs.market import Market
from .pair_books import PairBook, pair_books

_DEPRECIATIONS = np.arange(-50, 201, 5) / 100


def _compute(run: RunContext) -> Tables:
    market, book = Market(run), loan_book(run)
    performing = book.loc[book["is_performing"], "exposure"].sum()
    curves = []
    for currency in sorted({pair.base for pair in pair_books(run)}):
        pairs = [pair for pair in pair_books(run) if pair.base == currency]
        past = np.sum([_past_strike(market, pair) for pair in pairs], axis=0)
        exposed = sum(pair.rows["exposure"].sum() for pair in pairs)
        curve = {
            "risk_currency": currency,
            "depreciation": _DEPRECIATIONS,
            "rate": market.spot(currency) * (1 + _DEPRECIATIONS),
            "exposure": past,
            "share": past / (exposed or 1),
            "share_of_book": past / (performing or 1),
        }
        curves.append(pd.DataFrame(curve))
    return {BREAKEVEN_CURVE: pd.concat(curves) if curves else pd.DataFrame()}


def _past_strike(market: Market, pair: PairBook) -> list[float]:
    legs = pair.loans(market).legs
    exposure = pair.rows["exposure"].to_numpy()[legs.loan]
    return [exposure @ legs.past_strike(rate) for rate in pair.rate(market) * (1 + _DEPRECIATIONS)]


ANALYSIS = Analysis("breakeven_curve", 1, _compute, (BREAKEVEN_CURVE,), needs=(LOANS,))
