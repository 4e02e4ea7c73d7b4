"""A firm defaults when its assets fall short of its debt. Probabilities are risk-neutral."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr

from ..arrays import Floats, checked

_TINY = 1e-12  # stands for no debt and for no volatility, at which d₂ is infinite


@dataclass(frozen=True)
class MertonFirm:
    """Each field is a number, or an array if an argument was."""

    assets: Any
    asset_volatility: Any
    distance_to_default: Any
    """d₂ = (ln(V/D) + (r − σ²/2)·T)/(σ√T)."""
    pd: Any
    """Φ(−d₂)."""
    recovery: Any
    """The share of the debt that is expected back in default: V·Φ(−d₁)/(D·e^(−rT)·Φ(−d₂))."""

    @property
    def expected_loss(self) -> Any:
        """As a share of the debt's riskless value."""
        return self.pd * (1 - self.recovery)


def merton_firm(
    equity: ArrayLike,
    equity_volatility: ArrayLike,
    debt: ArrayLike,
    years: ArrayLike,
    rate: ArrayLike,
) -> MertonFirm:
    """Solve E = V·Φ(d₁) − K·Φ(d₂) and σE·E = Φ(d₁)·σ·V for V and σ, with K = D·e^(−rT).

    Given d₂, the two say that σ = σE·E/(E + K·Φ(d₂)) and V = (E + K·Φ(d₂))/Φ(d₁). That leaves
    one unknown, d₂, whose root can be bracketed for any leverage.
    """
    from scipy.optimize.elementwise import find_root

    equity = checked("equity", equity, above=0)
    volatility = np.maximum(checked("equity_volatility", equity_volatility, at_least=0), _TINY)
    debt = np.maximum(checked("debt", debt, at_least=0), _TINY * equity)
    years, rate = checked("years", years, above=0), checked("rate", rate)
    owed = debt * np.exp(-rate * years)
    cushion, equity_sd = np.broadcast_arrays(equity / owed, volatility * np.sqrt(years))

    least_sd = equity_sd * cushion / (1 + cushion)
    lowest = 2 * np.minimum(np.log(cushion), 0) / least_sd - equity_sd - 1
    highest = 2 * np.log1p(cushion) / least_sd + 1
    d2 = find_root(_inconsistency, (lowest, highest), args=(cushion, equity_sd)).x
    log_cover, asset_sd = _assets_given(d2, cushion, equity_sd)
    return firm_with_assets(owed * np.exp(log_cover), asset_sd / np.sqrt(years), debt, years, rate)


def _assets_given(d2: Floats, cushion: Floats, equity_sd: Floats) -> tuple[Floats, Floats]:
    """Return ln(V/K) and σ√T."""
    asset_sd = equity_sd * cushion / (cushion + ndtr(d2))
    return np.log(cushion + ndtr(d2)) - log_ndtr(d2 + asset_sd), asset_sd


def _inconsistency(d2: Floats, cushion: Floats, equity_sd: Floats) -> Floats:
    log_cover, asset_sd = _assets_given(d2, cushion, equity_sd)
    return log_cover - asset_sd * d2 - asset_sd**2 / 2


def firm_with_assets(
    assets: ArrayLike,
    asset_volatility: ArrayLike,
    debt: ArrayLike,
    years: ArrayLike,
    rate: ArrayLike,
) -> MertonFirm:
    """Return Merton's model of a firm whose assets are known."""
    assets = checked("assets", assets, above=0)
    volatility = checked("asset_volatility", asset_volatility, at_least=0)
    debt = np.maximum(checked("debt", debt, at_least=0), _TINY * assets)
    years = checked("years", years, above=0)
    log_cover = np.log(assets / debt) + checked("rate", rate) * years
    sd = np.maximum(volatility, _TINY) * np.sqrt(years)
    d2 = log_cover / sd - sd / 2
    recovery = np.exp(np.minimum(log_cover + log_ndtr(-d2 - sd) - log_ndtr(-d2), 0))
    return MertonFirm(assets[()], volatility[()], d2, ndtr(-d2), recovery)


def first_passage_pd(
    assets: Floats, asset_volatility: Floats, barrier: Floats, years: float, rate: Floats
) -> Floats:
    """Return Black and Cox's chance that the assets touch a constant barrier B at any time.

    With b = ln(B/V) and ν = r − σ²/2: Φ((b − νT)/σ√T) + e^(2νb/σ²)·Φ((b + νT)/σ√T).
    """
    b = np.log(np.clip(barrier / assets, _TINY, 1))
    variance = np.maximum(asset_volatility, _TINY) ** 2 * years
    drift, sd = rate * years - variance / 2, np.sqrt(variance)
    reflected = np.exp(np.minimum(2 * drift * b / variance + log_ndtr((b + drift) / sd), 0))
    return np.minimum(ndtr((b - drift) / sd) + reflected, 1)
