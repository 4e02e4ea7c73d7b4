"""A loan's own PD, the history that an estimate needs, and its factor by segment."""

import math
from datetime import date

import numpy as np
import pytest
from bank import TODAY, fixings, in_days, loan
from scipy import stats

from descalce.tasks.engine.nodes import Skipped
from descalce.tasks.state.credit.groups import PerformingBook

NO_PDS = 'ratings = ["1", "2", "9"]'
YEAR_AGO = date(2024, 12, 31)


@pytest.mark.parametrize(
    ("start", "source"), [(YEAR_AGO, "duration"), (date(2025, 1, 1), "reference")]
)
@pytest.mark.parametrize("dataset", ["ratings", "loans"])
def test_an_estimate_needs_twelve_months(bank, analyse, dataset, start, source):
    if dataset == "loans":
        bank.load("loans", [loan(n, as_of=start, currency="UYU") for n in range(100)])
    else:
        events = [{"obligor_id": str(n), "date": start, "rating": "A"} for n in range(100)]
        bank.load("ratings", [*events, events[0] | {"date": TODAY}])
    results = analyse(*[{}] * 100, scale="")
    assert results["rating_pd"].borrower_years["A"] > 99
    assert results["rating_pd"].pd_source["A"] == source
    assert results["segment_pd"].empty == (source == "reference")


def test_a_loans_own_pd_overrides_its_ratings_its_groups_and_the_floor(analyse):
    results = analyse(
        {"group_id": "g", "pd": 0.0001, "rating": "B"},
        {"group_id": "g", "balance": 3000.0},
        {"group_id": "g", "pd": 0.2},
        {"group_id": "h", "pd": 0.001},
        {"group_id": "h", "rating": "B"},
        {"rating": "D", "pd": 0.3},
    )
    loans, pds = results["loan_credit"], [0.0001, 0.2, 0.2, 0.001, 0.05]
    assert loans.pd.tolist() == [*pds, 1]
    assert loans.pd_source.tolist()[:5] == ["loan"] * 4 + ["pinned"]
    assert results.run.get(PerformingBook).pd_sources.tolist() == ["loan"] * 4 + ["pinned"]
    assert set(results["obligor_risk"].rating) == {"B"}
    expected = 450 * np.array([1, 3, 1, 1, 1]) * pds
    assert results["obligor_risk"].expected_loss.tolist() == pytest.approx(expected)
    np.testing.assert_allclose(results["credit_loss"].expected_loss, expected.sum())


def test_own_pds_need_no_ratings_and_may_be_certain(analyse):
    own = [{"rating": "1", "pd": pd, "maturity_date": in_days(900)} for pd in (0.0, 1.0, 0.5)]
    results = analyse(*own, scale=NO_PDS)
    losses = results["credit_loss"]
    np.testing.assert_allclose(losses.expected_loss, 675)
    np.testing.assert_allclose(losses.loc[["default_mode", "creditmetrics"], "var"], 900)
    assert results["obligor_risk"].es_contribution.tolist() == pytest.approx([0, 450, 450])
    assert results["credit_book"].assumed_pd_exposure.sum() == 0
    assert results["loan_credit"].irb_risk_weight.notna().all()
    with pytest.raises(Skipped, match="no PD for 2:"):
        analyse(*own, {"rating": "2"}, scale=NO_PDS)["credit_loss"]


def test_an_unrated_loan_takes_the_mean_of_own_pds(analyse):
    own = [{"rating": "1", "pd": 0.02}, {"rating": "2", "pd": 0.04}]
    assert analyse(*own, {"rating": "NR"}, scale=NO_PDS)["loan_credit"].pd["2"] == pytest.approx(
        0.03
    )


def test_creditmetrics_rescales_the_ratings_row_to_an_own_pd(analyse):
    """A fifth of survivors go from A to B, where a spread of 10% for one year costs 1 − e^−0.1."""
    settings = """reference_matrix = { A = { A = 0.76, B = 0.19, D = 0.05 } }
    spreads = { A = 0.0, B = 0.1 }"""
    own = {"pd": 0.3, "maturity_date": in_days(720), "interest_rate": 0.0}
    mean = analyse(own, settings=settings)["credit_loss"].expected_loss["creditmetrics", 0.99]
    assert mean == pytest.approx(0.3 * 450 + 0.7 * 0.2 * 1000 * (1 - math.exp(-0.1)))


def test_thousands_of_distinct_pds_keep_the_mean_and_the_variance(analyse):
    pds = np.append(np.geomspace(1e-4, 0.4, 3000), [0, 1])
    losses = analyse(*({"pd": pd} for pd in pds))["credit_loss"].xs(0.99, level="confidence")
    np.testing.assert_allclose(losses.expected_loss, 450 * pds.sum())
    factor = np.linspace(-8, 8, 401)
    given = stats.norm.cdf((stats.norm.ppf(pds)[:, None] - 0.2**0.5 * factor) / 0.8**0.5)
    square = given.sum(axis=0) ** 2 + (given * (1 - given)).sum(axis=0)
    sd = math.sqrt(square @ stats.norm.pdf(factor) * 0.04 - pds.sum() ** 2)
    assert losses.capital["normal"] == pytest.approx(450 * sd * stats.norm.ppf(0.99), rel=0.001)


