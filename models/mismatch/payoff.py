"""What a mismatched loan loses when the exchange rate ends at S (Pena).

S is the price of the risk currency. Per unit of exposure, every kind of mismatch loses

    Σ weight × max(slope × S + intercept, 0)

in the money that S is quoted in. That is the lost share u for a local loan, and u × S for a
foreign one. Each term is a leg: a call if its slope is positive, and a put if it is negative.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Booleans, Floats, Integers, floats

# A rate that equals the strike but for rounding has not passed it.
_ROUNDING = 1e-12

Line = tuple[Floats, Floats]
"""Slopes and intercepts."""


@dataclass(frozen=True)
class Legs:
    loan: Integers
    """The position of each leg's loan."""
    weight: Floats
    """Negative for a leg that caps the loss at the whole loan."""
    slope: Floats
    intercept: Floats

    @classmethod
    def of(cls, loan: Integers, weight: ArrayLike, slope: ArrayLike, intercept: ArrayLike) -> Self:
        terms = (np.broadcast_to(floats(term), loan.shape) for term in (weight, slope, intercept))
        return cls(loan, *terms)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def __getitem__(self, chosen: slice | Booleans | Integers) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def scaled(self, factor: ArrayLike) -> Self:
        return replace(self, weight=self.weight * floats(factor))

    def lost(self, rate: float) -> Floats:
        """Return each leg's loss if the rate ends here."""
        return self.weight * np.maximum(self.slope * rate + self.intercept, 0.0)

    def past_strike(self, rate: float) -> Floats:
        """Return the share of its loan that each leg says cannot be paid in full at this rate."""
        is_past = self.slope * rate + self.intercept > _ROUNDING * np.abs(self.intercept)
        return np.maximum(self.weight, 0.0) * is_past


def breakeven_rate(assessed_spot: Floats, max_depreciation: ArrayLike, put: Booleans) -> Floats:
    """Return the exchange rate beyond which a borrower can no longer pay.

    K = S(assessment date) × (1 + max_depreciation), or divided by it for a foreign earner.
    It stays put when spot moves: a fall of the peso uses up the borrower's cushion.
    """
    return assessed_spot * (1 + floats(max_depreciation)) ** np.where(put, -1, 1)


def earner_legs(loan: Integers, strike: Floats, put: Booleans) -> Legs:
    """A foreign loan to a local earner loses u = max(0, 1 − K/S): a call.

    A local loan to a foreign earner loses u = max(0, 1 − S/K): 1/K of a put.
    """
    slope = np.divide(-1, strike, out=np.ones_like(strike), where=put)
    return Legs.of(loan, 1.0, slope, np.where(put, 1.0, -strike))


def exporter_legs(loan: Integers, assets: Floats, debt: Floats, local_costs: Floats) -> Legs:
    """u = (F/S + D − A)/D within 0 and 1: a put at F/(A − D), less one at F/A (eq. 7)."""
    costs = local_costs / debt
    return Legs.joined(
        [Legs.of(loan, 1.0, 1 - assets / debt, costs), Legs.of(loan, -1.0, -assets / debt, costs)]
    )


def importer_legs(loan: Integers, assets: Floats, debt: Floats, foreign_costs: Floats) -> Legs:
    """u = (F·S + D − A)/D within 0 and 1: a call at (A − D)/F, less one at A/F (section V)."""
    costs = foreign_costs / debt
    return Legs.joined(
        [Legs.of(loan, 1.0, costs, 1 - assets / debt), Legs.of(loan, -1.0, costs, -assets / debt)]
    )


def smaller_legs(loan: Integers, first: Line, second: Line) -> Legs:
    """Return the legs of max(0, min(first, second)), for two lines in S.

    This is how collateral caps a loss. With first = S − K, a house worth C for each unit of the
    loan leaves S − C uncovered, and the result is one call at max(K, C). A share c that is covered
    in the loan's own currency leaves (1 − c)·S, and it is Call(K) − c·Call(K/c).
    """
    lines = floats([first, second])  # by line, then slope or intercept, then loan
    slopes, intercepts = lines[:, 0], lines[:, 1]
    opposed = slopes[0] * slopes[1] < 0
    direction = np.where(opposed, np.sign(slopes[0]), np.where(slopes.sum(axis=0) < 0, -1, 1))
    # Where each line crosses zero, counted in the direction in which the loss begins.
    with np.errstate(divide="ignore", invalid="ignore"):
        zeros = -direction * intercepts / slopes
    zeros = np.where(slopes == 0, np.where(intercepts > 0, -np.inf, np.inf), zeros)
    # The loss begins along one line, and bends where it meets the other.
    begins, other = np.where(opposed | (zeros[0] >= zeros[1]), lines, lines[::-1])
    gap = begins - other
    is_lost = np.where(opposed, zeros[0] < zeros[1], zeros.max(axis=0) < np.inf)
    bends = opposed | (direction * gap[0] > 0) | ((gap[0] == 0) & (gap[1] > 0))
    return Legs.joined(
        [
            Legs.of(loan, 1.0, *begins)[is_lost],
            Legs.of(loan, -1.0, *gap)[is_lost & bends],
            # An opposed line comes down to zero, and the loss stops there.
            Legs.of(loan, 1.0, *-other)[is_lost & opposed],
        ]
    )


def secured_legs(legs: Legs, is_secured: Booleans, uncovered: Line) -> Legs:
    """Cap the loss of each secured loan at its `uncovered` line. Both have an entry a loan.

    The legs that capped an exporter's or importer's loss at the whole loan are then not needed.
    """
    theirs = is_secured[legs.loan]
    lost = legs[theirs & (legs.weight > 0)]
    cap = (uncovered[0][lost.loan], uncovered[1][lost.loan])
    capped = smaller_legs(np.arange(len(lost.loan)), (lost.slope, lost.intercept), cap)
    capped = replace(capped.scaled(lost.weight[capped.loan]), loan=lost.loan[capped.loan])
    return Legs.joined([legs[~theirs], capped])


def exchange_volatility(
    rate_volatility: float, asset_volatility: Floats, correlation: Floats
) -> Floats:
    """Return the volatility of the debt against risky assets: √(σS² + σA² − 2ρσSσA) (eq. 3)."""
    variance = (
        rate_volatility**2
        + asset_volatility**2
        - 2 * correlation * rate_volatility * asset_volatility
    )
    return np.sqrt(np.maximum(variance, 0.0))
