from datetime import date, timedelta

import numpy as np
import pytest
from dateutil.relativedelta import relativedelta
from hypothesis import given, settings
from hypothesis import strategies as st

from descalce.models.mismatch.instalments import Schedule
from descalce.models.mismatch.valuation import average_life, left_after


def schedule(maturity, months, rate, snapshot, today=None, cap=None):
    arrays = np.array([maturity], "datetime64[D]"), np.array([months]), np.array([float(rate)])
    return Schedule(*arrays, snapshot, today or snapshot, cap)


def by_ledger(maturity, months, rate, snapshot, today, cap):
    """Step through the calendar and the balance, one payment at a time."""
    dates = [maturity]
    while months and (earlier := maturity - relativedelta(months=months * len(dates))) > snapshot:
        dates.insert(0, earlier)
    payment = rate / (1 - (1 + rate) ** -len(dates)) if rate else 1 / len(dates)
    owed, due = 1.0, {}
    for day in dates:
        principal = payment - owed * rate
        owed -= principal
        days = min(max((day - today).days, 0), cap or 10**6)
        due[days] = due.get(days, 0) + principal
    return due


@settings(derandomize=True, max_examples=400, deadline=None)
@given(
    snapshot=st.dates(date(2023, 1, 1), date(2025, 1, 1)) | st.just(date(2024, 2, 29)),
    term=st.integers(-100, 2000),
    months=st.sampled_from([0, 1, 3, 7, 12]),
    rate=st.sampled_from([0, 0.01, 0.05, -0.002]),
    age=st.integers(0, 100),
    cap=st.sampled_from([None, 1, 45, 360]),
)
def test_repayments_match_a_ledger(snapshot, term, months, rate, age, cap):
    terms = (snapshot + timedelta(term), months, rate, snapshot, snapshot + timedelta(age), cap)
    due, found = schedule(*terms).repayments(), {}
    for days, share in zip(due.days.tolist(), due.share, strict=True):
        found[days] = found.get(days, 0) + share
    assert found == pytest.approx(by_ledger(*terms))


def test_a_payment_on_the_snapshots_day_is_already_made_but_one_since_is_owed():
    due = schedule(date(2026, 3, 31), 1, 0, date(2025, 12, 31), date(2026, 2, 10)).repayments()
    assert due.days.tolist() == [0, 18, 49]
    assert due.share == pytest.approx([1 / 3] * 3)


def test_a_century_at_a_ruinous_rate_does_not_overflow():
    due = schedule(date(2125, 12, 31), 1, 1.0, date(2025, 12, 31)).repayments()
    assert due.share[-2:] == pytest.approx([0.25, 0.5])
    assert due.share.sum() == pytest.approx(1)


@pytest.mark.parametrize("rate", [0, 1e-9, 0.03, -0.005, 0.55])
def test_what_is_left_after_a_year_follows_the_ledger(rate):
    terms = (date(2030, 11, 25), 3, rate, date(2025, 12, 31), date(2026, 1, 20))
    days, shares = np.array([*by_ledger(*terms, cap=None).items()]).T
    assert average_life(schedule(*terms)) == pytest.approx(shares @ days / 360)
    share, life = left_after(schedule(*terms), 360)
    later = days > 360
    assert share == pytest.approx(shares[later].sum())
    assert life == pytest.approx(np.average(days[later] / 360 - 1, None, shares[later]))


@pytest.mark.parametrize(("years", "owed"), [(0, 0), (1, 0), (3, 1)])
def test_a_bullet_is_owed_whole_until_it_matures(years, owed):
    bullet = schedule(date(2025, 12, 31) + timedelta(360 * years), 0, 0, date(2025, 12, 31))
    assert average_life(bullet) == [years]
    assert left_after(bullet, 360) == ([owed], [owed * (years - 1)])


@pytest.mark.parametrize(("rate", "owed"), [(-0.9 / 12, (1 - 0.9 / 12) ** 11), (10 / 12, 1)])
def test_an_annuity_of_centuries_does_not_overflow(rate, owed):
    """Its principal is a geometric series from the first payment on, or from the last back."""
    today, maturity = date(2025, 12, 31), date(3025, 12, 31)
    loan, steps = schedule(maturity, 1, rate, today), np.arange(600)
    start, sign = (today + relativedelta(months=1), 1) if rate < 0 else (maturity, -1)
    ends = [start + relativedelta(months=sign * int(step), day=31) for step in steps]
    years = np.average(
        [(end - today).days / 360 for end in ends], None, (1 + rate) ** (sign * steps)
    )
    assert left_after(loan, 360)[0] == pytest.approx(owed)
    assert average_life(loan) == pytest.approx(years)
