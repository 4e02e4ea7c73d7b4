import math
from datetime import date

import numpy as np
import pandas as pd
import pytest
from bank import TODAY, in_days, loan

from descalce.tasks.engine.nodes import Skipped

SCALE = '[credit]\nratings = ["A", "B", "D"]\n'
YEAR_AGO, MIDYEAR = date(2024, 12, 31), date(2025, 6, 30)


def events(*rows):
    return pd.DataFrame(rows, columns=["obligor_id", "date", "rating"])


def snapshot(day, **ratings):
    return [loan(name, as_of=day, currency="UYU", rating=r) for name, r in ratings.items()]


def matrix(results, column="probability", method="cohort", months=12):
    return results["migration"].loc[(method, months), column].unstack()


@pytest.fixture
def bank(bank):
    bank.configure(SCALE)
    return bank


@pytest.mark.parametrize("third", [[], [("3", YEAR_AGO, "A"), ("3", MIDYEAR, "NR")]])
def test_one_stays_one_defaults_and_a_withdrawal_changes_nothing(bank, third):
    bank.load(
        "ratings", events(("1", YEAR_AGO, "A"), ("2", YEAR_AGO, "A"), ("2", TODAY, "D"), *third)
    )
    np.testing.assert_array_equal(matrix(bank.analyse()), [[0.5, 0, 0.5], [np.nan] * 3, [0, 0, 1]])


def test_duration_counts_the_time_of_a_withdrawn_borrower(bank):
    bank.load(
        "ratings",
        events(
            ("1", YEAR_AGO, "A"),
            ("2", YEAR_AGO, "A"),
            ("2", in_days(-65), "D"),
            ("3", YEAR_AGO, "A"),
            ("3", in_days(-265), "NR"),
        ),
    )
    results = bank.analyse()
    intensity = 365.25 / (365 + 300 + 100)
    for months in (1, 6, 12):
        found = matrix(results, method="duration", months=months)
        assert found.loc["A", "D"] == pytest.approx(1 - math.exp(-intensity * months / 12))
        assert found.loc["B"].isna().all()
    assert matrix(results, "observations", "duration").loc["A"].tolist() == [0, 0, 1]


def test_of_two_ratings_on_one_day_the_worse_counts(bank):
    bank.load("ratings", events(("1", YEAR_AGO, "A"), ("1", TODAY, "B"), ("1", TODAY, "A")))
    results = bank.analyse()
    assert matrix(results).loc["A"].tolist() == [0, 1, 0]
    assert f'two ratings on one day, and the worse counts: "1" on {TODAY}' in results.warnings


def test_snapshots_give_the_history_of_borrowers_without_ratings(bank):
    bank.load("loans", snapshot(YEAR_AGO, stays="A", late="A", leaves="A", two="A", rated="A"))
    bank.load(
        "loans",
        [
            *snapshot(TODAY, stays="A", two="A", rated="D", new="B"),
            loan("late", currency="UYU", days_past_due=91),
            loan("second", obligor_id="two", currency="UYU", rating="B"),
        ],
    )
    bank.load("ratings", events(("rated", YEAR_AGO, "B"), ("rated", TODAY, "A")))
    counts = matrix(bank.analyse(), "observations")
    assert counts.to_numpy().tolist() == [[1, 1, 1], [1, 0, 0], [0, 0, 0]]


def test_the_clock_of_a_borrower_who_leaves_stops_when_it_was_last_seen(bank):
    bank.load("loans", snapshot(YEAR_AGO, stays="A", leaves="A", returns="A"))
    bank.load("loans", snapshot(MIDYEAR, stays="A", leaves="A"))
    bank.load("loans", snapshot(TODAY, stays="A", returns="B"))
    results = bank.analyse()
    days = 365 + (181 + 1) + 1
    assert results["rating_pd"].loc["A", "borrower_years"] == pytest.approx(days / 365.25)
    assert not matrix(results, "observations", "duration").to_numpy().any()


def test_a_rated_borrower_who_leaves_the_book_leaves_the_count(bank):
    bank.load("loans", snapshot(YEAR_AGO, stays="A", leaves="A"))
    bank.load("loans", snapshot(TODAY, stays="B"))
    bank.load(
        "ratings",
        events(("stays", YEAR_AGO, "A"), ("leaves", YEAR_AGO, "A"), ("stays", TODAY, "B")),
    )
    assert matrix(bank.analyse()).loc["A"].tolist() == [0, 1, 0]


