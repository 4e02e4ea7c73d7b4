"""Profit, capital and the capital ratio along a credit path."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, checked
from ..capital.ratio import NARROW_TIERS, BalanceSheet
from ..crisis.reverse import first_crossing
from .credit import PATH_MONTHS, CreditPath
from .scenarios import LARGEST_RISE, YEAR

_DEPRECIATIONS = (0.0, 0.05, 0.1, 0.2, 0.35, 0.6, 1.0, 1.5, 2.5, 5.0, LARGEST_RISE)


@dataclass(frozen=True)
class Finances:
    """The bank around its loans. Amounts are in local money at today's rates.

    Attributes:
        sheet: Assets and risk weights by currency, the local one first, and capital's tiers.
        minimum_ratio: The ratio to keep.
        position: The net long position in each currency, which stays constant in it.
        profit: A year's, before provisions and tax. None takes the book's expected loss at zero
            pressure, with which a calm bank about breaks even.
        tax: The share of a positive result that is taxed.
        payout: The share of the rest that is paid out.
        tier_minimums: The ratios that "tier1" and "cet1" must keep, where the sheet has them.
    """

    sheet: BalanceSheet
    minimum_ratio: float
    position: ArrayLike = 0.0
    profit: float | None = None
    tax: float = 0.0
    payout: float = 0.0
    tier_minimums: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in ("minimum_ratio", "tax", "payout"):
            checked(name, getattr(self, name), at_least=0, at_most=1)
        checked("profit", self.profit or 0)
        checked("capital", self.sheet.capital)


@dataclass(frozen=True)
class CapitalPath:
    """Arrays have an entry for each month from 0 to 36, in the local money of that month.

    Attributes:
        pressure: The dollar's.
        profit: The month's, before provisions and tax, less the interest lost.
        credit_loss: The month's charge.
        fx_gain: The month's gain on the position.
        retained: The results kept since today, after tax and payout. Every tier gains them.
        capital: Today's, plus `retained` and the change in the value of foreign capital.
        rwa: Risk-weighted assets.
        minimum_ratio: The ratio to keep.
        tiers: "tier1" and "cet1", where the sheet has them: today's, plus `retained`.
        tier_minimums: The ratios that they must keep.
    """

    pressure: Floats
    profit: Floats
    credit_loss: Floats
    fx_gain: Floats
    retained: Floats
    capital: Floats
    rwa: Floats
    minimum_ratio: float
    tiers: Mapping[str, Floats] = field(default_factory=dict)
    tier_minimums: Mapping[str, float] = field(default_factory=dict)

    def of_tier(self, tier: str) -> "CapitalPath":
        """Return the path as if this tier were all the capital."""
        minimum = self.tier_minimums.get(tier, 0.0)
        return replace(self, capital=self.tiers[tier], minimum_ratio=minimum, tiers={})

    @property
    def ratio(self) -> Floats:
        """Capital over RWA, and NaN where RWA is not positive."""
        return self._over_rwa(self.capital)

    def _over_rwa(self, amounts: Floats | float) -> Floats:
        return amounts / np.where(self.rwa > 0, self.rwa, np.nan)

    @property
    def tier_ratios(self) -> dict[str, Floats]:
        """`tier1_ratio` and `cet1_ratio`, which are NaN for a tier that is not given."""
        return {
            f"{tier}_ratio": self._over_rwa(self.tiers.get(tier, np.nan)) for tier in NARROW_TIERS
        }

    @property
    def lowest_month(self) -> int:
        """The first month at the lowest ratio. It is 0 if the ratio never falls below today's."""
        return int(np.argmin(np.nan_to_num(self.ratio, nan=np.inf).round(12)))

    @property
    def lowest_ratio(self) -> float:
        return float(self.ratio[self.lowest_month])

    @property
    def margin(self) -> float:
        """The least capital above the minimum in any month. It is negative after a breach."""
        return float(np.min(self.capital - self.minimum_ratio * np.maximum(self.rwa, 0)))

    @property
    def shortfall(self) -> float:
        """The common equity, added today as local cash, that would have kept every minimum."""
        return max(0.0, -min(self._margins().values()))

    @property
    def shortfall_tier(self) -> str | None:
        """The tier that sets `shortfall`: "capital", "tier1" or "cet1". None if nothing lacks."""
        margins = self._margins()
        return min(margins, key=margins.__getitem__) if self.shortfall else None

    def _margins(self) -> dict[str, float]:
        bound = [tier for tier in self.tiers if tier in self.tier_minimums]
        return {"capital": self.margin} | {tier: self.of_tier(tier).margin for tier in bound}


