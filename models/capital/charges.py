"""Capital charges for FX risk. Positions and charges are in local money; long is positive."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from scipy.special import ndtri

from ..arrays import Floats

GOLD, DOLLAR = "XAU", "USD"
Amounts = Mapping[str, float]


@dataclass(frozen=True)
class OpenPositions:
    net: Amounts
    """By foreign currency, as are the next two."""
    structural: Amounts
    assets: Amounts
    local_net: float
    total_assets: float
    capital: float
    reports_in_dollars: bool = False
    foreign_capital: Amounts = field(default_factory=dict)


def shorthand_charge(positions: Amounts, weight: Callable[[str], float]) -> float:
    """Return max(Σ weighted longs, Σ weighted shorts) + weighted |gold|."""
    weighted = {currency: weight(currency) * amount for currency, amount in positions.items()}
    gold = abs(weighted.pop(GOLD, 0.0))
    longs = sum(amount for amount in weighted.values() if amount > 0)
    shorts = sum(-amount for amount in weighted.values() if amount < 0)
    return max(longs, shorts) + gold


def position_charges(bank: OpenPositions, weight: Callable[[str], float]) -> dict[str, float]:
    """Return the shorthand charge on each of Pena's definitions of the open position.

    - `standard`: the foreign positions;
    - `usd_base` (III): all but the dollar's, the local one included;
    - `structural` (IV): the foreign positions less their structural parts;
    - `eclectic` (V): α·usd_base + (1 − α)·standard, α being the foreign share of assets;
    - `ratio_neutral` (eq. 24): the foreign positions less the neutral ones, K·Lᵢ/ΣL − Fᵢ.
    """
    standard = shorthand_charge(bank.net, weight)
    # Seen from the dollar, local money is the other side of the same pair, so it takes the
    # dollar's place and weight.
    from_dollar = {**bank.net, DOLLAR: bank.local_net}
    usd_base = standard if bank.reports_in_dollars else shorthand_charge(from_dollar, weight)
    shares = {c: bank.assets[c] / bank.total_assets if bank.total_assets else 0.0 for c in bank.net}
    dollarisation = sum(shares.values())
    trading = {c: net - bank.structural[c] for c, net in bank.net.items()}
    neutral = {c: bank.capital * shares[c] - bank.foreign_capital.get(c, 0.0) for c in bank.net}
    gaps = {c: net - neutral[c] for c, net in bank.net.items()}
    return {
        "standard": standard,
        "usd_base": usd_base,
        "structural": shorthand_charge(trading, weight),
        "eclectic": dollarisation * usd_base + (1 - dollarisation) * standard,
        "ratio_neutral": shorthand_charge(gaps, weight),
    }


def internal_model_charge(daily_vars: Floats, multiplier: float) -> float:
    """Return max(latest VaR, multiplier × mean VaR). `daily_vars` end with the latest."""
    return max(float(daily_vars[-1]), multiplier * float(daily_vars.mean()), 0.0)


def adverse_move(daily_volatility: float, confidence: float, days: int) -> float:
    """Return z·σ·√days: the relative move behind a regulatory VaR."""
    return float(ndtri(confidence)) * daily_volatility * math.sqrt(days)


def gamma_gain(gamma: float, spot: float, move: float) -> float:
    """Return ½·Γ·(S·move)²: what convexity adds to a move either way; negative if sold."""
    return gamma * (spot * move) ** 2 / 2


def vega_gain(vega: float, volatility: float, relative_rise: float) -> float:
    """Return vega·σ·(Δσ/σ): the gain when implied volatility rises; negative if sold."""
    return vega * volatility * relative_rise
