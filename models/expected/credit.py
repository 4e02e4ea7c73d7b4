"""Defaults, allowances and charges over three years, on a book of constant size."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from ..arrays import Booleans, Floats, Integers
from .kernel_inputs import Paths, Terms
from .loans import Loans
from .pools import distinct, pooled_with_places
from .pressure import Pressures
from .problem_loans import LEAVING
from .response import Sensitivities, hazard, monthly_lgds, monthly_pds
from .scenarios import YEAR, Outlook, Scenario, outlook

PATH_MONTHS = 36
_WORTH_COMPILING = 200
WORTH_COMPILING_ONCE = 10_000


@dataclass(frozen=True)
class CreditPath:
    """Arrays have a row for each currency, segment and mismatch, and amounts a column for each
    month from 0 to 36. Amounts are at today's rates: over a spot rate, they are in its currency.

    Attributes:
        currency, segment, mismatched: What each row is.
        exposure: Performing and defaulted loans together.
        defaulted: Those in default.
        allowance: Aₜ. In month 0, a currency's is shared in proportion to what each row needs.
        charge: The month's Aₜ − Aₜ₋₁, plus the loss on what left the book.
        lost_interest: The month's interest on the defaulted loans beyond today's.
        ahead: The scenario's rates and pressures.
        calm_loss: The performing loans' expected loss in a year with no pressure.
    """

    currency: Integers
    segment: Integers
    mismatched: Booleans
    exposure: Floats
    defaulted: Floats
    allowance: Floats
    charge: Floats
    lost_interest: Floats
    ahead: Outlook
    calm_loss: float

    @property
    def rates(self) -> Floats:
        """Each row's Sₜ/S₀, which takes an amount to the local money of its month."""
        return self.ahead.rates[self.currency, : PATH_MONTHS + 1]

    @property
    def credit_loss(self) -> Floats:
        """The charge at its month's rate."""
        return self.charge * self.rates


@dataclass(frozen=True)
class CreditBook:
    """A book that is ready for any number of scenarios: it keeps the work that they share.

    Attributes:
        loans: The whole book. Pool a large one first, with `pooled`.
        start: Today's pressures.
        sensitivities: How PDs respond to them.
        compiled_from: How many loans repay loading the compiled code. Raise it for few paths.
    """

    loans: Loans
    start: Pressures
    sensitivities: Sensitivities
    compiled_from: int = _WORTH_COMPILING

    def path(self, scenario: Scenario) -> CreditPath:
        """Follow the book for 36 months.

        Each month, with P performing and N in default, Pₜ₋₁·hₜ defaults and Nₜ₋₁/12 leaves,
        losing LGDₜ. What leaves is lent again in its currency, in the proportions of today's
        performing loans. The allowance is LGDₜ·(Nₜ + Pₜ × the chance of default in the next twelve
        months). It starts, by currency, at the lesser of the provisions held and that with no
        shock: a shortfall is charged in month 1, and an excess is never released.

        Args:
            scenario: What happens.

        Returns:
            The amounts by currency, segment, mismatch and month.
        """
        ahead = outlook(scenario, self.start, PATH_MONTHS + YEAR)
        exposure, defaulted, allowance, written_off, lost_interest = self._amounts(ahead)
        allowance[:, 0] = self._opening_allowance
        rows = self.loans[self._rows[0]]
        return CreditPath(
            rows.currency,
            rows.segment,
            rows.mismatched,
            exposure,
            defaulted,
            allowance,
            np.diff(allowance, prepend=allowance[:, :1]) + written_off,
            lost_interest,
            ahead,
            self._calm_loss,
        )

    def _amounts(self, ahead: Outlook) -> Floats:
        """Return `plain_amounts` summed by row."""
        loans, (first, row) = self.loans, self._rows
        total = np.zeros((5, first.size, PATH_MONTHS + 1))
        if len(loans) < self.compiled_from:
            amounts = plain_amounts(loans, ahead, self.sensitivities)
            np.add.at(total.swapaxes(0, 1), row, amounts.swapaxes(0, 1))
        else:
            from .kernels import add_amounts

            paths = Paths.of([ahead], self.sensitivities)
            add_amounts(self._terms, *_by_standing(loans), row, paths, total)
        return total

    @cached_property
    def _rows(self) -> tuple[Integers, Integers]:
        return distinct(self.loans.currency, self.loans.segment, self.loans.mismatched)

    @cached_property
    def _terms(self) -> Terms:
        return Terms.of(self.loans, self.start, self.sensitivities)

    @cached_property
    def _opening_allowance(self) -> Floats:
        no_shock = outlook(Scenario(), self.start, PATH_MONTHS + YEAR)
        _, _, needed, _, _ = self._amounts(no_shock)[..., 0]
        currency, count = self.loans.currency[self._rows[0]], self.start.currencies
        total = np.bincount(currency, needed, count)
        held = np.bincount(self.loans.currency, self.loans.provision, count)
        return needed * np.divide(held, total, out=np.ones(count), where=total > held)[currency]

    @cached_property
    def _calm_loss(self) -> float:
        lgd = monthly_lgds(self.loans, outlook(Scenario(), self.start, 0))[:, 0]
        performing, _ = _by_standing(self.loans)
        return float(np.sum(performing * ndtr(self._terms.calm_probit) * lgd))


def losses_by_loan(
    loans: Loans, start: Pressures, sensitivities: Sensitivities, scenario: Scenario
) -> Floats:
    """Share the whole credit loss among the loans: each pool's, in proportion to exposure."""
    pools, place = pooled_with_places(loans)
    apart = replace(pools, segment=np.arange(len(pools)))
    path = CreditBook(apart, start, sensitivities, WORTH_COMPILING_ONCE).path(scenario)
    lost = np.bincount(path.segment, path.credit_loss.sum(axis=1))
    return loans.exposure * (lost / np.where(pools.exposure > 0, pools.exposure, 1))[place]


def plain_amounts(loans: Loans, ahead: Outlook, sensitivities: Sensitivities) -> Floats:
    """Return five amounts by [amount, loan, month]: exposure, the defaulted part, the allowance,
    the loss on what left the book, and the interest lost.
    """
    hazards = hazard(monthly_pds(loans, ahead, sensitivities))
    lgds = monthly_lgds(loans, ahead)
    good, first_bad = _by_standing(loans)
    bad = first_bad
    lent_today = np.bincount(loans.currency, good)[loans.currency]
    new_share = good / np.where(lent_today > 0, lent_today, 1)
    leaving, amounts = np.zeros(len(loans)), []
    for month in range(PATH_MONTHS + 1):
        if month > 0:
            defaulting, leaving = good * hazards[:, month], bad * LEAVING
            lent_again = np.bincount(loans.currency, leaving)[loans.currency] * new_share
            good, bad = good - defaulting + lent_again, bad + defaulting - leaving
        next_year_pd = 1 - (1 - hazards[:, month + 1 : month + 1 + YEAR]).prod(axis=1)
        allowance = lgds[:, month] * (bad + good * next_year_pd)
        lost_interest = (bad - first_bad) * loans.interest_rate / YEAR
        amounts.append((good + bad, bad, allowance, lgds[:, month] * leaving, lost_interest))
    return np.stack(amounts, axis=-1)


def _by_standing(loans: Loans) -> tuple[Floats, Floats]:
    """Return the performing exposure and the defaulted one."""
    return loans.exposure * ~loans.defaulted, loans.exposure * loans.defaulted
