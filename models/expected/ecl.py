"""Expected credit loss under IFRS 9, loan by loan."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Integers, checked
from ..mismatch.instalments import Schedule
from .kernel_inputs import Paths, Terms
from .loans import Loans
from .pressure import Pressures
from .response import (
    Sensitivities,
    covered_shares,
    hazard,
    monthly_lgds,
    monthly_pds,
)
from .scenarios import YEAR, Scenario, outlook
from .staging import checked_stages

_LONGEST_LIFE = 101 * YEAR
_WEIGHT_ROUNDING = 1e-6


class CreditLosses(NamedTuple):
    """An entry a loan, weighted over scenarios, in local money at today's rates.

    Attributes:
        ecl: The expected credit loss.
        mismatch: The part of it that would go if the borrower had no pressure of its own, in its
            PD today or on the way, and ρ stayed at 1.
    """

    ecl: Floats
    mismatch: Floats


@dataclass(frozen=True)
class LossTrace:
    """One loan in one scenario, with an entry for each month that counts.

    Attributes:
        month: From 1.
        rate: Sₜ/S₀ of the loan's currency.
        dollar_pressure, own_pressure: xₜ. The second is zero with no mismatch.
        pd: The one-year PDₜ.
        hazard: hₜ, the chance of default in the month.
        survival: The chance of performing at the month's start.
        covered: The share of exposure that collateral covers.
        lgd: LGDₜ.
        exposure: What is scheduled to be owed at the month's start, at today's rate.
        discount: (1 + interest rate/12)⁻ᵗ.
    """

    month: Integers
    rate: Floats
    dollar_pressure: Floats
    own_pressure: Floats
    pd: Floats
    hazard: Floats
    survival: Floats
    covered: Floats
    lgd: Floats
    exposure: Floats
    discount: Floats

    @property
    def loss(self) -> Floats:
        """Each month's part of the ECL."""
        return self.survival * self.hazard * self.lgd * self.exposure * self.discount

    def columns(self) -> dict[str, np.ndarray]:
        """Return every array by name, as `pandas.DataFrame` takes them."""
        return {each.name: getattr(self, each.name) for each in fields(self)} | {"loss": self.loss}


def expected_credit_losses(
    loans: Loans,
    stage: ArrayLike,
    schedule: Schedule,
    weighted: Sequence[tuple[float, Scenario]],
    start: Pressures,
    sensitivities: Sensitivities,
    *,
    open_ended_days: int = 360,
) -> CreditLosses:
    """Return Σ survival × hₜ × LGDₜ × scheduled exposure × discount, weighted over scenarios.

    The sum runs over twelve months in stage 1 and the loan's life in stage 2. In stage 3 the loss
    is the first month's LGD times the exposure. No loan's result depends on another's, so a book
    can be passed in batches. The plain version of this is `loss_trace`.

    Args:
        loans: The loans, not pooled.
        stage: Each one's, from `stages`.
        schedule: Their repayments. Its `cap_days` is ignored.
        weighted: Pairs of a weight and a scenario. The weights must add up to one.
        start: Today's pressures.
        sensitivities: How PDs respond to pressure.
        open_ended_days: A loan past maturity is a bullet of this term.

    Returns:
        Each loan's ECL, and the part of it that is owed to the mismatch.

    Raises:
        ValueError: If the weights or stages are wrong, or a stage 2 loan lasts over a century.
    """
    from . import kernels

    weights = checked("a scenario's weight", [each for each, _ in weighted], at_least=0, at_most=1)
    if abs(weights.sum() - 1) > _WEIGHT_ROUNDING:
        raise ValueError(f"the scenarios' weights must add up to 1, not {weights.sum():.7g}")
    stage, schedule, month_ends = _checked_terms(loans, stage, schedule, open_ended_days)
    if len(loans) == 0:
        return CreditLosses(np.zeros(0), np.zeros(0))
    aheads = [outlook(scenario, start, month_ends.size - 1) for _, scenario in weighted]
    terms, paths = Terms.of(loans, start, sensitivities), Paths.of(aheads, sensitivities)
    ecl, mismatch = kernels.loss_rates(terms, stage, schedule.steps, month_ends, weights, paths)
    return CreditLosses(ecl * loans.exposure, mismatch * loans.exposure)


