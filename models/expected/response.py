"""How a loan's PD and LGD respond to pressure."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from ..arrays import Floats, checked, floats
from .loans import Loans
from .pressure import LOCAL, Pressures
from .scenarios import YEAR, Outlook

LEAST_SECURED_LGD = 0.05


@dataclass(frozen=True)
class Sensitivities:
    """How far a unit of pressure moves a PD on the probit scale. The defaults are assumptions.

    Attributes:
        general: For every loan, to the dollar's pressure.
        mismatch: On top of it, for the unhedged share of a mismatched loan, to its own pressure.
    """

    general: float = 1.0
    mismatch: float = 2.0

    def __post_init__(self) -> None:
        checked("a sensitivity", [self.general, self.mismatch], at_least=0)


class LgdTerms(NamedTuple):
    """Every kind of loan in one form: LGD = added + (1 − c)·(1 − recovery/ρ), from floor to 1."""

    recovery: Floats
    added: Floats
    floor: Floats


def probit_shifts(loans: Loans, ahead: Outlook, sensitivities: Sensitivities) -> Floats:
    """Return β_general·Δx_dollar + β_mismatch·(1 − hedged share)·Δx_own, by [loan, month].

    Δx is the month's pressure less the one at which the loan's PD holds.
    """
    loans.check_currencies(ahead.start.currencies)
    general, own = shifts_in_pd(loans, ahead.start, sensitivities)
    own_slope = sensitivities.mismatch * (1 - loans.hedged_share)
    return (
        sensitivities.general * ahead.dollar_pressure
        + own_slope[:, None] * ahead.pressure[loans.owes, loans.earns]
        - (general + own)[:, None]
    )


def shifts_in_pd(
    loans: Loans, start: Pressures, sensitivities: Sensitivities
) -> tuple[Floats, Floats]:
    """Return the general and the mismatch's shift that each loan's PD already contains."""
    by_basis = np.stack([np.zeros_like(start.today), start.today, start.usual])
    own = by_basis[loans.pd_basis, loans.owes, loans.earns] * loans.mismatched
    return (
        sensitivities.general * by_basis[loans.pd_basis, start.dollar, LOCAL],
        sensitivities.mismatch * (1 - loans.hedged_share) * own,
    )


def monthly_pds(loans: Loans, ahead: Outlook, sensitivities: Sensitivities) -> Floats:
    """Return the one-year PD, Φ(Φ⁻¹(PD) + shift) × pd_factor and at most 1, by [loan, month].

    Args:
        loans: The loans.
        ahead: The scenario, worked out by `outlook`.
        sensitivities: The two slopes of `probit_shifts`.
    """
    probit = ndtri(loans.pd)[:, None] + probit_shifts(loans, ahead, sensitivities)
    return np.minimum(ndtr(probit) * ahead.scenario.pd_factor, 1)


def hazard(pd: ArrayLike) -> Floats:
    """Return 1 − (1 − PD)^(1/12), the chance of default within a month."""
    with np.errstate(divide="ignore"):
        return -np.expm1(np.log1p(-floats(pd)) / YEAR)


def monthly_lgds(loans: Loans, ahead: Outlook) -> Floats:
    """Return the LGD by [loan, month].

    A mismatched borrower's recoveries are in its own money, so its unsecured LGD is
    1 − (1 − LGD₀)/ρ. A secured loan loses the uncovered share of that, and at least 5%. If it
    states an LGD, it takes that one plus the change in the same product, within 0 and 1.

    Args:
        loans: The loans.
        ahead: The scenario, worked out by `outlook`.
    """
    loans.check_currencies(ahead.start.currencies)
    recovery, added, floor = (term[:, None] for term in lgd_terms(loans))
    unsecured = 1 - recovery / ahead.burden[loans.owes, loans.earns]
    return np.clip(added + (1 - covered_shares(loans, ahead)) * unsecured, floor, 1)


def covered_shares(loans: Loans, ahead: Outlook) -> Floats:
    """Return c, the share of today's exposure that collateral covers, by [loan, month]."""
    growth = ahead.collateral[:, None] / ahead.rates
    return np.minimum(loans.cover[:, None] * growth[loans.collateral_currency, loans.currency], 1)


def lgd_terms(loans: Loans) -> LgdTerms:
    secured, stated = loans.cover > 0, ~np.isnan(loans.stated_lgd)
    formula_today = (1 - np.minimum(loans.cover, 1)) * loans.lgd
    return LgdTerms(
        recovery=1 - np.where(stated & ~secured, loans.stated_lgd, loans.lgd),
        added=np.where(stated & secured, loans.stated_lgd - formula_today, 0),
        floor=np.where(secured & ~stated, LEAST_SECURED_LGD, 0),
    )
