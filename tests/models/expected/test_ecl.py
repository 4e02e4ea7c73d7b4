from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from made_up_loans import STRAINED, random_loans, random_schedule

from descalce.models.expected import (
    Loans,
    Pressures,
    Scenario,
    Sensitivities,
    expected_credit_losses,
)
from descalce.models.expected.ecl import loss_trace
from descalce.models.expected.staging import stages
from descalce.models.mismatch.instalments import Schedule

TODAY, SLOPES, CALM, NAN = date(2026, 11, 30), Sensitivities(), Pressures.calm(), np.nan
BASE = [(1.0, Scenario())]
WEIGHTED = [
    (0.5, Scenario()),
    (0.3, Scenario({1: 0.6, 2: 0.2}, collateral_change=-0.2)),
    (0.1, Scenario({1: [0.5, 3.0]}, pd_factor=4)),
    (0.1, Scenario({1: -0.3}, index_path=[0.1])),
]


def due(maturity, months=0, rate=0.0):
    dates = np.array([maturity], "datetime64[D]")
    return Schedule(dates, np.array([months]), np.array([rate]), TODAY, TODAY)


def losses(stage, schedule, weighted=BASE, **terms):
    loan = Loans.of(100, **{"pd": 0.1, "lgd": 0.4, **terms})
    return expected_credit_losses(loan, stage, schedule, weighted, CALM, SLOPES)


@pytest.mark.parametrize(
    ("stage", "maturity", "ecl"),
    [
        (1, "2029-11-30", 40 * 0.1),
        (1, "2027-05-31", 40 * (1 - 0.9**0.5)),
        (1, "2026-12-01", 40 * (1 - 0.9 ** (1 / 12))),
        (2, "2029-11-30", 40 * (1 - 0.9**3)),
        (2, "2020-01-01", 40 * 0.1),
        (3, "2029-11-30", 40),
    ],
)
def test_a_bullet_with_no_interest(stage, maturity, ecl):
    assert losses(stage, due(maturity)).ecl == pytest.approx([ecl])


def test_an_annuity_is_discounted_at_its_rate():
    hazard, payment = 1 - 0.9 ** (1 / 12), 100 * 0.01 / (1 - 1.01**-24)
    balance, total = 100, 0
    for month in range(1, 25):
        total += (1 - hazard) ** (month - 1) * hazard * 0.4 * balance / 1.01**month
        balance = balance * 1.01 - payment
    assert losses(2, due("2028-11-30", 1, 0.01), interest_rate=0.12).ecl == pytest.approx([total])


def test_a_defaulted_loan_s_recovery_shrinks_in_a_devaluation():
    weighted = [(0.9, Scenario()), (0.1, Scenario({1: 1.0}, pass_through=0))]
    found = losses(3, due("2029-11-30"), weighted, currency=1, earns=0, defaulted=True)
    assert (found.ecl, found.mismatch) == (pytest.approx([0.9 * 40 + 0.1 * 70]), pytest.approx([3]))


def random_book(seed, today=TODAY, count=120):
    random = np.random.default_rng(seed)
    loans = random_loans(count, random)
    loans.pd[:4] = 0, 1, 1e-12, 0.97
    return loans, random.choice([1, 2, 2, 3], count), random_schedule(loans, random, today)


@pytest.mark.parametrize("today", [TODAY, date(2027, 1, 30), date(2028, 2, 15)])
def test_the_kernel_agrees_with_the_trace(today):
    loans, stage, schedule = random_book(today.day, today, count=30)
    plain = [
        sum(
            weight
            * loss_trace(loans[row], stage[row][0], schedule[row], scenario, STRAINED, SLOPES)
            .columns()["loss"]
            .sum()
            for weight, scenario in WEIGHTED
        )
        for row in np.arange(30)[:, None]
    ]
    found = expected_credit_losses(loans, stage, schedule, WEIGHTED, STRAINED, SLOPES)
    assert found.ecl == pytest.approx(plain, rel=1e-7)


def test_the_mismatch_s_part_is_what_a_matched_borrower_would_not_lose():
    loans, stage, schedule = random_book(1)
    loans = replace(loans, pd_basis=loans.pd_basis * 0)
    found, matched = (
        expected_credit_losses(each, stage, schedule, WEIGHTED, STRAINED, SLOPES)
        for each in (loans, replace(loans, earns=loans.currency))
    )
    assert found.mismatch == pytest.approx(found.ecl - matched.ecl)
    assert found.mismatch.sum() > 0
    assert not matched.mismatch.any()


def test_a_loan_s_loss_depends_on_no_other_and_is_in_proportion_to_its_size():
    loans, stage, schedule = random_book(2)
    whole = expected_credit_losses(loans, stage, schedule, WEIGHTED, STRAINED, SLOPES)
    halves = replace(loans, exposure=loans.exposure / 2)
    for rows in (slice(0, 0), slice(0, 7), slice(7, None)):
        terms = halves[rows], stage[rows], schedule[rows]
        part = expected_credit_losses(*terms, WEIGHTED, STRAINED, SLOPES)
        assert 2 * part.ecl == pytest.approx(whole.ecl[rows], rel=1e-12)


@pytest.mark.parametrize(
    ("stage", "maturity", "weights", "message"),
    [
        (1, "2029-11-30", (0.9, 0.2), "add up to 1, not 1.1"),
        (1, "2029-11-30", (), "add up to 1, not 0"),
        (1, "2029-11-30", (1.5, -0.5), "at least 0"),
        (4, "2029-11-30", (1,), "1, 2 or 3, not 4"),
        (2, "9999-12-31", (1,), "over a century"),
        (2, "NaT", (1,), "a maturity for each loan"),
    ],
)
def test_wrong_terms_are_refused(stage, maturity, weights, message):
    with pytest.raises(ValueError, match=message):
        losses(stage, due(maturity), [(weight, Scenario()) for weight in weights])


@pytest.mark.parametrize(
    ("defaulted", "days", "pd", "original", "stated", "stage"),
    [
        (False, NAN, 0.5, NAN, NAN, 1),
        (False, 30, 0.29, 0.1, NAN, 1),
        (False, 31, 0.1, 0.1, NAN, 2),
        (False, 0, 0.3, 0.1, NAN, 2),
        (False, 0, 0, 0, NAN, 1),
        (True, 0, 0.1, 0.1, NAN, 3),
        (True, 200, 1, 0.1, 1, 1),
    ],
)
def test_stages(defaulted, days, pd, original, stated, stage):
    assert stages(defaulted, days, pd, original, stated=stated, pd_multiple=3) == stage
