"""The bank's capital and assets at today's rates."""

import pandas as pd

from ...models.capital.ratio import BalanceSheet, StressedCapital, stressed_capital
from ...warehouse.datasets import BALANCE, CAPITAL
from ..context import RunContext, once_a_run
from ..inputs.book import held_currencies
from ..inputs.market import Market


def ratios_after(market: Market, losses: pd.Series) -> StressedCapital:
    """Return capital after a shock, and after `losses`: by currency, in local money at S′."""
    currencies = balance_by_currency(market.run).index
    return stressed_capital(
        balance_sheet(market.run),
        moves=currencies.map(market.move).to_numpy(float),
        fx_gain=fx_gain(market),
        losses=losses.reindex(currencies, fill_value=0.0).to_numpy(float),
    )


@once_a_run
def balance_by_currency(run: RunContext) -> pd.DataFrame:
    """Return `assets` and `liabilities` in local money, and `risk_weight`, for all that is held."""
    currencies = pd.Series([run.settings.bank.currency, *held_currencies(run)])
    rows = run.rows(BALANCE).set_index("currency").reindex(currencies)
    amounts = rows[["assets", "liabilities"]].fillna(0.0)
    local = amounts.mul(Market(run).spots(currencies).to_numpy(), axis=0)
    return local.assign(risk_weight=rows["risk_weight"].fillna(1.0))


@once_a_run
def balance_sheet(run: RunContext) -> BalanceSheet:
    rows, stated = balance_by_currency(run), run.rows(CAPITAL)
    net_assets = (rows["assets"] - rows["liabilities"]).sum()
    return BalanceSheet(
        assets=rows["assets"].to_numpy(),
        risk_weights=rows["risk_weight"].to_numpy(),
        capital=float(net_assets if stated.empty else stated["capital"].sum()),
        other_rwa=float(stated["other_rwa"].sum()),
    )


def fx_gain(market: Market) -> float:
    """Return what the bank's own position gains from a shock."""
    rows = balance_by_currency(market.run)
    return float((rows["assets"] - rows["liabilities"]) @ rows.index.map(market.move).to_numpy())
