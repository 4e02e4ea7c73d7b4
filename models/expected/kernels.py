"""The compiled loops of the expected view. Importing this imports Numba.

The kernels share one file because Numba's cache does not see a change in another.
"""

import math

import numpy as np
from numba import njit

from ..arrays import Floats, Integers
from ..mismatch.instalments import Steps
from .kernel_inputs import LOWEST_PROBIT, STEPS, STEPS_A_UNIT, Paths, Terms
from .problem_loans import LEAVING

_compiled = njit(nogil=True, cache=True, error_model="numpy")
_inlined = njit(nogil=True, cache=True, error_model="numpy", inline="always")


@_compiled
def add_amounts(
    loans: Terms, performing: Floats, defaulted: Floats, row: Integers, paths: Paths, total: Floats
) -> None:
    """Add each loan's path in the first scenario to `total`, by [amount, row, month].

    Its plain version is `credit.plain_amounts`.
    """
    months, table, factor = total.shape[2], paths.hazard_table[0], paths.pd_factor[0]
    general, pressure = paths.general_shift[0], paths.pressure[0]
    lent_again = _lent_again(loans, performing, defaulted, paths, months)
    hazards, surviving = np.empty(months + 12), np.empty(months + 12)
    for loan in range(row.size):
        currency, at = loans.currency[loan], row[loan]
        owes, earns = loans.owes[loan], loans.earns[loan]
        pledged, cover = loans.collateral_currency[loan], loans.cover[loan]
        calm_probit, slope = loans.calm_probit[loan], loans.own_slope[loan]
        recovery, added, floor = loans.recovery[loan], loans.added[loan], loans.floor[loan]
        for month in range(1, months + 12):
            probit = calm_probit + general[month] + slope * pressure[owes, earns, month]
            hazards[month] = _hazard(probit, table, factor)
            surviving[month] = 1 - hazards[month]

        good, bad, leaving = performing[loan], defaulted[loan], 0.0
        for month in range(months):
            if month > 0:
                defaulting, leaving = good * hazards[month], bad * LEAVING
                good += performing[loan] * lent_again[currency, month] - defaulting
                bad += defaulting - leaving
            survival = 1.0
            for later in range(1, 13):
                survival *= surviving[month + later]
            uncovered = 1 - min(cover * paths.cover_growth[0, pledged, currency, month], 1.0)
            unsecured = 1 - recovery * paths.recovered[0, owes, earns, month]
            lgd = min(max(added + uncovered * unsecured, floor), 1.0)
            total[0, at, month] += good + bad
            total[1, at, month] += bad
            total[2, at, month] += lgd * (bad + good * (1 - survival))
            total[3, at, month] += lgd * leaving
            total[4, at, month] += (bad - defaulted[loan]) * loans.interest_rate[loan] / 12


@_compiled
def _lent_again(
    loans: Terms, performing: Floats, defaulted: Floats, paths: Paths, months: int
) -> Floats:
    """Return what leaves the book over today's performing loans, by [currency, month]."""
    table, factor, pressure = paths.hazard_table[0], paths.pd_factor[0], paths.pressure[0]
    currencies = pressure.shape[0]
    shares, good = np.zeros((currencies, months)), performing.copy()
    lent, bad = np.zeros(currencies), np.zeros(currencies)
    for loan in range(good.size):
        lent[loans.currency[loan]] += performing[loan]
        bad[loans.currency[loan]] += defaulted[loan]
    for month in range(1, months):
        for currency in range(currencies):
            if lent[currency] > 0:
                shares[currency, month] = bad[currency] * LEAVING / lent[currency]
            bad[currency] *= 1 - LEAVING
        general = paths.general_shift[0, month]
        for loan in range(good.size):
            currency = loans.currency[loan]
            shift = (
                general
                + loans.own_slope[loan] * pressure[loans.owes[loan], loans.earns[loan], month]
            )
            defaulting = good[loan] * _hazard(loans.calm_probit[loan] + shift, table, factor)
            good[loan] += performing[loan] * shares[currency, month] - defaulting
            bad[currency] += defaulting
    return shares


