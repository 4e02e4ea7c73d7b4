"""What must hold of the option and expected views on any bank, tried on random ones."""

from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from bank import TODAY, Bank, fixings, in_days, loan, walk
from mismatched import balance, settings
from pandas.testing import assert_frame_equal
from random_bank import AMOUNTS, RATINGS, SETTINGS, random_inputs

RATIOS = ["ratio", "leverage_ratio"]
TOTALS = [*AMOUNTS, "collateral_value", "debt_capacity"]


@pytest.fixture(scope="module")
def analysed(tmp_path_factory):
    def of(inputs, settings=SETTINGS, as_of=TODAY):
        bank = Bank(tmp_path_factory.mktemp("laws"), settings)
        for dataset, rows in inputs.items():
            bank.load(dataset, rows)
        return bank.analyse(as_of)

    return of


@pytest.fixture(scope="module", params=[1, 2])
def inputs(request):
    return random_inputs(request.param)


@pytest.fixture(scope="module")
def before(analysed, inputs):
    results = analysed(inputs)
    losses = results["capital_stress"].drop("reported")[["mismatch_loss", "defaulted_loss"]]
    assert (losses > 0).all(axis=None)
    return results


@pytest.fixture
def loans(inputs):
    return inputs["loans"].copy()


@pytest.fixture
def with_book(analysed, inputs):
    return lambda *parts: analysed(inputs | {"loans": pd.concat(parts, ignore_index=True)})


def assert_same(one, other, tables):
    for name in tables:
        figures = [results[name].select_dtypes(float) for results in (one, other)]
        assert_frame_equal(*figures, rtol=1e-6, obj=name)


def assert_same_ratios(one, other):
    assert_frame_equal(one["capital_stress"][RATIOS], other["capital_stress"][RATIOS], rtol=1e-8)


def scaled(loans, factor, columns=TOTALS):
    return loans.assign(**{name: loans[name] * factor for name in columns})


def test_loading_older_books_changes_no_result(before, loans, with_book):
    older = [scaled(loans, 1.2).assign(as_of=in_days(-days), rating="A") for days in (92, 730)]
    tables = ["loan_mismatch", "loan_stress", "capital_stress"]
    assert_same(before, with_book(*older, loans), tables)


def in_smaller_pesos(inputs, factor, since):
    """Multiply the rate and the index from a day on, and today's amounts in pesos."""
    fx, indices, loans, sheet = (
        inputs[name].copy() for name in ("fx", "indices", "loans", "balance")
    )
    fx.loc[fx.date >= since, "rate"] *= factor
    indices.loc[indices.date >= since, "value"] *= factor
    sheet.loc[sheet.currency == "UYU", ["assets", "liabilities"]] *= factor
    loans.loc[loans.currency == "UYU", AMOUNTS] *= factor
    loans.loc[loans.collateral_currency == "UYU", "collateral_value"] *= factor
    # A figure from an earlier assessment stays in the pesos of its day.
    is_restated = loans.assessed_on.fillna(TODAY) >= since
    loans.loc[is_restated, "breakeven_rate"] *= factor
    loans.loc[is_restated & (loans.income_currency == "UYU"), "debt_capacity"] *= factor
    return {"fx": fx, "indices": indices, "loans": loans, "balance": sheet}


@pytest.mark.parametrize(
    ("factor", "since"), [(1000, date.min), (1.1, TODAY)], ids=["new_unit", "inflation"]
)
def test_scaling_the_rate_the_index_and_local_amounts_changes_no_ratio(
    analysed, inputs, before, factor, since
):
    assert_same_ratios(before, analysed(in_smaller_pesos(inputs, factor, since)))


def test_splitting_loans_in_two_changes_nothing(before, loans, with_book):
    share, divided = np.linspace(0.1, 0.9, len(loans)), [*AMOUNTS, "collateral_value"]
    rest = scaled(loans, 1 - share, divided).assign(loan_id=loans.loan_id + "b")
    after = with_book(scaled(loans, share, divided), rest)
    assert_same(before, after, ["capital_stress", "mismatch", "credit_book"])


def test_a_pooled_row_gives_what_its_loans_give(analysed):
    inputs = random_inputs(5)
    loans = inputs["loans"]
    apart = [
        scaled(loans, 1 / 3).assign(loan_id=loans.loan_id + one, obligor_id=loans.obligor_id + one)
        for one in "abc"
    ]
    books = loans.assign(pooled_borrowers=3), pd.concat(apart, ignore_index=True)
    pooled, listed = (analysed(inputs | {"loans": book}) for book in books)
    assert_same(pooled, listed, ["capital_stress", "credit_book"])


def lower_tolerances(loans):
    is_put = loans.currency == "UYU"
    return loans.assign(
        max_depreciation=loans.max_depreciation / 2,
        debt_capacity=loans.debt_capacity * 0.8,
        breakeven_rate=loans.breakeven_rate * np.where(is_put, 1.1, 0.9),
    )


