"""The bank's own position in each foreign currency, and what it is made of."""

from collections import defaultdict

import pandas as pd

from ...warehouse.datasets import BALANCE
from ...warehouse.declarations import LOCAL_MONEY
from ...warehouse.tables.market import POSITIONS
from ..analysis import Analysis, Figure, Tables
from ..context import RunContext
from .holdings import own_position, trades_on
from .valuation import Valuer

_LEGS = ["bought_ccy", "sold_ccy", "settled_ccy"]


def compute(run: RunContext) -> Tables:
    held = own_position(run)
    currencies, portfolio = list(held.currencies), held.portfolio
    balance = run.rows(BALANCE).set_index("currency")[["assets", "liabilities"]]
    rows = pd.concat([balance.add_suffix("_ccy"), _legs(run)], axis=1).reindex(currencies)
    rows = rows.fillna(0.0).assign(
        currency=currencies,
        spot=held.spots,
        delta_ccy=(portfolio.exposures - portfolio.linear) / held.spots,
        net_ccy=portfolio.exposures / held.spots,
        net=portfolio.exposures,
    )
    return {POSITIONS: rows.reset_index(drop=True)}


def _legs(run: RunContext) -> pd.DataFrame:
    valuer = Valuer(run, run.as_of)
    legs: dict[str, dict[str, float]] = defaultdict(lambda: dict.fromkeys(_LEGS, 0.0))
    for trade in trades_on(run, run.as_of):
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


ANALYSIS = Analysis(
    "positions",
    1,
    compute,
    writes=(POSITIONS,),
    needs=(BALANCE,),
    figures=(
        Figure(
            "gross_position",
            "Long and short foreign positions, added without their signs",
            LOCAL_MONEY,
            lambda run: float(run.needed(POSITIONS)["net"].abs().sum()),
        ),
    ),
)
