import math

import numpy as np
import pandas as pd
import pytest
from bank import TODAY, fixings, in_days, loan
from scipy import stats

from descalce.tasks.engine.nodes import Skipped

MODELS = ["creditmetrics", "creditrisk_plus", "default_mode", "irb", "normal"]


def skewed_book(count=400):
    random = np.random.default_rng(0)
    return [
        {
            "balance": random.lognormal(7, 1),
            "obligor_id": str(n // 2),
            "group_id": f"g{n // 8}" if n < 80 else None,
            "rating": random.choice(["A", "A", "B"]),
            "sector": ["farms", "shops", None][n % 3],
            "maturity_date": in_days(int(random.integers(30, 3000))),
        }
        for n in range(count)
    ]


def test_five_models_of_one_uniform_book(analyse):
    losses = analyse(*[{"rating": "B", "lgd": 0.5}] * 300, scenarios=20_000)["credit_loss"]
    assert losses.index.tolist() == [(model, c) for model in MODELS for c in (0.99, 0.999)]
    np.testing.assert_allclose(losses["expected_loss"], 300 * 500 * 0.05)
    np.testing.assert_allclose(losses["capital"], losses["var"] - 7500)

    factor = np.linspace(-8, 8, 801)
    given = stats.norm.cdf((stats.norm.ppf(0.05) - math.sqrt(0.2) * factor) / math.sqrt(0.8))
    counts = np.arange(301)
    chances = stats.binom.pmf(counts[:, None], 300, given) @ stats.norm.pdf(factor) * 0.02
    variance = chances @ (counts - 15) ** 2
    far = losses.xs(0.999, level="confidence")
    # One-year loans have no value left to migrate, so both simulations are of defaults.
    for model in ("default_mode", "creditmetrics"):
        miss = far.loc[model, "var"] - 500 * np.searchsorted(chances.cumsum(), 0.999)
        assert abs(miss) < 3 * far.loc[model, "standard_error"] < 0.03 * far.loc[model, "var"]
    assert far.loc["normal", "var"] == pytest.approx(500 * stats.norm.ppf(0.999, 15, variance**0.5))
    same_moments = stats.nbinom(15**2 / (variance - 15), 15 / variance)
    assert far.loc["creditrisk_plus", "var"] == pytest.approx(500 * same_moments.ppf(0.999))


def test_a_book_of_one_loan(analyse):
    results = analyse({"rating": "B"}, capital=5000)
    losses = results["credit_loss"]
    assert losses.loc["default_mode", ["var", "es"]].to_numpy().ravel() == pytest.approx([450] * 4)
    assert "above the loss if all default" in losses.loc[("creditrisk_plus", 0.999), "note"]
    assert results["obligor_risk"].loc["0", "es_contribution"] == pytest.approx(450)
    assert results["concentration"].loc[("book", "all", 0.99), "herfindahl"] == 1


def test_a_book_with_no_exposure_and_one_with_no_performing_loan(analyse):
    covered = analyse({"cash_collateral": 1000.0}, capital=100)
    assert not covered["credit_loss"][["expected_loss", "var", "es"]].to_numpy().any()
    assert covered["obligor_risk"].loc["0", "es_contribution"] == 0
    defaulted = analyse({"rating": "D"})
    assert defaulted["loan_credit"].loc["0", "expected_loss"] == 450
    for table in ("credit_loss", "concentration", "obligor_risk", "obligor_default"):
        with pytest.raises(Skipped, match="no performing loan"):
            defaulted[table]


def test_a_group_defaults_as_one_at_its_worst_pd(analyse):
    family = [
        {"group_id": "g"},
        {"group_id": "g", "obligor_id": "x", "balance": 2000.0},
        {"obligor_id": "x", "rating": "B"},
        {"obligor_id": "g", "balance": 10.0},
    ]
    risk = analyse(*family, settings="confidence = [0.97]")["obligor_risk"]
    assert risk["pd"].to_dict() == {"0": 0.05, "g": 0.01, "x": 0.05}
    assert risk["own_pd"].to_dict() == {"0": 0.01, "g": 0.01, "x": 0.05}
    assert risk.loc[["0", "x"], "es_contribution"].tolist() == pytest.approx([450, 1350])
    apart = analyse(*family, settings="by_group = false")["obligor_risk"]
    assert apart.loc["0", ["pd", "group_exposure"]].tolist() == [0.01, 1000]


def test_a_borrower_in_two_groups_joins_them(analyse):
    results = analyse(
        {"group_id": "g"},
        {"group_id": "g", "obligor_id": "x"},
        {"group_id": "h", "obligor_id": "x"},
        {"group_id": "h"},
    )
    assert set(results["obligor_risk"]["group_exposure"]) == {4000}
    assert "2 groups" in results.warnings


def test_contributions_add_up_and_pooling_keeps_the_tail(analyse):
    sectors = "sector = { farms = { asset_correlation = 0.3, factor_correlation = 0.6 } }\n"
    tails = []
    for individual in (10_000, 60):
        results = analyse(
            *skewed_book(),
            settings=f"{sectors}individual_borrowers = {individual}",
            scenarios=20_000,
        )
        losses, risk = results["credit_loss"], results["obligor_risk"]
        total = losses.loc["default_mode", 0.999]
        assert risk["es_contribution"].sum() == pytest.approx(total["es"], rel=1e-9)
        assert risk["expected_loss"].sum() == pytest.approx(total["expected_loss"])
        tails.append(losses.loc[["default_mode", "creditmetrics"], "es"].to_numpy())
    assert "pooled" in total["note"]
    np.testing.assert_allclose(*tails, rtol=0.03)


def test_a_run_repeats_itself_until_the_seed_changes(analyse):
    first, again, other = (
        analyse(*skewed_book(40), settings=f"seed = {seed}")["credit_loss"] for seed in (5, 5, 6)
    )
    pd.testing.assert_frame_equal(first, again, check_exact=True)
    assert first.loc["default_mode", "es"].tolist() != other.loc["default_mode", "es"].tolist()


def test_scenarios_double_until_var_is_precise_enough_or_say_so(analyse):
    met, unmet = (analyse(*skewed_book(60), settings=f"target_error = {e}") for e in (0.5, 1e-6))
    assert set(met["credit_loss"]["scenarios"].dropna()) == {4000}
    assert set(unmet["credit_loss"]["scenarios"].dropna()) == {32_000}
    assert "target_error" in unmet.warnings
    assert "target_error" not in met.warnings


def test_sectors_from_settings(analyse):
    book = [{"sector": "farms", "rating": "B", "lgd": 1.0}] * 100
    results = analyse(
        *book,
        settings="sector = { farms = { asset_correlation = 0.0, variance = 0.5 }, frams = {} }",
        scenarios=20_000,
    )
    var = results["credit_loss"].xs(0.99, level="confidence")["var"] / 1000
    assert var["normal"] == pytest.approx(stats.norm.ppf(0.99, 5, math.sqrt(4.75)))
    assert var["default_mode"] == stats.binom.ppf(0.99, 100, 0.05)
    assert var["creditrisk_plus"] == pytest.approx(stats.nbinom.ppf(0.99, 2, 1 / 3.5))
    assert '"frams": did you mean "farms"' in results.warnings


@pytest.mark.parametrize(
    ("spreads", "a", "b"),
    [
        ("spreads = { A = 0.01, B = 0.04 }", 0.01, 0.04),
        (
            "",
            -math.log(1 - 0.45 * (0.001 + 0.799 * 0.001 + 0.2 * 0.05)) / 2,
            -math.log(1 - 0.45 * (1 - 0.95**2)) / 2,
        ),
    ],
)
@pytest.mark.parametrize("rate", ["stated", "curve", "none"])
def test_a_downgrade_revalues_the_loan(bank, analyse, spreads, a, b, rate):
    if rate == "curve":
        bank.load("curves", [{"date": TODAY, "currency": "UYU", "tenor_days": 360, "rate": 0.06}])
    coupon = {"stated": 0.1, "curve": 0.06 + a, "none": a}[rate]
    row = analyse(
        {"maturity_date": in_days(1080), "interest_rate": 0.1 if rate == "stated" else None},
        scale='ratings = ["A", "B", "X"]\nconfidence = [0.99]',
        settings=spreads + "\nreference_matrix = { A = { B = 0.2, X = 0.001 }, B = { X = 0.05 } }",
    )["credit_loss"].loc["creditmetrics", 0.99]
    discount = math.exp(-2 * (coupon + b - a))
    downgrade = 1000 * (1 - discount - coupon * (1 - discount) / (coupon + b - a))
    assert row["var"] == pytest.approx(downgrade)
    assert row["expected_loss"] == pytest.approx(0.2 * downgrade + 0.001 * 450)
    assert ("no curve" in str(row["note"])) == (rate == "none")


def test_five_loans_and_nothing_else_run_from_the_command_line(bank, cli, prefect_api):
    ratings = ["A", "BB", "B", "CCC", "D"]
    bank.drop("fx", fixings([40.0]))
    bank.drop("loans", [loan(n, currency="UYU", rating=rating) for n, rating in enumerate(ratings)])
    summary = cli("run", "--verbose", "--as-of", TODAY, "-w", bank.folder).out

    losses = bank.sql(
        "SELECT model, max(expected_loss) AS mean FROM results.credit_loss GROUP BY 1"
    )
    assert sorted(losses["model"]) == MODELS
    np.testing.assert_allclose(losses["mean"], 450 * (0.0006 + 0.0106 + 0.052 + 0.1979))
    assert bank.sql("FROM results.obligor_risk")["headroom"].isna().tolist() == [True] * 4
    assert "Performing UYU 4,000; in default, apart, UYU 1,000" in summary
    assert "Assumed: the PD of 100.0% and the LGD of 100.0%" in summary
    assert "60% is owed by 3 of 4 borrowers" in summary
    assert "there is no rating history" in summary
