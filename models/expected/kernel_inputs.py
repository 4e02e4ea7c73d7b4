"""Loans and scenarios as the flat arrays that compiled code takes."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtr, ndtri

from ..arrays import Floats, Integers
from .loans import Loans
from .pressure import Pressures
from .response import Sensitivities, hazard, lgd_terms, shifts_in_pd
from .scenarios import Outlook

LOWEST_PROBIT, STEPS_A_UNIT, STEPS = -6.0, 128, 1024


class Terms(NamedTuple):
    """An entry a loan."""

    currency: Integers
    owes: Integers
    earns: Integers
    collateral_currency: Integers
    calm_probit: Floats
    """Φ⁻¹ of the PD at no pressure."""
    own_slope: Floats
    cover: Floats
    recovery: Floats
    added: Floats
    floor: Floats
    interest_rate: Floats

    @classmethod
    def of(cls, loans: Loans, start: Pressures, sensitivities: Sensitivities) -> Self:
        loans.check_currencies(start.currencies)
        general, own = shifts_in_pd(loans, start, sensitivities)
        return cls(
            loans.currency,
            loans.owes,
            loans.earns,
            loans.collateral_currency,
            ndtri(loans.pd) - general - own,
            sensitivities.mismatch * (1 - loans.hedged_share),
            loans.cover,
            *lgd_terms(loans),
            loans.interest_rate,
        )


class Paths(NamedTuple):
    """An entry a scenario. The last four end in the month, from 0."""

    pd_factor: Floats
    hazard_table: Floats
    """By step of the probit, a cubic's coefficients. They are much faster than the formula."""
    general_shift: Floats
    pressure: Floats
    """By [owed, earned]."""
    recovered: Floats
    """1/ρ, by [owed, earned]."""
    cover_growth: Floats
    """By [collateral's currency, owed]."""

    @classmethod
    def of(cls, aheads: Sequence[Outlook], sensitivities: Sensitivities) -> Self:
        pd_factors = np.array([ahead.scenario.pd_factor for ahead in aheads], dtype=np.float64)
        return cls(
            pd_factors,
            np.array([_hazard_table(factor) for factor in pd_factors]),
            np.array([sensitivities.general * ahead.dollar_pressure for ahead in aheads]),
            np.array([ahead.pressure for ahead in aheads]),
            np.array([1 / ahead.burden for ahead in aheads]),
            np.array([ahead.collateral[:, None] / ahead.rates for ahead in aheads]),
        )


def _hazard_table(pd_factor: float) -> Floats:
    """Return, for each step of the probit, the cubic through four hazards within it.

    Near a PD of 1 the hazard is too steep for that, and the row is NaN.
    """
    nodes = np.linspace(0, 1, 4)
    pds = ndtr(LOWEST_PROBIT + (np.arange(STEPS)[:, None] + nodes) / STEPS_A_UNIT) * pd_factor
    hazards = hazard(np.where(pds[:, -1:] < 0.9, pds, np.nan))
    return np.einsum("pn,sn->sp", np.linalg.inv(np.vander(nodes)), hazards, order="C")