def loss_trace(
    loan: Loans,
    stage: int,
    schedule: Schedule,
    scenario: Scenario,
    start: Pressures,
    sensitivities: Sensitivities,
    *,
    open_ended_days: int = 360,
) -> LossTrace:
    """Work out one loan's ECL in one scenario, month by month.

    The arguments are those of `expected_credit_losses`, for one loan: `loans[i : i + 1]` and
    `schedule[i : i + 1]`.

    Returns:
        Every factor of each month's loss. Stage 3 has one month, certain and not discounted.
    """
    if len(loan) != 1:
        raise ValueError(f"a trace is of one loan, not {len(loan)}")
    _, schedule, month_ends = _checked_terms(loan, stage, schedule, open_ended_days)
    life = max(int(np.searchsorted(month_ends, schedule.days_to_maturity()[0])), 1)
    month = np.arange(1, {1: min(life, YEAR), 2: life, 3: 1}[stage] + 1)
    ahead = outlook(scenario, start, month.size)

    pd = np.ones(1) if stage == 3 else monthly_pds(loan, ahead, sensitivities)[0, month]
    hazards = hazard(pd)
    owed = [1.0, *(schedule.share_owed_after(days)[0] for days in month_ends[month[:-1]])]
    return LossTrace(
        month,
        rate=ahead.rates[loan.currency[0], month],
        dollar_pressure=ahead.dollar_pressure[month],
        own_pressure=ahead.pressure[loan.owes[0], loan.earns[0], month],
        pd=pd,
        hazard=hazards,
        survival=np.append(1.0, 1 - hazards[:-1]).cumprod(),
        covered=covered_shares(loan, ahead)[0, month],
        lgd=monthly_lgds(loan, ahead)[0, month],
        exposure=loan.exposure * owed,
        discount=np.ones(1) if stage == 3 else (1 + loan.interest_rate / YEAR) ** -month,
    )


def _checked_terms(
    loans: Loans, stage: ArrayLike, schedule: Schedule, open_ended_days: int
) -> tuple[Integers, Schedule, Integers]:
    """Return the stages, the schedule to use, and the days to each month's end that counts."""
    if schedule.maturity.size != len(loans) or np.isnat(schedule.maturity).any():
        raise ValueError("the schedule must have a maturity for each loan")
    stage = np.broadcast_to(checked_stages(stage), len(loans)).copy()
    is_past = schedule.maturity <= np.datetime64(schedule.snapshot)
    assumed_end = np.datetime64(schedule.today + timedelta(open_ended_days))
    schedule = replace(
        schedule,
        maturity=np.where(is_past, assumed_end, schedule.maturity),
        payment_months=np.where(is_past, 0, schedule.payment_months),
        cap_days=None,
    )
    month_ends = _month_ends(schedule.today)
    longest = schedule.days_to_maturity()[stage == 2].max(initial=month_ends[YEAR])
    if longest > month_ends[-1]:
        raise ValueError("a loan in stage 2 lasts over a century: give it a term")
    return stage, schedule, month_ends[: np.searchsorted(month_ends, longest) + 1]


def _month_ends(today: date) -> Integers:
    """Return the days to today's date in each month. From a month's end, they are month ends."""
    months = np.datetime64(today, "M") + np.arange(_LONGEST_LIFE + 2)
    starts = (months.astype("datetime64[D]") - np.datetime64(today)).astype(np.int64)
    day = 31 if (today + timedelta(1)).day == 1 else today.day
    return np.minimum(starts[:-1] + day, starts[1:]) - 1
