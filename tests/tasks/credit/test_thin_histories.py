from datetime import date

import pytest
from bank import TODAY, in_days, loan

SCALE = '[credit]\nratings = ["1", "2", "9"]\npd = { 1 = 0.01 }'


def test_cohorts_of_snapshots_end_on_the_runs_date(bank):
    bank.configure(SCALE)
    books = {date(2024, 12, 31): "11", date(2025, 11, 30): "19"}
    rows = [
        loan(at, as_of=day, currency="UYU", rating=rating)
        for day, ratings in books.items()
        for at, rating in enumerate(ratings)
    ]
    bank.load("loans", rows)
    assert bank.analyse()["migration"].probability["cohort", 12, "1"].tolist() == [0.5, 0, 0.5]


def test_a_provision_of_zero_gives_the_floor_aloud(bank):
    bank.configure(SCALE)
    bank.load("loans", [loan(1, currency="UYU", rating="2", provision=0.0)])
    results = bank.analyse()
    assert results["obligor_risk"].pd["1"] == pytest.approx(0.0005)
    assert "nothing is provisioned" in results.warnings


def test_defaults_that_ratings_miss_are_warned_of(bank):
    bank.configure(SCALE)
    bank.load("loans", [loan(1, currency="UYU", rating="1", days_past_due=200)])
    events = [{"date": day, "obligor_id": "1", "rating": "1"} for day in (in_days(-365), TODAY)]
    bank.load("ratings", events)
    results = bank.analyse()
    assert results["migration"].probability["cohort", 12, "1", "9"] == 0
    assert "loans in default but no default in ratings" in results.warnings
