"""The bank's capital and assets at today's rates, and after a shock."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from ...models.capital.charges import DOLLAR, OpenPositions, position_charges
from ...models.capital.ratio import BalanceSheet, StressedCapital, stressed_capital
from ...warehouse.datasets import BALANCE, CAPITAL
from ...warehouse.manifests import Check
from ..context import RunContext, once_a_run
from ..inputs.book import held_currencies
from ..inputs.market import Market
from ..market.holdings import own_position, remarked_position
from .revaluation import ASSUMED_POSITION, ASSUMED_TRADES, derivatives_gain, fx_gain_since

RWA_PER_CHARGE = 12.5


def ratios_after(market: Market, losses: pd.Series) -> StressedCapital:
    """Return capital after a shock, and after `losses`: by currency, in local money at S′."""
    currencies = balance_by_currency(market.run).index
    return stressed_capital(
        replace(balance_sheet(market.run), other_rwa=_other_rwa(market)),
        moves=currencies.map(market.move).to_numpy(float),
        fx_gain=fx_gain(market),
        losses=losses.reindex(currencies, fill_value=0.0).to_numpy(float),
    )


@once_a_run
def balance_by_currency(run: RunContext) -> pd.DataFrame:
    """Return the balance of all that is held, the bank's own currency first.

    `assets`, `liabilities`, `structural` and `unbooked` are in local money, beside `risk_weight`.
    """
    settled_in = own_position(run).currencies if run.has(BALANCE) else ()
    held = sorted({*held_currencies(run), *settled_in})
    currencies = pd.Series([run.settings.bank.currency, *held])
    rows = run.rows(BALANCE).set_index("currency").reindex(currencies)
    amounts = rows[["assets", "liabilities", "structural", "unbooked"]].fillna(0.0)
    local = amounts.mul(Market(run).spots(currencies).to_numpy(), axis=0)
    return local.assign(risk_weight=rows["risk_weight"].fillna(1.0))


@once_a_run
def balance_sheet(run: RunContext) -> BalanceSheet:
    rows = balance_by_currency(run)
    return BalanceSheet(
        assets=rows["assets"].to_numpy(),
        risk_weights=rows["risk_weight"].to_numpy(),
        capital=_capital(run),
        other_rwa=_other_rwa(Market(run)),
    )


def fx_gain(market: Market) -> float:
    """Return what the bank's own position gains from a shock, with its derivatives repriced.

    For many shocks at once, use `own_position(run).gains`.
    """
    remarked = remarked_position(market.run, market.shock)
    moves = {currency: market.move(currency) for currency in remarked.currencies}
    return remarked.value - own_position(market.run).value + float(remarked.gains(moves))


def open_positions(market: Market) -> OpenPositions:
    """Return what the FX charges are worked out from, as it would stand after a shock."""
    run, held = market.run, remarked_position(market.run, market.shock)
    portfolio = held.portfolio.after(np.array([market.move(each) for each in held.currencies]))
    rows = balance_by_currency(run)
    rows = rows.mul(1 + rows.index.map(market.move).to_numpy(float), axis=0)
    return OpenPositions(
        net=dict(zip(held.currencies, portfolio.exposures.tolist(), strict=True)),
        structural={currency: rows["structural"][currency] for currency in held.currencies},
        assets={currency: rows["assets"][currency] for currency in held.currencies},
        local_net=held.local_cash + portfolio.local_option_exposure,
        total_assets=float(rows["assets"].sum()),
        capital=_capital(run) + fx_gain(market),
        reports_in_dollars=run.settings.bank.currency == DOLLAR,
    )


def recall_capital(run: RunContext, published: float, checks: Iterable[Check]) -> None:
    """Take the capital that this very run published, and spare valuing each day's position."""
    run.remembered("capital", lambda: published)
    for check in checks:
        if check.name in (ASSUMED_POSITION, ASSUMED_TRADES):
            run.record(check)


def _capital(run: RunContext) -> float:
    return run.remembered("capital", lambda: _computed_capital(run))


def _computed_capital(run: RunContext) -> float:
    stated, day = run.rows(CAPITAL), run.snapshot_date(CAPITAL)
    if day and not stated.empty:
        gain = fx_gain_since(run, day) if run.has(BALANCE) else 0.0
        return float(stated["capital"].sum()) + gain
    rows = balance_by_currency(run)
    return float((rows["assets"] - rows["liabilities"]).sum()) + derivatives_gain(run)


def _other_rwa(market: Market) -> float:
    rules, stated = market.run.settings.capital, float(market.run.rows(CAPITAL)["other_rwa"].sum())
    if not (rules.charge_in_rwa and market.run.has(BALANCE)):
        return stated
    charge = position_charges(open_positions(market), rules.weight)[rules.method]
    return stated + RWA_PER_CHARGE * charge