def capital_path(
    credit: CreditPath,
    finances: Finances,
    *,
    position_gain: ArrayLike | None = None,
    gross_rwa: ArrayLike | None = None,
) -> CapitalPath:
    """Add a bank's earnings and position to its credit path.

    A month's result is profit/12 × `profit_factor`, less the interest lost and the charge, plus
    the FX gain. Within each twelve months, a positive result to date is kept × (1 − tax)·
    (1 − payout), and a negative one is lost whole. RWA is taken at Sₜ, less (Aₜ − A₀)·Sₜ times
    the currency's weight.

    Args:
        credit: The book's path in one scenario.
        finances: The rest of the bank.
        position_gain: For a position that is not linear, its gain since today at each month's
            rates, `credit.ahead.rates[:, :37]`. It replaces that of `finances.position`.
        gross_rwa: Likewise, RWA before any loss, for weights or charges that move with the rates.

    Returns:
        The path, with its lowest ratio, that ratio's month and the shortfall.
    """
    sheet, rates = finances.sheet, credit.ahead.rates[:, : PATH_MONTHS + 1]
    weights = checked("a risk weight", sheet.risk_weights, at_least=0)
    if not weights.shape == np.shape(sheet.assets) == (len(rates),):
        raise ValueError(
            f"the balance sheet must have an entry for each of {len(rates)} currencies"
        )

    def change_in(name: str, amounts: ArrayLike) -> Floats:
        return (checked(name, amounts).reshape(-1, 1) * (rates - 1)).sum(axis=0)

    if position_gain is None:
        position_gain = change_in("position", finances.position)
    weighted = sheet.assets * weights + sheet.rwa_beyond
    linear_rwa = change_in("assets", weighted) + float(weighted.sum()) + sheet.other_rwa
    rwa = _monthly("RWA", linear_rwa if gross_rwa is None else gross_rwa)

    yearly = credit.calm_loss if finances.profit is None else finances.profit
    profit = -(credit.lost_interest * credit.rates).sum(axis=0)
    profit[1:] += yearly * credit.ahead.scenario.profit_factor / YEAR
    credit_loss = credit.credit_loss.sum(axis=0)
    gained = _monthly("position_gain", position_gain)
    fx_gain = np.diff(gained, prepend=gained[0])
    retained = _retained(profit - credit_loss + fx_gain, (1 - finances.tax) * (1 - finances.payout))

    provided = (credit.allowance - credit.allowance[:, :1]) * credit.rates
    return CapitalPath(
        credit.ahead.dollar_pressure[: PATH_MONTHS + 1],
        profit,
        credit_loss,
        fx_gain,
        retained,
        capital=sheet.capital + retained + change_in("foreign_capital", sheet.foreign_capital),
        rwa=rwa - (provided * weights[credit.currency, None]).sum(axis=0),
        minimum_ratio=finances.minimum_ratio,
        tiers={tier: amount + retained for tier, amount in sheet.tiers.items()},
        tier_minimums=finances.tier_minimums,
    )


def smallest_depreciation(path_after: Callable[[float], CapitalPath]) -> float | None:
    """Find the reverse stress: the smallest depreciation whose path touches the minimum.

    Args:
        path_after: Gives the capital path after a depreciation of some size.

    Returns:
        The size. It is 0 if the path with no shock touches the minimum, and None if no
        depreciation up to 1,000% does.
    """
    path = cache(path_after)
    tolerance = 1e-10 * abs(float(path(0.0).rwa[0]))
    return first_crossing(lambda size: path(size).margin, np.zeros_like, _DEPRECIATIONS, tolerance)


def _monthly(name: str, values: ArrayLike) -> Floats:
    monthly = checked(name, values)
    if monthly.shape != (PATH_MONTHS + 1,):
        raise ValueError(f"{name} must have a value for each month from 0 to {PATH_MONTHS}")
    return monthly


def _retained(results: Floats, kept_share: float) -> Floats:
    to_date = results[1:].reshape(-1, YEAR).cumsum(axis=1)
    kept = np.where(to_date > 0, to_date * kept_share, to_date)
    earlier_years = np.append(0, kept[:-1, -1].cumsum())
    return np.append(0, kept + earlier_years[:, None])