@_compiled
def loss_rates(
    loans: Terms,
    stages: Integers,
    steps: Steps,
    month_ends: Integers,
    weights: Floats,
    paths: Paths,
) -> tuple[Floats, Floats]:
    """Return the ECL and the mismatch's part of it, as shares of each loan's exposure.

    Its plain version is `ecl.loss_trace`.
    """
    ecl, mismatch = np.zeros(stages.size), np.zeros(stages.size)
    owed = np.empty(month_ends.size)
    for loan in range(ecl.size):
        stage = stages[loan]
        most = 1 if stage == 3 else 12 if stage == 1 else month_ends.size - 1
        months = _discounted_balances(
            steps, loan, month_ends, most, 1 / (1 + loans.interest_rate[loan] / 12), owed
        )
        currency, owes, earns = loans.currency[loan], loans.owes[loan], loans.earns[loan]
        pledged = loans.collateral_currency[loan]
        calm_probit, slope, cover = (
            loans.calm_probit[loan],
            loans.own_slope[loan],
            loans.cover[loan],
        )
        recovery, added, floor = loans.recovery[loan], loans.added[loan], loans.floor[loan]

        for path in range(weights.size):
            table, factor = paths.hazard_table[path], paths.pd_factor[path]
            # The same loan with no mismatch is followed beside it.
            loss, survival, matched_loss, matched_survival = 0.0, 1.0, 0.0, 1.0
            for month in range(1, months + 1):
                uncovered = 1 - min(cover * paths.cover_growth[path, pledged, currency, month], 1.0)
                probit = calm_probit + paths.general_shift[path, month]
                at_stake = 1.0 if stage == 3 else owed[month]

                hazard = 1.0 if stage == 3 else _hazard(probit, table, factor)
                lgd = min(max(added + uncovered * (1 - recovery), floor), 1.0)
                matched_loss += matched_survival * hazard * lgd * at_stake
                matched_survival *= 1 - hazard
                if earns == owes:
                    continue

                shift = slope * paths.pressure[path, owes, earns, month]
                if stage != 3 and shift != 0:
                    hazard = _hazard(probit + shift, table, factor)
                unsecured = 1 - recovery * paths.recovered[path, owes, earns, month]
                lgd = min(max(added + uncovered * unsecured, floor), 1.0)
                loss += survival * hazard * lgd * at_stake
                survival *= 1 - hazard

            if earns == owes:
                loss = matched_loss
            ecl[loan] += weights[path] * loss
            mismatch[loan] += weights[path] * (loss - matched_loss)
    return ecl, mismatch


@_inlined
def _hazard(probit: float, table: Floats, pd_factor: float) -> float:
    position = (probit - LOWEST_PROBIT) * STEPS_A_UNIT
    if 0 <= position < STEPS:
        step = int(position)
        x = position - step
        hazard = ((table[step, 0] * x + table[step, 1]) * x + table[step, 2]) * x + table[step, 3]
        if not math.isnan(hazard):
            return hazard
    pd = pd_factor * math.erfc(-probit / math.sqrt(2)) / 2
    return -math.expm1(math.log1p(-pd) / 12) if pd < 1 else 1.0


@_compiled
def _discounted_balances(
    steps: Steps, loan: int, month_ends: Integers, most: int, monthly_discount: float, owed: Floats
) -> int:
    """Fill `owed`, from month 1, with the discounted share owed at each month's start.

    Return the loan's months, `most` at most.
    """
    starts, due_month, left = steps.month_starts, steps.first_month[loan], steps.payments[loan]
    balance, principal, discount = 1.0, steps.first_share[loan], 1.0
    for month in range(1, most + 1):
        discount *= monthly_discount
        owed[month] = balance * discount
        while (
            min(starts[due_month] + steps.day[loan], starts[due_month + 1] - 1) <= month_ends[month]
        ):
            left -= 1
            if left == 0:
                return month
            balance -= principal
            principal *= 1 + steps.rate[loan]
            due_month += steps.months[loan]
    return most