def test_rated_borrowers_who_were_never_in_the_book_are_doubted(bank):
    bank.load("loans", snapshot(TODAY, here="A"))
    bank.load("ratings", events(("here", TODAY, "A"), ("gone", YEAR_AGO, "A")))
    results = bank.analyse()
    assert matrix(results, "observations").loc["A", "A"] == 1
    assert "1 of 2 borrowers with a performing rating are in no loan snapshot" in results.warnings


def test_days_since_the_last_snapshot_are_not_taken_for_survival(bank):
    bank.load("loans", snapshot(TODAY, one="A", two="A"))
    with pytest.raises(Skipped, match="no rating history"):
        bank.analyse(in_days(60))["migration"]
    bank.load("loans", snapshot(YEAR_AGO, one="A", two="B"))
    pd.testing.assert_frame_equal(
        bank.analyse(in_days(60))["migration"].loc["duration"],
        bank.analyse()["migration"].loc["duration"],
    )


def test_ratings_end_at_the_run_until_they_are_too_old(bank):
    bank.load("ratings", events(("1", YEAR_AGO, "A"), ("2", TODAY, "A")))
    recent, stale = bank.analyse(date(2026, 3, 31)), bank.analyse(date(2027, 12, 31))
    assert matrix(recent, "observations", months=1).loc["A", "A"] == 15 + 3
    assert matrix(stale, "observations", months=1).loc["A", "A"] == 12
    assert "taken to end there" in stale.warnings
    assert not recent.warnings


@pytest.mark.parametrize("method", ["cohort", "duration"])
def test_default_absorbs_unless_cures_are_allowed(bank, method):
    bank.load("ratings", events(("1", YEAR_AGO, "D"), ("1", in_days(-30), "B")))
    assert matrix(bank.analyse(), method=method).loc["D"].tolist() == [0, 0, 1]
    bank.configure(SCALE + "allow_cures = true")
    cured = {"cohort": 1, "duration": 1 - math.exp(-365.25 / 335)}[method]
    assert matrix(bank.analyse(), method=method).loc["D", "B"] == pytest.approx(cured)


def test_the_markov_test_sees_ratings_that_remember(bank):
    """Everybody who is downgraded is back within a month, which no Markov chain does for all."""
    bouncing = [(MIDYEAR, "A"), (date(2025, 7, 31), "B"), (date(2025, 8, 31), "A")]
    rows = [(f"a{n}", day, rating) for n in range(200) for day, rating in bouncing]
    rows += [(f"b{n}", day, "B") for n in range(200) for day in (MIDYEAR, TODAY)]
    bank.load("ratings", events(*rows))
    cell = bank.analyse()["markov_test"].loc["A", "B"]
    down, up = 1 / 5, 1 / 7
    assert cell["implied"] == pytest.approx(down / (down + up) * (1 - (1 - down - up) ** 6))
    assert cell["observed"] == 0
    assert not cell["is_consistent"]


def test_a_published_history_with_withdrawals_and_repeated_dates(bank, real_data):
    scale = ["AAA", "AA+", "A+", "BBB+", "BB+", "B+", "CCC+", "D"]
    raw = pd.read_csv(real_data / "credit" / "transitionMatrix_rating_data_raw.csv", dtype=str)
    days = pd.to_datetime(raw["Date"], format="%d-%m-%Y").dt.date
    history = events(*zip(raw["CustomerId"], days, raw["Rating"], strict=True))
    bank.configure(f"[credit]\nratings = {scale}")
    bank.load("ratings", history)
    results = bank.analyse(date(2005, 12, 31))

    expected = pd.DataFrame(0, scale, scale)
    for _, own in history.groupby("obligor_id"):
        worst_last = sorted(
            zip(own["date"], own["rating"], strict=True),
            key=lambda event: (event[0], ["NR", *scale].index(event[1])),
        )
        path = dict(worst_last)
        for year in range(2000, 2006):
            before = ["NR", *(rating for day, rating in path.items() if day.year < year)]
            inside = [rating for day, rating in path.items() if day.year == year]
            first, last = before[-1], "D" if "D" in inside else (before + inside)[-1]
            if first not in ("NR", "D") and last != "NR":
                expected.loc[first, last] += 1
    found = matrix(results, "observations").loc[scale[:-1], scale]
    assert found.to_numpy().tolist() == expected.iloc[:-1].to_numpy().tolist()
    assert "two ratings on one day" in results.warnings

    cells = results["migration"]
    np.testing.assert_allclose(cells["probability"].groupby(level=[0, 1, 2]).sum(), 1)
    assert cells["probability"].between(cells["lower"], cells["upper"]).all()