WORSENINGS = {
    "default": lambda loans: loans.assign(rating="D"),
    "downgrade": lambda loans: loans.replace({"rating": dict(pairwise(RATINGS))}),
    "less_collateral": lambda loans: scaled(loans, 0.5, ["collateral_value", "cash_collateral"]),
    "no_collateral": lambda loans: scaled(loans, 0.0, ["collateral_value"]),
    "lower_tolerance": lower_tolerances,
}


@pytest.mark.parametrize("worsening", WORSENINGS)
def test_worse_loans_raise_no_ratio(before, loans, with_book, worsening):
    after = with_book(WORSENINGS[worsening](loans))
    rise = after["capital_stress"][RATIOS] - before["capital_stress"][RATIOS]
    assert (rise <= 1e-12).all(axis=None)
    assert (rise.loc["crisis"] < 0).all()
    if worsening != "default":
        # One loan's gain could hide in the total behind another's loss.
        saved = before["loan_stress"].loss - after["loan_stress"].loss
        assert saved[saved > 1e-6].to_dict() == {}


def test_default_raises_no_ratio_even_where_the_lgd_adds_nothing(loans, with_book):
    performing = loans.assign(lgd=0.0)
    in_arrears = performing.assign(days_past_due=120)
    rise = with_book(in_arrears)["capital_stress"] - with_book(performing)["capital_stress"]
    assert rise.defaulted_loss["crisis"] > 0
    assert (rise[RATIOS] <= 1e-12).all(axis=None)


def test_no_projected_ratio_rises_with_a_pd_or_an_lgd(analysed):
    inputs, random = random_inputs(3, count=24), np.random.default_rng(3)
    pds, lgds = random.uniform([0.001, 0.1], [0.2, 0.6], (24, 2)).T
    loans = inputs["loans"].assign(provision=0.0, pd=pds, lgd=lgds)
    capital = inputs["balance"].assets[0] - inputs["balance"].liabilities[0]
    inputs["capital"] = [{"as_of": TODAY, "capital": capital, "profit": 0.1 * capital}]
    first, *worse = (
        analysed(inputs | {"loans": scaled(loans, 1.5, raised)})["capital_path"].ratio
        for raised in ([], ["pd"], ["lgd"])
    )
    for ratios in worse:
        assert (ratios <= first + 1e-12).all()
        assert (ratios < first).xs(36, level="month").all()


def test_with_the_calm_drift_a_likelier_crisis_never_lowers_local_earners_var(analysed):
    inputs = random_inputs(4, count=24)
    returns = np.random.default_rng(4).normal(0, 0.006, 300)
    inputs["fx"] = fixings(walk(returns, last=inputs["fx"].rate.iat[-1]))
    inputs["loans"] = inputs["loans"].query("income_currency == 'UYU'")
    crisis = '[crisis]\ndrift = "calm"\nscenarios = 2000\n[crisis.currency.UYU]\nprobability = '
    var = np.array(
        [
            analysed(inputs, f"{SETTINGS}{crisis}{chance}")["economic_capital"]["var"]["mismatch"]
            for chance in (0.002, 0.05, 0.5)
        ]
    )
    assert (np.diff(var, axis=0) >= 0).all()
    assert (var[-1] > var[0]).all()


def monthly(file):
    """Return the first series of a file whose dates follow some rows of description."""
    rows = pd.read_csv(file, encoding="latin-1", index_col=0).iloc[:, 0]
    rows.index = pd.to_datetime(rows.index, format="%Y-%m-%d", errors="coerce")
    rows = rows[rows.index.notna()].astype(float)["2012":"2019"]
    return rows.set_axis(rows.index.date)


def test_on_uruguays_rates_and_prices_one_book_gives_the_base_ratio_of_all(analysed, real_data):
    rates = monthly(real_data / "history/econuy_usduyu_monthly.csv")
    prices = monthly(real_data / "history/econuy_uy_cpi.csv")
    last, spot = rates.index[-1], rates.iloc[-1]
    market = {
        "fx": {"date": rates.index, "base": "USD", "quote": "UYU", "rate": rates.to_numpy()},
        "indices": {"date": prices.index, "currency": "UYU", "value": prices.to_numpy()},
        "balance": balance(
            ("UYU", 20_000 * spot, 16_000 * spot, 0.7), ("USD", 20_000, 20_000, 0.8), as_of=last
        ),
    }

    def ratios(days):
        books = [
            loan(at, as_of=day, maturity_date=in_days(360, day), max_depreciation=0.2 + at / 20)
            for day in days
            for at in range(10)
        ]
        return analysed(market | {"loans": books}, settings(), last)["capital_stress"].ratio

    one, every = ratios([last]), ratios(rates.index)
    assert len(rates) == 96
    assert every["base"] == pytest.approx(one["base"], rel=1e-12)
    assert 0.9 * one["reported"] < one["base"] < one["reported"]
