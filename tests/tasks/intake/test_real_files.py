"""Publishers' own files, against figures checked at their sources."""

import csv
import math

import numpy as np
import pytest

from descalce.settings.sections.fixings import Fixings
from descalce.sources.mapping import Mapping
from descalce.tasks.intake.acceptance import accept_file
from descalce.tasks.state.market.screening import screen_fixings
from descalce.warehouse.datasets import CURVES, FX, LOANS, RATINGS


@pytest.fixture
def load(real_data):
    def call(pattern, dataset, **keys):
        (path,) = real_data.glob(pattern)
        accepted = accept_file(path, dataset, Mapping.model_validate(keys)).accepted
        return accepted.rows.to_pandas(date_as_object=False)

    return call


@pytest.mark.parametrize(
    ("file", "pair", "count", "day", "quote", "rate"),
    [
        ("banxico*", "USD/MXN", 8864 - 2761, "2016-11-09", "MXN", 19.925),
        ("bcb*", "USD/BRL", 21, "2024-12-31", "BRL", (6.1917 + 6.1923) / 2),
        ("bcrp*interbank*", None, 6069 - 277, "1999-12-30", "PEN", 3.5115),
        ("colombia*", "USD/COP", 7976, "2020-03-20", "COP", 4153.91),
        ("ecb*.zip", None, None, "2015-01-15", "CHF", 1.028),
        ("ecb*.csv", None, 29, "2026-11-23", "USD", 1.0939),
        ("econuy*", "USD/UYU", 5314, "2002-06-20", "UYU", 19.0),
        ("fed*", "GBP/USD", 13935 - 539, "2016-06-24", "USD", 1.3639),
        ("fred*", "USD/MXN", 7790 - 303, "1994-12-27", "MXN", 5.75),
        ("ine*", "USD/UYU", 5695 - 2, "2001-10-01", "UYU", (13.4 + 13.9) / 2),
    ],
)
def test_no_real_fixing_is_lost(load, file, pair, count, day, quote, rate):
    rows = load(f"fx/{file}", FX, pair=pair).assign(source=None)
    assert len(screen_fixings(rows, Fixings()).usable) == len(rows) == (count or len(rows))
    found = rows[(rows["date"] == day) & (rows["quote"] == quote)]
    assert found["rate"].tolist() == [pytest.approx(rate)]


def test_no_false_move_survives_in_the_corrupted_series(load):
    rows = load("fx/bcrp*sbs*", FX, pair="USD/PEN").assign(source=None)
    usable = screen_fixings(rows, Fixings()).usable.sort_values("date")
    assert len(usable) == 5043 - 221
    assert np.abs(usable["rate"].pct_change()).max() < 0.04


@pytest.mark.parametrize(
    ("file", "options", "day", "tenor", "rate"),
    [
        ("banxico*", {"currency": "MXN"}, "1990-11-15", 364, 0.2441),
        ("bcrp*", {"currency": "PEN", "unit": "percent"}, "2003-09-30", 1, 0.0275),
        ("econuy*", {"unit": "percent"}, "2002-01-02", 1, 0.7425),
        ("ust*2021*", {"currency": "USD", "unit": "percent"}, "2008-12-31", 3600, 0.0225),
        ("ust*2026*", {"currency": "USD", "unit": "percent"}, "2026-01-02", 45, 0.0371),
    ],
)
def test_interest_rates(load, file, options, day, tenor, rate):
    rows = load(f"rates/{file}", CURVES, **options)
    assert rows[(rows["date"] == day) & (rows["tenor_days"] == tenor)]["rate"].tolist() == [rate]


def test_the_world_banks_book_ties_to_its_total(load, real_data):
    with next(real_data.glob("credit/ibrd*")).open(encoding="utf-8-sig") as file:
        owed = [
            float(row["Borrower's Obligation"].replace(",", "")) for row in csv.DictReader(file)
        ]
    columns = {"obligor_id": "Country Code", "balance": "Borrower's Obligation"}
    rows = load(
        "credit/ibrd*",
        LOANS,
        columns=columns | {"maturity_date": "Last Repayment Date"},
        constants={"currency": "USD", "rating": "A"},
        unit="percent",
        totals={"balance": math.fsum(owed), "rows": 8873},
    )
    assert ((rows["balance"] > 0).sum(), (rows["balance"] < 0).sum()) == (2051, 173)
    assert round(rows["balance"].sum() / 1e9, 1) == 229.8


def test_a_rating_history(load):
    rows = load("credit/transition*", RATINGS)
    assert (len(rows), rows["obligor_id"].nunique()) == (4000, 1829)
