"""The crisis model of a run: its currencies, their history and forwards, and their crises."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....models.arrays import Floats, floats
from ....models.crisis.rates import HISTORICAL_MEAN_DEPRECIATION, CrisisModel, calm_shortfall
from ....models.market.curves import DAYS_PER_YEAR
from ....settings import sections
from ....settings.messages import Message
from ....settings.sections.crisis import Country
from ...engine.checks import warn
from ...engine.nodes import Skipped, shared
from ..market.curves import Curves
from ..market.returns import Currencies, ReturnHistory
from ..market.today import Market
from .exposures import Exposures

_ASSUMED_PROBABILITY, _ASSUMED_DEPRECIATION = 0.05, 0.6
_HISTORICAL_PROBABILITY = 0.04
_MOST_CALM_SHORTFALL = 0.05


class Crises(NamedTuple):
    countries: pd.DataFrame
    """Each currency's crisis, the local one last, as `crisis_parameters` names it."""
    model: CrisisModel


@shared(version=1)
def crises(
    exposures: Exposures, returns: ReturnHistory, curves: Curves, settings: sections.Crisis
) -> Crises:
    currencies, market = exposures.currencies, exposures.market
    if not (exposures.position.balance.exists or exposures.has_loans):
        raise Skipped(Message("no_balance_or_loans", day=market.as_of))
    days = _ordinary_days(returns, currencies, settings) if currencies else np.zeros((0, 0))
    forward = floats([forward_over_spot(market, curves, currency) for currency in currencies])
    countries = _countries(currencies, market.local, settings.currency)
    chance, size = (countries[name].to_numpy(float) for name in ("probability", "depreciation"))
    model = CrisisModel(
        days,
        forward,
        chance,
        size,
        settings.correlation,
        settings.credit_link,
        drift=settings.drift,
        is_historical=countries.pop("is_historical").to_numpy(bool),
    )
    for currency, shortfall in zip(currencies, calm_shortfall(model), strict=True):
        if shortfall > _MOST_CALM_SHORTFALL:
            warn("crisis", Message("calm_years_appreciate", currency=currency, fall=shortfall))
    return Crises(countries, model)


def discount(market: Market, currency: str) -> float:
    """Return what one unit due in a year is worth today, or be skipped."""
    if (curve := market.curve(currency)) is None:
        raise Skipped(Message("no_forward_curve", currency=currency))
    return math.exp(-float(curve.at(DAYS_PER_YEAR)))


def forward_over_spot(market: Market, curves: Curves, currency: str) -> float:
    for side in (currency, market.local):
        curves.warn_if_stretched(side, DAYS_PER_YEAR)
    return discount(market, currency) / discount(market, market.local)


def _countries(foreign: Currencies, local: str, stated: dict[str, Country]) -> pd.DataFrame:
    currencies = [*foreign, local]
    for currency in sorted(stated.keys() - currencies):
        warn("crisis", Message("not_exposed", name="crisis.currency", currency=currency))
    calm, rows = Country(probability=0.0, depreciation=0.0), []
    for currency in currencies:
        country = stated.get(currency, Country() if currency == local else calm)
        probability, depreciation = country.probability, country.depreciation
        usual, is_historical = _ASSUMED_PROBABILITY, depreciation == "historical"
        if is_historical:
            usual, depreciation = _HISTORICAL_PROBABILITY, HISTORICAL_MEAN_DEPRECIATION
        rows.append(
            {
                "currency": currency,
                "is_historical": is_historical,
                "probability": usual if probability is None else probability,
                "probability_assumed": probability is None and depreciation != 0,
                "depreciation": _ASSUMED_DEPRECIATION if depreciation is None else depreciation,
                "depreciation_assumed": depreciation is None and probability != 0,
            }
        )
    return pd.DataFrame(rows)


def _ordinary_days(
    history: ReturnHistory, currencies: Currencies, settings: sections.Crisis
) -> Floats:
    returns = history.enough(currencies)
    history.warn_of_lost_dates(currencies)
    days = pd.DatetimeIndex(history.of(currencies).fixing_dates)
    oldest = pd.Timestamp(history.fixings.as_of) - pd.DateOffset(years=settings.history_years)
    is_drawn = days[:-1] >= oldest
    for period in settings.exclude:
        # A return runs from one fixing to the next, and is left out if any of its days is.
        is_drawn &= (days[1:] < pd.Timestamp(period.start)) | (
            days[:-1] >= pd.Timestamp(period.end)
        )
    if is_drawn.sum() < (least := history.settings.window // 2):
        raise Skipped(Message("too_few_returns_to_draw", held=is_drawn.sum(), least=least))
    return returns[is_drawn]
