"""The crisis model of a run: its currencies, their history and forwards, and their crises."""

import math

import numpy as np
import pandas as pd

from ...models.arrays import Floats, floats
from ...models.crisis.rates import CrisisModel
from ...models.market.curves import DAYS_PER_YEAR
from ...settings.sections.crisis import Country
from ...warehouse.datasets import BALANCE
from ..analysis import Skipped
from ..context import RunContext, once_a_run
from ..inputs.market import Market
from ..market.holdings import own_position
from ..mismatch.scenarios import exposed_currencies
from ..volatility.returns import Currencies, enough_returns, shared_returns, warn_of_lost_dates

_ASSUMED_PROBABILITY, _ASSUMED_DEPRECIATION = 0.05, 0.6


@once_a_run
def risk_currencies(run: RunContext) -> Currencies:
    """Return the foreign currencies that the bank or its borrowers are exposed to."""
    settled_in = own_position(run).currencies if run.has(BALANCE) else ()
    unbooked = run.rows(BALANCE).query("unbooked.fillna(0) != 0")["currency"]
    named = {*exposed_currencies(run), *settled_in, *unbooked}
    return tuple(sorted(filter(run.settings.bank.is_foreign, named)))


def discount(market: Market, currency: str) -> float:
    """Return what one unit due in a year is worth today, or be skipped."""
    if (curve := market.curve(currency)) is None:
        raise Skipped(
            f"there is no {currency} curve for the one-year forward: load one, or pin a rate in "
            "inputs.pinned_rates"
        )
    return math.exp(-float(curve.at(DAYS_PER_YEAR)))


def forward_over_spot(run: RunContext, currency: str) -> float:
    market, local = Market(run), run.settings.bank.currency
    for side in (currency, local):
        market.warn_if_stretched(side, DAYS_PER_YEAR)
    return discount(market, currency) / discount(market, local)


@once_a_run
def countries(run: RunContext) -> pd.DataFrame:
    """Return each currency's crisis, the local one last, as `crisis_parameters` names it."""
    local, stated = run.settings.bank.currency, run.settings.crisis.currency
    currencies = [*risk_currencies(run), local]
    for currency in sorted(stated.keys() - currencies):
        run.warn("crisis", f"crisis.currency names {currency}, to which the bank is not exposed")
    calm, rows = Country(probability=0.0, depreciation=0.0), []
    for currency in currencies:
        country = stated.get(currency, Country() if currency == local else calm)
        probability, depreciation = country.probability, country.depreciation
        rows.append(
            {
                "currency": currency,
                "probability": _ASSUMED_PROBABILITY if probability is None else probability,
                "probability_assumed": probability is None and depreciation != 0,
                "depreciation": _ASSUMED_DEPRECIATION if depreciation is None else depreciation,
                "depreciation_assumed": depreciation is None and probability != 0,
            }
        )
    return pd.DataFrame(rows)


@once_a_run
def crisis_model(run: RunContext) -> CrisisModel:
    currencies, settings = risk_currencies(run), run.settings.crisis
    return CrisisModel(
        returns=_ordinary_days(run, currencies) if currencies else np.zeros((0, 0)),
        forward=floats([forward_over_spot(run, currency) for currency in currencies]),
        probability=countries(run)["probability"].to_numpy(float),
        depreciation=countries(run)["depreciation"].to_numpy(float),
        correlation=settings.correlation,
        credit_link=settings.credit_link,
    )


def _ordinary_days(run: RunContext, currencies: Currencies) -> Floats:
    settings, returns = run.settings.crisis, enough_returns(run, currencies, run.as_of)
    warn_of_lost_dates(run, currencies)
    days = pd.DatetimeIndex(shared_returns(run, currencies).fixing_dates)
    oldest = pd.Timestamp(run.as_of) - pd.DateOffset(years=settings.history_years)
    is_drawn = days[:-1] >= oldest
    for period in settings.exclude:
        # A return runs from one fixing to the next, and is left out if any of its days is.
        is_drawn &= (days[1:] < pd.Timestamp(period.start)) | (
            days[:-1] >= pd.Timestamp(period.end)
        )
    if is_drawn.sum() < (least := run.settings.market.window // 2):
        raise Skipped(
            f"crisis.history_years and crisis.exclude leave {is_drawn.sum()} daily returns to draw "
            f"from, and half of market.window is {least}"
        )
    return returns[is_drawn]
