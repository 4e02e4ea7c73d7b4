"""The bank's own position in each foreign currency, and what it is made of."""

from collections import defaultdict

import pandas as pd

from ...warehouse.datasets import BALANCE
from ...warehouse.declarations import LOCAL_MONEY
from ...warehouse.tables.market import POSITIONS
from ..engine.nodes import Figure, Results, analysis
from ..state.position.holdings import Position
from ..state.position.valuation import Valuer

_GROSS = Figure(
    "gross_position", "Long and short foreign positions, added without their signs", LOCAL_MONEY
)
_LEGS = ["bought_ccy", "sold_ccy", "settled_ccy"]


@analysis(version=1, writes=(POSITIONS, _GROSS), needs=[BALANCE])
def positions(position: Position) -> Results:
    held = position.today
    currencies, portfolio = list(held.currencies), held.portfolio
    balance = position.balance.rows.set_index("currency")[["assets", "liabilities"]]
    rows = pd.concat([balance.add_suffix("_ccy"), _legs(position)], axis=1).reindex(currencies)
    rows = rows.fillna(0.0).assign(
        currency=currencies,
        spot=held.spots,
        delta_ccy=(portfolio.exposures - portfolio.linear) / held.spots,
        net_ccy=portfolio.exposures / held.spots,
        net=portfolio.exposures,
    )
    return {POSITIONS: rows.reset_index(drop=True), _GROSS: rows["net"].abs().sum()}


def _legs(position: Position) -> pd.DataFrame:
    valuer = Valuer(position.prices, position.as_of)
    legs: dict[str, dict[str, float]] = defaultdict(lambda: dict.fromkeys(_LEGS, 0.0))
    for trade in position.trades_on(position.as_of):
        claim = valuer.claim(trade)
        for currency, unit in (
            (trade.currency, claim.in_currency),
            (trade.counter, claim.in_counter),
        ):
            amount = trade.notional * unit
            if claim.status == "live":
                legs[currency]["bought_ccy" if amount > 0 else "sold_ccy"] += abs(amount)
            else:
                legs[currency]["settled_ccy"] += amount
    return pd.DataFrame(legs.values(), index=list(legs), columns=_LEGS, dtype=float)
