import math
from datetime import date

import numpy as np
import pandas as pd
import pytest
from bank import TODAY, Bank, loan
from scipy import stats

from descalce.tasks.credit.concentration import concentration

Z = stats.norm.ppf(0.99)
BOOK = [
    {"balance": 3000.0, "sector": "farms", "group_id": "g"},
    {"balance": 50.0, "sector": "shops", "group_id": "g", "currency": "USD"},
    {"balance": 3000.0, "sector": "farms", "rating": "B", "lgd": 0.2},
    {"balance": 2000.0},
    {"balance": 0.0, "sector": "mines"},
    {"balance": 9000.0, "sector": "farms", "rating": "D"},
]


def figures(results):
    return {figure.name: results.run.get(figure) for figure in concentration.figures}


def test_a_small_book_by_hand(analyse):
    results = analyse(*BOOK, capital=1000, settings='legal_limit = "500%"')
    book = results["concentration"].loc["book", "all", 0.99]
    p, lgd, index = 0.022, 0.375, 0.5**2 + 0.3**2 + 0.2**2
    both = stats.multivariate_normal(cov=[[1, 0.2], [0.2, 1]]).cdf([stats.norm.ppf(p)] * 2)
    rho = (both - p**2) / (p * (1 - p))
    limit = 10_000 * ((0.1 - lgd * p) ** 2 / (Z**2 * lgd**2 * p * (1 - p)) - rho) / (1 - rho)
    expected = {
        "exposure": 10_000,
        "herfindahl": index,
        "effective_borrowers": 1 / index,
        "borrowers": 3,
        "borrowers_to_60": 2,
        "min_capital_ratio": lgd * (p + Z * math.sqrt(p * (1 - p) * (rho + (1 - rho) * index))),
        "obligor_limit": limit,
        "min_capital_ratio_independent": p + Z * math.sqrt(p * (1 - p) * index),
        "obligor_limit_independent": 10_000 * (0.1 - p) ** 2 / (Z**2 * p * (1 - p)),
    }
    assert book[[*expected]].to_dict() == pytest.approx(expected)
    headroom = results["obligor_risk"]["group_headroom"]
    assert headroom.tolist() == pytest.approx(limit - np.array([5000, 5000, 3000, 2000, 0]))
    headroom = results["obligor_risk"]["headroom"]
    assert headroom.tolist() == pytest.approx(limit - np.array([3000, 2000, 3000, 2000, 0]))
    assert figures(results) == pytest.approx(
        {"largest_group_to_capital": 5, "largest_group_to_limit": 5000 / limit}
    )


def test_every_dimension_covers_the_book_and_an_empty_bucket_divides_nothing(analyse):
    table = analyse(*BOOK, capital=1000)["concentration"].xs(0.99, level="confidence")
    totals = table["exposure"].groupby("dimension").sum().to_dict()
    assert totals == dict.fromkeys(["book", "currency", "region", "sector", "segment"], 10_000)
    sectors = table.loc["sector"]
    assert sectors["exposure"].to_dict() == {
        "(none)": 2000,
        "farms": 6000,
        "mines": 0,
        "shops": 2000,
    }
    assert sectors.loc["farms", ["herfindahl", "pd"]].tolist() == pytest.approx([0.5, 0.03])
    assert sectors.loc["mines", ["herfindahl", "min_capital_ratio"]].isna().all()
    assert table.loc[("book", "all"), "obligor_limit"] == 0.25 * 1000


def test_capital_comes_from_the_balance_too(bank, analyse):
    bank.load("balance", [{"as_of": TODAY, "currency": "UYU", "assets": 9e3, "liabilities": 7e3}])
    assert figures(analyse({}, {}))["largest_group_to_capital"] == 0.5


def test_without_capital_there_is_no_limit(analyse):
    results = analyse(*BOOK)
    assert results["concentration"].filter(like="obligor_limit").isna().all(axis=None)
    assert set(figures(results).values()) == {None}


@pytest.mark.parametrize("capital", [50, -50])
def test_with_too_little_capital_the_limit_is_zero_and_shows_as_a_breach(analyse, capital):
    results = analyse(
        *[{}] * 10, capital=capital, settings="[limits.largest_group_to_limit]\nthreshold = 1.0"
    )
    assert results["concentration"].loc[("book", "all", 0.99), "obligor_limit"] == 0
    assert results["limits"].loc["largest_group_to_limit", "status"] == "breach"


def test_the_world_banks_book_by_country_and_region(tmp_path, real_data):
    raw = pd.read_csv(real_data / "credit" / "ibrd_statement_of_loans_2022-05.csv", thousands=",")
    raw = raw.rename(columns={"Borrower's Obligation": "owed"})
    day, bank = date(2022, 5, 31), Bank(tmp_path / "ibrd", currency="USD")
    rows = raw[["Loan Number", "Country", "Region", "owed"]].to_numpy()
    bank.load(
        "loans",
        [
            loan(number, as_of=day, obligor_id=country, region=region, balance=owed, rating="BB")
            for number, country, region, owed in rows
        ],
    )
    table = bank.analyse(day)["concentration"].xs(0.99, level="confidence")

    def index(loans):
        by_country = loans.groupby("Country")["owed"].sum()
        return ((by_country / by_country.sum()) ** 2).sum()

    owing = raw[raw["owed"] > 0]
    assert table.loc[("book", "all"), "exposure"] == pytest.approx(owing["owed"].sum())
    assert table.loc[("book", "all"), "herfindahl"] == pytest.approx(index(owing))
    by_region = {region: index(loans) for region, loans in owing.groupby("Region")}
    assert table.loc["region", "herfindahl"].dropna().to_dict() == pytest.approx(by_region)
