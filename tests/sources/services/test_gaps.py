from datetime import date, timedelta
from itertools import pairwise

from central_banks import weekdays
from hypothesis import given, settings
from hypothesis import strategies as st

from descalce.sources.services.gaps import covering_spans, history, overdue_weekdays
from descalce.sources.services.service import Span

YEAR = Span(date(2025, 1, 1), date(2025, 12, 31))


def overdue_without(*absent):
    return overdue_weekdays(YEAR, set(weekdays(*YEAR)) - set(absent), recheck_days=10)


def test_an_old_short_gap_is_a_holiday():
    assert overdue_without(*weekdays(date(2025, 4, 17), date(2025, 4, 22))) == []


def test_a_recent_gap_is_asked_for_again():
    assert overdue_without(date(2025, 12, 19), date(2025, 12, 22)) == [
        date(2025, 12, 19),
        date(2025, 12, 22),
    ]
    assert overdue_without(date(2025, 12, 19)) == []


def test_a_missing_week_is_never_a_holiday():
    week = weekdays(date(2025, 4, 14), date(2025, 4, 18))
    assert overdue_without(*week) == week


def test_the_last_days_asked_for_are_no_holiday_for_having_later_fixings():
    stored = {*weekdays(YEAR.first, date(2025, 12, 29)), date(2026, 6, 1)}
    assert overdue_weekdays(YEAR, stored, 10) == [date(2025, 12, 30), date(2025, 12, 31)]


def test_history_reaches_back_to_older_fixings():
    assert history(YEAR.last, 4, []).first == date(2021, 12, 31)
    assert history(YEAR.last, 4, [date(2009, 1, 5), date(2010, 1, 5)]).first == date(2010, 1, 5)


def test_distant_gaps_are_separate_requests():
    days = [date(2024, 1, 1), date(2024, 3, 1), date(2025, 1, 1)]
    assert covering_spans(days, None) == [Span(days[0], days[1]), Span(days[2], days[2])]


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.sets(st.integers(0, 800)), st.integers(1, 400))
def test_spans_cover_each_day_once_within_the_limit(offsets, longest):
    days = [YEAR.first + timedelta(offset) for offset in sorted(offsets)]
    spans = covering_spans(days, longest)
    assert all(any(span.covers(day) for span in spans) for day in days)
    assert all(span.days <= longest and {*span} <= {*days} for span in spans)
    assert all(earlier.last < later.first for earlier, later in pairwise(spans))
