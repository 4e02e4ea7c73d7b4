"""A loan's expected loss as a rate of interest."""

from collections.abc import Sequence
from dataclasses import replace

from scipy.special import ndtr, ndtri

from ..mismatch.instalments import Schedule
from .ecl import loss_trace
from .loans import Loans
from .pressure import Pressures
from .response import Sensitivities, shifts_in_pd
from .scenarios import YEAR, Scenario

_LIFETIME_STAGE = 2


def yearly_loss(
    loan: Loans,
    schedule: Schedule,
    weighted: Sequence[tuple[float, Scenario]],
    start: Pressures,
    sensitivities: Sensitivities,
) -> float:
    """Return the yearly charge on what is owed that pays for one loan's losses over its life.

        Σ survival × hₜ × LGDₜ × exposure × discount
        / Σ survival × (1 − hₜ) × exposure × discount / 12

    Both sums run over months and weighted scenarios. A borrower pays nothing in the month of its
    default. The arguments are those of `expected_credit_losses`.
    """
    lost = charged = 0.0
    for weight, scenario in weighted:
        months = loss_trace(loan, _LIFETIME_STAGE, schedule, scenario, start, sensitivities)
        paying = months.survival * (1 - months.hazard) * months.exposure * months.discount
        lost += weight * float(months.loss.sum())
        charged += weight * float(paying.sum()) / YEAR
    return lost / charged if charged > 0 else float("nan")


def without_mismatch(loans: Loans, start: Pressures, sensitivities: Sensitivities) -> Loans:
    """Return the same loans with no pressure of their own, in their PDs today or on the way."""
    _, own = shifts_in_pd(loans, start, sensitivities)
    return replace(loans, earns=loans.owes, pd=ndtr(ndtri(loans.pd) - own))