def load_year(bank, cells, leave=False, settings=""):
    """Each cell is its loans' columns, its borrowers, and how many of them default by today.

    With `leave`, those default at midyear and are gone today.
    """
    bank.configure(f"[credit]\n{NO_PDS}\n{settings}")
    bank.load("fx", fixings([40.0]))
    for day in (YEAR_AGO, date(2025, 6, 30), TODAY):
        rows = []
        for cell, (columns, borrowers, defaults) in enumerate(cells):
            for n in range(defaults if leave and day == TODAY else 0, borrowers):
                in_default = {"rating": "9"} if n < defaults and day > YEAR_AGO else {}
                own = {"currency": "UYU", "rating": "1"} | columns | in_default
                rows.append(loan(f"{cell}-{n}", as_of=day, **own))
        bank.load("loans", rows)


def days(borrowers, defaults):
    return 365 * (borrowers - defaults) + 181 * defaults


@pytest.mark.parametrize("leave", [False, True])
def test_estimated_pds_are_scaled_by_segment_and_mismatch(bank, leave):
    cells = [
        ({"segment": "firms"}, 100, 2),
        ({"segment": "firms", "currency": "USD"}, 50, 20),
        ({"segment": "homes", "currency": "USD", "income_currency": "USD"}, 200, 8),
    ]
    load_year(bank, cells, leave)
    results = bank.analyse()
    spent, defaults = np.array([days(*cell[1:]) for cell in cells]), np.array([2, 20, 8])
    expected = 30 * spent / spent.sum()
    factors = (defaults + 10) / (expected + 10)
    table = results["segment_pd"]
    assert table.index.tolist() == [("firms", False), ("firms", True), ("homes", False)]
    np.testing.assert_allclose(table.to_numpy().T, [defaults, expected, factors])
    estimate = 1 - math.exp(-30 * 365.25 / spent.sum())
    loans = results["loan_credit"].loc[["0-49", "1-49", "2-49"]]
    assert loans.pd.tolist() == pytest.approx(estimate * factors)
    assert set(loans.pd_source) == {"duration"}


def test_a_segment_is_not_charged_twice_for_its_worse_ratings(bank):
    load_year(bank, [({"segment": "a"}, 100, 1), ({"segment": "b", "rating": "2"}, 100, 30)])
    assert bank.analyse()["segment_pd"].factor.tolist() == [1, 1]


def test_pinned_and_own_pds_are_not_scaled(bank):
    cells = [
        ({"segment": "a"}, 100, 1),
        ({"segment": "b", "pd": 0.07}, 100, 30),
        ({"segment": "b", "rating": "2"}, 1, 0),
    ]
    load_year(bank, cells, settings="pd = { 2 = 0.2 }")
    results = bank.analyse()
    assert results["segment_pd"].factor["b", False] > 1.5
    assert results["loan_credit"].pd[["1-99", "2-0"]].tolist() == [0.07, 0.2]


def test_a_former_borrowers_segment_may_come_from_obligors(bank):
    load_year(bank, [({}, 100, 2), ({}, 100, 20)], leave=True)
    for day, first in ((YEAR_AGO, (0, 0)), (TODAY, (2, 20))):
        ids = [(cell, n) for cell in (0, 1) for n in range(first[cell], 100)]
        bank.load(
            "obligors",
            [{"as_of": day, "obligor_id": f"{c}-{n}", "segment": "ab"[c]} for c, n in ids],
        )
    assert bank.analyse()["segment_pd"].defaults.to_dict() == {("a", False): 2, ("b", False): 20}


def test_defaults_from_before_segments_were_recorded_flatter_no_segment(bank):
    load_year(bank, [({}, 100, 20)], leave=True)
    today = {"currency": "UYU", "rating": "1", "segment": "a"}
    bank.load("loans", [loan(f"0-{n}", **today) for n in range(20, 100)])
    assert bank.analyse()["segment_pd"].factor.to_dict() == {("a", False): 1}


def test_pooled_rows_say_nothing_of_migration(bank):
    load_year(bank, [({}, 40, 4), ({"pooled_borrowers": 500}, 10, 5)])
    bank.load("ratings", [{"obligor_id": "1-9", "date": YEAR_AGO, "rating": "1"}])
    results = bank.analyse()
    assert results["rating_pd"].borrower_years["1"] == pytest.approx(days(40, 4) / 365.25)
    assert results["migration"].observations["duration", 12, "1", "9"] == 4
