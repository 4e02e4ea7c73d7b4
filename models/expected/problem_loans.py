"""The share of problem loans that the model would have predicted, beside the one that came."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from ..arrays import Booleans, Floats, Integers, checked
from .pressure import MEMORY_MONTHS, continued, log_ratio
from .response import Sensitivities, hazard
from .scenarios import YEAR

LEAVING = 1 / 12
"""The share of defaulted loans that leaves the book each month."""
_LOWEST_HAZARD, _HIGHEST_HAZARD = 1e-15, 0.5
_EARLIER_MONTHS = 36


@dataclass(frozen=True)
class ProblemLoans:
    """A history on one monthly grid, oldest first. Give the index and rates ten years more.

    Attributes:
        shares: For each currency, the local one first, the share of its loans that is overdue or
            in default. It is NaN in a month that has none.
        index: The local index. It may start with NaNs.
        rates: The local price of currencies 1, 2 and so on, likewise.
        mismatched_share: The unhedged mismatched share of foreign loans.
        dollar: The number of the largest foreign currency.
    """

    shares: Sequence[ArrayLike]
    index: ArrayLike
    rates: Sequence[ArrayLike]
    mismatched_share: float = 1.0
    dollar: int = 1

    def __post_init__(self) -> None:
        expected = [np.shape(self.index)] * (len(self.rates) + 1)
        if [np.shape(series) for series in self.shares] != expected:
            raise ValueError("shares must have a series for each currency, as long as the index")
        shares = np.array(self.shares, dtype=np.float64)
        checked("a share of problem loans", shares[~np.isnan(shares)], at_least=0, at_most=1)
        checked("mismatched_share", self.mismatched_share, at_least=0, at_most=1)
        checked("the dollar's number", self.dollar, at_least=1, at_most=len(self.rates))

    @property
    def months(self) -> int:
        return np.size(self.index)


@dataclass(frozen=True)
class Windows:
    """Every stretch of some months that starts and ends with a usable share.

    Attributes:
        changes: By [window, month, term], what the two sensitivities multiply: the pressure less
            its mean over the twelve months up to the start.
        earlier: The same for the three years up to the start.
        left_out: By currency, the windows that start or end at a share of 0 or 1.
    """

    currency: Integers
    start: Integers
    start_share: Floats
    observed: Floats
    changes: Floats
    earlier: Floats
    left_out: Integers

    def predicted(self, slopes: Floats) -> Floats:
        """Return the share at the end. `slopes` is (general, mismatch), or that for each window."""
        probit = _steady_probit(self.start_share)
        return _share_after(self.start_share, _hazards(probit, self.changes, slopes))

    def predicted_from_past(self, slopes: Floats) -> Floats:
        """Return the same with the PD that would have led to the start's share over three years.

        Just after a crisis the share is not steady, and taking it to be would make the fitted
        sensitivities too low.
        """
        probit = steady = _steady_probit(self.start_share)
        for _ in range(2):
            hazards = _hazards(probit, self.earlier, slopes)
            reached = _share_after(hazards[:, 0] / (hazards[:, 0] + LEAVING), hazards)
            probit = probit + steady - _steady_probit(reached)
        return _share_after(self.start_share, _hazards(probit, self.changes, slopes))


@dataclass(frozen=True)
class Backtest:
    """One entry a window, by currency and then by start.

    Attributes:
        currency: Its number.
        start: A position on the history's grid.
        start_share: The share of problem loans then, which is what "no change" predicts.
        observed: The share at the end.
        predicted: The model's share at the end.
        left_out: One entry a currency: how many windows start or end at a share of 0 or 1.
    """

    currency: Integers
    start: Integers
    start_share: Floats
    observed: Floats
    predicted: Floats
    left_out: Integers

    def error_ratio(self, currency: int) -> float | None:
        """Return the root mean square error on the probit scale, over that of "no change".

        Below 1, the model did better. It is None with no window, or if the share never changed.
        """
        its = self.currency == currency
        came = ndtri(self.observed[its])
        ours, naive = (
            float(np.sum((ndtri(guess[its]) - came) ** 2))
            for guess in (self.predicted, self.start_share)
        )
        return (ours / naive) ** 0.5 if naive > 0 else None


def backtest(
    history: ProblemLoans, months: int, sensitivities: Sensitivities | Sequence[Sensitivities]
) -> Backtest:
    """Predict each month's share of problem loans so many months on.

    The start's share n has the hazard that would keep it steady, which is taken to hold at the
    mean pressure of the last twelve months. Then nₜ = nₜ₋₁·(1 − 1/12) + (1 − nₜ₋₁)·hₜ, with the
    rates and prices that came as a scenario from the start.

    Args:
        history: Shares, rates and the index. A window needs all three at its start.
        months: The horizon.
        sensitivities: One pair for all starts, or one for each month of the history, as
            `sensitivities_by_month` gives them.

    Returns:
        The windows, with their predictions.
    """
    if isinstance(sensitivities, Sensitivities):
        sensitivities = [sensitivities] * history.months
    if len(sensitivities) != history.months:
        raise ValueError("sensitivities must be one pair, or one for each month of the history")
    slopes = np.array([(each.general, each.mismatch) for each in sensitivities]).reshape(-1, 2)
    spans = windows(history, months)
    predicted = spans.predicted(slopes[spans.start])
    return Backtest(
        spans.currency, spans.start, spans.start_share, spans.observed, predicted, spans.left_out
    )


def windows(history: ProblemLoans, months: int) -> Windows:
    checked("months", months, at_least=1, at_most=MEMORY_MONTHS)
    # The local currency's own pressure comes out as zero: it is the index over itself.
    own = np.array(
        [
            _pressure_changes(log_ratio(rate, history.index), months)
            for rate in (history.index, *history.rates)
        ]
    )
    shares = np.array(history.shares, dtype=np.float64)
    first, last = shares[:, : own.shape[1]], shares[:, months:]
    present = ~np.isnan(first + last + own[..., -1] + own[history.dollar, :, -1])
    usable = present & _is_inside(first) & _is_inside(last)
    currency, start = np.nonzero(usable)
    terms = np.stack([own[history.dollar, start], history.mismatched_share * own[usable]], -1)
    return Windows(
        currency,
        start,
        first[usable],
        last[usable],
        changes=terms[:, _EARLIER_MONTHS:],
        earlier=terms[:, :_EARLIER_MONTHS],
        left_out=(present & ~usable).sum(axis=1),
    )


def _pressure_changes(q: Floats, months: int) -> Floats:
    """Return Δx by [start, month], from three years before each start to `months` after it.

    The past is what a run on the start's date would have worked out, and the rest a scenario.
    """
    starts = np.arange(max(q.size - months, 0))[:, None]
    first = np.isnan(q).sum()
    past_months = starts + np.arange(-MEMORY_MONTHS, 1)
    # Before the series begins q is held at its first value, which leaves g at zero.
    past = continued(0, q[np.minimum(np.maximum(past_months, first), starts)])
    known = np.maximum((past_months[:, -YEAR:] >= first).sum(axis=1), 1)
    usual = past[:, -YEAR:].sum(axis=1) / known
    future = continued(past[:, -1], q[starts + np.arange(months + 1)])[:, 1:]
    return np.hstack([past[:, -_EARLIER_MONTHS:], future]) - usual[:, None]


def _steady_probit(share: Floats) -> Floats:
    """Return Φ⁻¹ of the PD whose defaults would just replace the loans that leave."""
    steady = np.clip(LEAVING * share / (1 - share), _LOWEST_HAZARD, _HIGHEST_HAZARD)
    return ndtri(-np.expm1(YEAR * np.log1p(-steady)))


def _hazards(probit: Floats, changes: Floats, slopes: Floats) -> Floats:
    shifts = changes[..., 0] * slopes[..., :1] + changes[..., 1] * slopes[..., 1:]
    return np.maximum(hazard(ndtr(probit[:, None] + shifts)), _LOWEST_HAZARD)


def _share_after(share: Floats, hazards: Floats) -> Floats:
    for defaulting in hazards.T:
        share = share * (1 - LEAVING) + (1 - share) * defaulting
    return share


def _is_inside(share: Floats) -> Booleans:
    return (share > 0) & (share < 1)
