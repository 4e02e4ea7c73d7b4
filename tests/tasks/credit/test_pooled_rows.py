"""A pooled row of n loans gives what the n loans give."""

import math

import numpy as np
import pandas as pd
import pytest
from bank import TODAY, Bank, fixings, in_days, loan
from scipy import stats

SETTINGS = """[inputs]
pinned_rates = {{ UYU = 0.05, USD = 0.02 }}
[crisis]
scenarios = 4000
[credit]
ratings = ["A", "B", "D"]
pd = {{ A = 0.01, B = 0.05 }}
scenarios = 4000
target_error = 1.0
sector = {{ farms = {{ factor_correlation = 0.7, variance = 1.0 }} }}
{}"""


def random_pools(seed):
    """Three large firms, pools of several sizes, one in a group, and one in default."""
    random = np.random.default_rng(seed)
    pools = [
        {
            "pooled_borrowers": count,
            "balance": count * size * random.uniform(1, 2),
            "currency": ["UYU", "USD"][at % 2],
            "rating": str(random.choice(["A", "B"])),
            "sector": str(random.choice(["farms", "shops"])),
            "maturity_date": in_days(int(random.integers(200, 2000))),
        }
        for at, (count, size) in enumerate(
            [(3, 900), (1, 90), (700, 9), (1200, 1), (40, 3), (5, 9)]
        )
    ]
    pools[3]["pd"], pools[4]["group_id"], pools[5]["rating"] = 0.08, "g", "D"
    return pools


def spelt_out(pools):
    return [
        loan(f"{at}-{n}", **pool | {"balance": pool["balance"] / count, "pooled_borrowers": None})
        for at, pool in enumerate(pools)
        for count in [pool["pooled_borrowers"]]
        for n in range(count)
    ]


def analysed(folder, loans, settings=""):
    bank = Bank(folder, SETTINGS.format(settings))
    bank.load("fx", fixings([2.0] * 300))
    bank.load("capital", [{"as_of": TODAY, "capital": 6000.0}])
    bank.load("loans", loans)
    return bank.analyse()


@pytest.mark.parametrize(
    ("seed", "settings"), [(0, ""), (1, "individual_borrowers = 2"), (2, "by_group = false")]
)
def test_pools_give_what_their_loans_give(tmp_path, seed, settings):
    """The same borrowers are drawn from the same seeds, so even the simulations agree."""
    pools = random_pools(seed)
    pooled = analysed(tmp_path / "a", [loan(at, **it) for at, it in enumerate(pools)], settings)
    apart = analysed(tmp_path / "b", spelt_out(pools), settings)
    for table in ("concentration", "credit_book", "credit_loss", "economic_capital"):
        pd.testing.assert_frame_equal(pooled[table], apart[table], rtol=1e-5, obj=table)
    assert "joint_expected" in pooled["economic_capital"].index

    each = apart["obligor_risk"].groupby(lambda name: name.split("-")[0])
    added = ["borrowers", "exposure", "expected_loss", "es_contribution"]
    same = ["pd", "group_exposure", "headroom", "group_headroom"]
    np.testing.assert_allclose(pooled["obligor_risk"][added], each[added].sum(), rtol=1e-6)
    np.testing.assert_allclose(pooled["obligor_risk"][same], each[same].max())


def test_rows_of_one_id_are_one_pool_only_if_they_could_be(analyse):
    pool = {"obligor_id": "pool", "pooled_borrowers": 10, "spread": 0.02}
    results = analyse(
        pool,
        pool,
        pool | {"rating": "B"},
        pool | {"pooled_borrowers": 20},
        pool | {"segment": "cards"},
        pool | {"pooled_borrowers": 5, "group_id": "g"},
    )
    assert results["loan_credit"].pd.tolist() == [0.01, 0.01, 0.05, 0.01, 0.01, 0.01]
    book = results["concentration"].loc["book", "all", 0.99]
    assert (book.borrowers, book.largest_exposure) == (51, 1000)
    assert book.herfindahl == pytest.approx((4 / 10 + 1 / 10 + 1 / 20 + 1 / 10 + 1) / 36)
    assert results["obligor_risk"].borrowers.to_dict() == {"pool": 55}
    assert results["obligor_risk"].expected_loss["pool"] == pytest.approx(45)
    assert results["obligor_default"].rating.to_dict() == {"pool": "B"}


def test_eighty_million_borrowers_lose_what_vasicek_says(analyse):
    count = 80_000_000
    results = analyse({"pooled_borrowers": count, "balance": 2.0 * count, "rating": "B"})
    book = results["concentration"].loc["book", "all", 0.99]
    assert (book.borrowers, book.borrowers_to_60) == (count, 48_000_000)
    assert (book.largest_exposure, book.effective_borrowers) == pytest.approx((2, count))
    rate = stats.norm.cdf((stats.norm.ppf(0.05) + math.sqrt(0.2) * 2.326348) / math.sqrt(0.8))
    losses = results["credit_loss"].xs(0.99, level="confidence")
    for _, row in losses.loc[["default_mode", "creditmetrics"]].iterrows():
        assert row["var"] == pytest.approx(0.9 * count * rate, abs=3 * row.standard_error)
        assert "79,999,500 borrowers" in row.note
