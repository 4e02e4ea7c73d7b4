from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from descalce.models.market.curves import zero_curve
from descalce.models.mismatch.instalments import Schedule
from descalce.models.mismatch.jumps import scenario_jumps
from descalce.models.mismatch.payoff import Legs, earner_legs, exporter_legs
from descalce.models.mismatch.tabulated import compiled_schedule_sums
from descalce.models.mismatch.valuation import (
    Loans,
    Pricing,
    average_life,
    chance_past_strike,
    loan_values,
)
from descalce.models.options import BlackScholes, Kou, Merton, price
from descalce.models.options.formula import value
from descalce.models.options.table import price_table

MERTON, KOU = scenario_jumps(0.12, 0.2066)
PEGGED = Merton(0, 1, 0.0548, 0.2066)
LUMPY = Merton(0.05, 2, 0.3, 0.02)


@pytest.mark.parametrize("model", [MERTON, KOU, PEGGED, Kou(0.1, 3, 0.4, 1.5, 2)])
def test_many_options_at_once_are_within_a_millionth_of_spot(model):
    random, size = np.random.default_rng(0), 60_000
    strike = 40 * np.exp(np.sinh(random.uniform(-6, 6, size)) / 80)
    years = np.exp(random.uniform(-7, 2.3, size))
    strike[:3], years[3:6] = (0, 1e-9, 1e9), 0
    terms = strike, years, *random.uniform(-0.01, 0.3, (2, size)), random.random(size) < 0.5
    assert price_table(model, 10) is not None
    exact = value(model, 40, *(term[:8000] for term in terms)).price
    assert price(model, 40, *terms)[:8000] == pytest.approx(exact, abs=40e-6, rel=0)


def test_a_grid_of_options_keeps_its_shape():
    strikes, years = np.linspace(20, 80, 300)[:, None], np.linspace(0.1, 1, 200)
    grid = price(MERTON, 40, strikes, years, 0.09, 0.04)
    assert grid[::50] == pytest.approx(
        value(MERTON, 40, strikes[::50], years, 0.09, 0.04).price, abs=40e-6
    )


def test_a_model_that_no_table_fits_is_priced_exactly():
    assert price_table(LUMPY, 1) is None
    strikes = np.linspace(20, 200, 50_000)
    exact = value(LUMPY, 40, strikes, 0.1, 0, 0).price
    assert np.array_equal(price(LUMPY, 40, strikes, 0.1, 0, 0), exact)


def random_loans(cap_days):
    random, size = np.random.default_rng(1), 400
    snapshot, traders = date(2025, 12, 31), np.arange(size - 40, size)
    strike = 40 * np.exp(random.normal(0, 0.4, size - 40))
    strike[:3] = 40, 1e-4, 1e7
    legs = [
        earner_legs(np.arange(size - 40), strike, random.random(size - 40) < 0.3),
        exporter_legs(traders, random.uniform(50, 300, 40), np.full(40, 100.0), np.full(40, 2e3)),
    ]
    days = random.integers(-40, 3800, size)
    days[0], days[3] = -5, 5000
    schedule = Schedule(
        np.datetime64(snapshot) + days,
        random.choice([0, 1, 3, 6], size),
        random.choice([0, 0.01, 0.06], size),
        snapshot,
        date(2026, 2, 10),
        cap_days,
    )
    risky = 0.2 * (random.random(size) < 0.05)
    return Loans(Legs.joined(legs), schedule, risky, risky, random.choice([0, 0.05], size))


@pytest.mark.parametrize("cap_days", [None, 360])
@pytest.mark.parametrize("model", [BlackScholes(0.12), MERTON, KOU, PEGGED])
def test_a_book_from_tables_matches_its_plain_twin(model, cap_days):
    curves = (
        zero_curve([30, 1800], rates, ["continuous"] * 2) for rates in ([0.07, 0.1], [0.04, 0.03])
    )
    plain, pricing = random_loans(cap_days), Pricing(model, 40.0, *curves)
    quick = replace(plain, table_years=1 if cap_days else 10)
    exact, found = (loan_values(loans, pricing, with_gamma=True) for loans in (plain, quick))
    notional = np.bincount(plain.legs.loan, np.abs(plain.legs.slope))
    assert not np.array_equal(found.value, exact.value)
    assert np.abs((found.value - exact.value) / notional).max() < 40e-6
    assert np.abs((found.delta - exact.delta) / notional).max() < 1e-5
    assert found.gamma == pytest.approx(exact.gamma, rel=1e-3, abs=1e-6)
    assert found.vega == pytest.approx(exact.vega, rel=1e-3, abs=1e-4)
    assert chance_past_strike(quick, pricing) == pytest.approx(
        chance_past_strike(plain, pricing), abs=1e-5
    )


def test_compiled_and_plain_interest_agree_and_add_up_to_the_average_life():
    loans = random_loans(None)
    interest = loans.schedule.interest(np.full(len(loans.schedule.maturity), 3))
    due = interest.repayments()
    ones = np.ones(interest.capped_days.max() + 1)
    assert compiled_schedule_sums(interest, ones) == pytest.approx(np.bincount(due.loan, due.share))
    # Interest at a rate of one adds up to the years for which each unit is owed.
    assert np.bincount(due.loan, due.share) == pytest.approx(average_life(loans.schedule))


def compiled_average_life(schedule):
    return compiled_schedule_sums(schedule, np.arange(schedule.capped_days.max() + 1) / 360)


@pytest.mark.parametrize("average_life", [average_life, compiled_average_life])
def test_average_life_is_the_mean_of_the_repayments(average_life):
    schedule = random_loans(None).schedule
    due = schedule.repayments()
    assert average_life(schedule) == pytest.approx(
        np.bincount(due.loan, due.share * due.days / 360)
    )
