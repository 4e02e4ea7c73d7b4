from datetime import date
from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from descalce.models.credit.migration import (
    UNRATED,
    RatingHistory,
    cohort_counts,
    cohort_matrix,
    period_bounds,
)

A, B, D = range(3)
IS_DEFAULT = np.array([False, False, True])
START, MIDDLE, END = date(2023, 12, 31), date(2024, 6, 15), date(2024, 12, 31)


def history(*events):
    borrower, day, state = np.array([(b, d.toordinal(), s) for b, d, s in events]).T
    return RatingHistory(borrower, day, state, END)


def test_an_unobserved_rating_has_no_probabilities_and_default_absorbs():
    counts = cohort_counts(history((0, START, A), (1, START, A), (1, END, D)), IS_DEFAULT, 12)
    expected = [[0.5, 0, 0.5], [np.nan] * 3, [0, 0, 1]]
    np.testing.assert_array_equal(cohort_matrix(counts, IS_DEFAULT), expected)


def test_a_withdrawn_borrower_leaves_the_count_unless_it_defaulted():
    events = history(
        (0, START, A), (0, MIDDLE, UNRATED), (1, START, B), (1, MIDDLE, D), (1, END, UNRATED)
    )
    assert cohort_counts(events, IS_DEFAULT, 12).tolist() == [[0, 0, 0], [0, 0, 1], [0, 0, 0]]


def test_cures_count_only_when_allowed():
    events = history((0, START, D), (0, MIDDLE, B))
    assert cohort_counts(events, IS_DEFAULT, 12)[D].tolist() == [0, 0, 1]
    assert cohort_counts(events, IS_DEFAULT, 12, allow_cures=True)[D].tolist() == [0, 1, 0]


def test_periods_from_a_month_end_are_month_ends():
    bounds = period_bounds(date(2024, 2, 1), date(2024, 4, 30), 1)
    assert bounds == [date(2024, 2, 29), date(2024, 3, 31), date(2024, 4, 30)]
    bounds = period_bounds(date(2024, 1, 30), date(2024, 3, 30), 1)
    assert bounds == [date(2024, 1, 30), date(2024, 2, 29), date(2024, 3, 30)]


@given(
    st.dictionaries(
        st.tuples(st.integers(0, 4), st.dates(date(2023, 1, 1), END)),
        st.sampled_from([A, B, D, UNRATED]),
        min_size=1,
    )
)
def test_counts_equal_following_each_borrower_by_hand(events):
    expected = np.zeros((3, 3), dtype=int)
    bounds = [date(2023, 6, 30), START, date(2024, 6, 30), END]
    for borrower in range(5):
        path = sorted((day, state) for (who, day), state in events.items() if who == borrower)
        for start, end in pairwise(bounds):
            before = [UNRATED] + [state for day, state in path if day <= start]
            inside = [state for day, state in path if start < day <= end]
            first, last = before[-1], (before + inside)[-1]
            if first in (A, B) and D in inside:
                expected[first, D] += 1
            elif UNRATED not in (first, last):
                expected[first, D if first == D else last] += 1
    observed = history(*[(who, day, state) for (who, day), state in events.items()])
    assert cohort_counts(observed, IS_DEFAULT, 6).tolist() == expected.tolist()
