"""The break-even curve: how much of the book is past its strike at each exchange rate."""

from functools import partial

import numpy as np
import pandas as pd

from ...warehouse.datasets import LOANS
from ...warehouse.tables.mismatch import BREAKEVEN_CURVE
from ..engine.batches import Batches
from ..engine.nodes import analysis
from ..state.book.loans import LoanBook
from ..state.book.pairs import PairBooks, PairTotals
from ..state.market.today import Market

_DEPRECIATIONS = np.arange(-50, 201, 5) / 100


@analysis(version=1, writes=BREAKEVEN_CURVE, needs=[LOANS])
def breakeven_curve(
    books: Batches[LoanBook], mismatched: Batches[PairBooks], totals: PairTotals, market: Market
) -> pd.DataFrame:
    if totals.empty:
        return pd.DataFrame()
    performing = sum(books.map(lambda book: book.rows["exposure"] @ book.rows["is_performing"]))
    by_currency, curves = mismatched.added(partial(_past_strike, market)), []
    for currency, exposed in totals.groupby("base")["exposure"].sum().items():
        past = by_currency.loc[str(currency)].to_numpy()
        curve = {
            "risk_currency": currency,
            "depreciation": _DEPRECIATIONS,
            "rate": market.spot(str(currency)) * (1 + _DEPRECIATIONS),
            "exposure": past,
            "share": past / (exposed or 1),
            "share_of_book": past / (performing or 1),
        }
        curves.append(pd.DataFrame(curve))
    return pd.concat(curves)


def _past_strike(market: Market, pairs: PairBooks) -> pd.DataFrame | None:
    """Return the exposure, with a row a risk currency and a column a depreciation."""
    rows = []
    for pair in pairs:
        legs, rates = pair.unsecured(market).legs, pair.rate(market) * (1 + _DEPRECIATIONS)
        exposure = pair.rows["exposure"].to_numpy()[legs.loan]
        rows.append([exposure @ legs.past_strike(rate) for rate in rates])
    return pd.DataFrame(rows, [it.base for it in pairs]).groupby(level=0).sum() if pairs else None
