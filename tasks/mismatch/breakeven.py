"""The break-even curve: how much of the book is past its strike at each exchange rate."""

import numpy as np
import pandas as pd

from ...warehouse.datasets import LOANS
from ...warehouse.tables.mismatch import BREAKEVEN_CURVE
from ..engine.nodes import analysis
from ..state.book.loans import LoanBook
from ..state.book.pair_books import PairBook, PairBooks
from ..state.market.today import Market

_DEPRECIATIONS = np.arange(-50, 201, 5) / 100


@analysis(version=1, writes=BREAKEVEN_CURVE, needs=[LOANS])
def breakeven_curve(book: LoanBook, mismatched: PairBooks, market: Market) -> pd.DataFrame:
    performing = book.rows.loc[book.rows["is_performing"], "exposure"].sum()
    curves = []
    for currency in sorted({pair.base for pair in mismatched}):
        pairs = [pair for pair in mismatched if pair.base == currency]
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
    return pd.concat(curves) if curves else pd.DataFrame()


def _past_strike(market: Market, pair: PairBook) -> list[float]:
    legs = pair.unsecured(market).legs
    exposure = pair.rows["exposure"].to_numpy()[legs.loan]
    return [exposure @ legs.past_strike(rate) for rate in pair.rate(market) * (1 + _DEPRECIATIONS)]
