import numpy as np
import pytest
from bank import TODAY, fixings, in_days, loan, walk
from mismatched import balance, garman_kohlhagen
from scipy.stats import binom, multivariate_normal, norm

from descalce.reports.summary import summary
from descalce.settings.errors import SettingsError
from descalce.tasks.engine.nodes import Skipped

CALM, CRISIS = 1 / 1.05, 2 / 1.05
SHORT_100 = ("USD", 0, 100, 1), ("UYU", 500, 0, 1)
FIGURES = ["expected_loss", "var", "es", "capital"]
RETURNS = np.random.default_rng(0).normal(0, 0.007, 600)


def test_a_short_position_of_100_with_no_daily_volatility(still_bank):
    results = still_bank(*SHORT_100).analyse()
    rows = results["economic_capital"].xs(0.99, level="confidence")
    assert sorted(rows.index) == ["fx", "joint", "sum"]
    for _, row in rows.iterrows():
        assert row[FIGURES].tolist() == pytest.approx([0, 90.476, 90.476, 90.476], abs=5e-4)
    assert "no loan book" in rows.note["joint"]
    assert rows.assumed.isna().all()

    bins = results["loss_distribution"].loc["accounting", "fx"]
    ends = [bins.loss_from.iloc[0], bins.loss_to.iloc[-1]]
    assert ends == pytest.approx([100 * (0.95238 - 1), 100 * (1.90476 - 1)], abs=5e-4)
    assert bins.probability.iloc[[0, -1]].tolist() == pytest.approx([0.95, 0.05], abs=0.002)
    worst = results["crisis_worst_years"].loc["accounting", "fx", 1]
    assert (worst.rate["USD"], worst.in_crisis["UYU"]) == (pytest.approx(CRISIS), True)


def test_with_the_calm_drift_a_short_position_expects_to_lose(still_bank):
    bank = still_bank(*SHORT_100, crisis='drift = "calm"\nscenarios = 5000', probability=0.1)
    results = bank.analyse()
    row = results["economic_capital"].loc["fx", 0.99]
    assert row[FIGURES].tolist() == pytest.approx([10, 100, 100, 90])
    assert "crisis.drift" not in results.warnings
    assert "crises come on top" in summary(bank.workspace, bank.store())


@pytest.mark.parametrize(("probability", "is_warned"), [(0.05, False), (0.1, True)])
def test_calm_years_that_appreciate_over_5_percent_are_warned_of(
    still_bank, probability, is_warned
):
    results = still_bank(*SHORT_100, crisis="scenarios = 1000", probability=probability).analyse()
    results["economic_capital"]
    assert ("crisis.drift" in results.warnings) == is_warned
    assert ("USD ends 9.1% below" in results.warnings) == is_warned


def test_a_historical_crisis_comes_in_4_percent_of_years_with_a_drawn_size(still_bank):
    bank = still_bank(*SHORT_100, crisis='drift = "calm"', depreciation=" Historical")
    settings = bank.workspace.settings_file
    settings.write_text(settings.read_text().replace("probability = 0.05", ""))
    rows = bank.analyse()["economic_capital"].loc["fx"]
    exact = 100 * (1.3 * (0.04 / np.array([0.01, 0.001])) ** 0.24 - 1)
    assert (abs(rows["var"] - exact) < 4 * rows.standard_error).all()
    assert (rows.standard_error < 0.02 * exact).all()
    assert rows.expected_loss[0.99] == pytest.approx(4 * (1.3 / 0.76 - 1))
    assert rows.assumed[0.99] == "the UYU crisis probability of 4%"


@pytest.mark.parametrize(
    ("written", "said"), [("historic", 'neither "historical" nor a number'), (60, "write 0.6")]
)
def test_a_mistyped_depreciation_is_refused(still_bank, written, said):
    with pytest.raises(SettingsError, match=said):
        still_bank(depreciation=written).workspace.settings()


def test_sensitivities_are_what_the_changed_crisis_would_cost(still_bank):
    rows = still_bank(*SHORT_100).analyse()["crisis_sensitivity"]
    capital = rows.xs(("fx", 0.99), level=("risk", "confidence")).capital
    assert capital["probability_factor", 2.0] == pytest.approx(100 * (2 / 1.1 - 1))
    assert capital["depreciation_factor", 1.5] == pytest.approx(100 * (2.5 / 1.075 - 1))
    assert capital["volatility_factor", 1.5] == pytest.approx(100 * (CRISIS - 1))


def test_contagion_protects_a_short_position_in_a_neighbours_currency(still_bank):
    """At ρ = 0.8 the local crisis comes alone in 0.17% of years, and at 0.3 in over 1%."""
    neighbour = "[crisis.currency.USD]\nprobability = 0.4\ndepreciation = 1.0"
    rows = still_bank(*SHORT_100, rest=neighbour).analyse()["crisis_sensitivity"]
    capital = rows.xs(
        ("correlation", "fx", 0.99), level=("parameter", "risk", "confidence")
    ).capital
    both = multivariate_normal(cov=[[1, 0.8], [0.8, 1]]).cdf(norm.ppf([0.05, 0.4]))
    assert capital[0.0] == pytest.approx(100 * (2 / (1.05 * 0.8) - 1))
    assert capital[0.8] == pytest.approx(100 * (1 / (0.85 - both / 2) - 1), abs=0.01)


def test_the_default_crisis_is_marked_and_rates_average_their_forwards(bank):
    bank.configure("[inputs]\npinned_rates = { UYU = 0.09, USD = 0.04 }")
    bank.load("fx", fixings(walk(RETURNS + 0.002)))
    bank.load("balance", balance(*SHORT_100))
    results = bank.analyse()
    dollar = results["crisis_parameters"].loc["USD"]
    assert dollar.forward == pytest.approx(40 * np.exp(0.05))
    assert dollar.simulated_mean == pytest.approx(40 * np.exp(0.05), rel=0.003)
    row = results["economic_capital"].loc["fx", 0.999]
    assert row.assumed == "the UYU crisis probability of 5%; the UYU crisis depreciation of 60%"
    assert 0 < row.standard_error < 0.02 * row["var"]


def test_unbooked_value_counts_only_in_the_economic_view(still_bank):
    bank = still_bank()
    bank.load("balance", [row | {"unbooked": 60.0} for row in balance(*SHORT_100)])
    results = bank.analyse()
    assert results["economic_capital"]["var"]["fx", 0.99] == pytest.approx(100 * (CRISIS - 1))
    economic = results["economic_capital_unbooked"]["var"]
    assert economic["joint", 0.99] == pytest.approx(40 * (CRISIS - 1))


def test_options_are_repriced_and_currencies_share_the_capital(still_bank):
    bank = still_bank(*SHORT_100, ("EUR", 10, 0, 1))
    bank.load("fx", fixings([2.0] * 300, base="EUR"))
    call = {"kind": "call", "currency": "USD", "notional": 50.0, "strike": 1.3, "volatility": 0.1}
    bank.load(
        "derivatives", [call | {"as_of": TODAY, "trade_id": "c", "maturity_date": in_days(90)}]
    )
    calm, forward, crisis = 50 * garman_kohlhagen(np.array([CALM, 1, CRISIS]), 1.3, 90, r=0, q=0)
    mean = forward - 0.95 * calm - 0.05 * crisis
    dollar, euro = 100 * (CRISIS - 1) + forward - crisis - mean, -20 * (CRISIS - 1)
    rows = bank.analyse()["crisis_contribution"].loc["accounting", "fx", 0.99]
    assert rows.capital_contribution.tolist() == pytest.approx([euro, dollar, 0], abs=0.05)
    # Without the dollar, the long euro loses in calm years.
    assert rows.marginal_capital["USD"] == pytest.approx(dollar + euro - 20 * (1 - CALM), abs=0.05)


@pytest.mark.parametrize(
    ("terms", "exposure", "share"),
    [
        ({"max_depreciation": 0.2}, 1000 * CRISIS, 1 - 1.2 / CRISIS),
        ({"max_depreciation": 0.2, "hedged_share": 0.25}, 1000 * CRISIS, 0.75 * (1 - 1.2 / CRISIS)),
        ({}, 1000 * CRISIS, 1 - (1 + 1.2 + 1.6) / 3 / CRISIS),
        ({"income_currency": "USD"}, 1000 * CRISIS, 0),
        ({"income_currency": "EUR", "breakeven_rate": 0.4}, 1000 * CRISIS, 1 - 0.4 / 0.5),
        ({"currency": "UYU", "assets": 2000.0, "foreign_costs": 800.0}, 1000, 0.8 * CRISIS - 1),
        (
            {"currency": "UYU", "income_currency": "USD", "breakeven_rate": 2.5},
            1000,
            1 - CRISIS / 2.5,
        ),
    ],
)
def test_a_borrower_who_defaults_in_a_crisis_loses_each_peso_once(
    still_bank, terms, exposure, share
):
    """With a link of 1 and ρ = 0.99, a PD of 1% defaults only in crises: the worst years."""
    credit = "[credit]\npd = { A = 0.01 }\nasset_correlation = 0.99\nlgd = 0.9"
    options = {"crisis": "credit_link = 1.0\nscenarios = 5000", "rest": credit}
    bank = still_bank(*SHORT_100, loans=[loan(1, **terms)], **options)
    bank.load("fx", fixings([2.0] * 300, base="EUR"))
    var = bank.analyse()["economic_capital"]["var"].xs(0.999, level="confidence")
    assert var["credit"] == pytest.approx(900)
    assert var["joint"] == pytest.approx(100 * (CRISIS - 1) + exposure * (1 - 0.1 * (1 - share)))
    assert var["sum"] == pytest.approx(var["fx"] + var["credit"] + var["mismatch"])
    if "breakeven_rate" not in terms:
        assert var["mismatch"] == pytest.approx(exposure * share)


@pytest.mark.parametrize("individual", [200, 100])
def test_joint_expected_is_a_mixture_of_binomials_at_each_years_pd(still_bank, individual):
    """200 local earners owe USD 10 each. A crisis doubles the dollar, and incomes stay still."""
    settings = f"""[projection]
        pass_through = 0.0
        [credit]
        pd = {{ A = 0.02 }}
        asset_correlation = 0.1
        individual_borrowers = {individual}"""
    loans = [loan(at, balance=10.0) for at in range(200)]
    crisis = 'drift = "calm"\ncredit_link = 0.0\nscenarios = 20000'
    bank = still_bank(*SHORT_100, loans=loans, crisis=crisis, rest=settings)
    rows = bank.analyse()["economic_capital"].loc["joint_expected"]

    pressure = np.log(2) * (35 / 36) ** np.arange(12)
    pd = 1 - np.prod(norm.sf(norm.ppf(0.02) + 3 * pressure)) ** (1 / 12)
    cost = 20 * (1 - 0.55 / 2)
    factor = norm.ppf((np.arange(2000) + 0.5) / 2000)
    given_factor = norm.cdf((norm.ppf(pd) - np.sqrt(0.1) * factor) / np.sqrt(0.9))
    worse = 0.05 * binom.sf(np.arange(201)[:, None], 200, given_factor).mean(axis=1)
    for level in (0.99, 0.999):
        defaults = np.argmax(worse <= 1 - level)
        assert rows["var"][level] == pytest.approx(100 + cost * defaults, rel=0.03)
    mean = 0.95 * 2000 * 0.02 * 0.45 + 0.05 * (100 + 200 * pd * cost)
    assert rows.expected_loss[0.99] == pytest.approx(mean, rel=0.03)
    assert "sensitivity" in rows.assumed[0.99]


def test_strikes_grow_with_income_over_the_year(still_bank):
    loans = [loan(1, max_depreciation=0.2)]
    results = still_bank(loans=loans, rest="[mismatch]\nincome_growth = 0.1").analyse()
    row = results["economic_capital"].loc["mismatch", 0.99]
    assert row["var"] == pytest.approx(1000 * (CRISIS - 1.2 * 1.1))
    assert row.expected_loss == pytest.approx(0.05 * row["var"], rel=0.03)
    assert "there is no balance" in results.warnings


@pytest.mark.parametrize("individual", [400, 100])
def test_without_crises_or_mismatch_credit_is_default_mode(still_bank, individual):
    sizes = np.random.default_rng(1).lognormal(5, 1, 400)
    loans = [
        loan(
            at, balance=size, income_currency="USD", rating=["BB", "B"][at % 2], sector=str(at % 3)
        )
        for at, size in enumerate(sizes)
    ]
    credit = f"[credit]\nindividual_borrowers = {individual}\nsector.1.factor_correlation = 0.5"
    results = still_bank(loans=loans, probability=0.0, rest=credit).analyse()
    ours, theirs = results["economic_capital"], results["credit_loss"].loc["default_mode"]
    error = np.hypot(ours.standard_error["credit"], theirs.standard_error)
    assert (abs(ours["var"]["credit"] - theirs["var"]) < 4 * error).all()
    assert (error < 0.01 * theirs["var"]).all()
    assert ours.expected_loss["credit"].tolist() == pytest.approx(theirs.expected_loss.tolist())
    unmoved = ours.loc["joint_expected"]
    assert (
        abs(unmoved["var"] - theirs["var"])
        < 4 * np.hypot(unmoved.standard_error, theirs.standard_error)
    ).all()
    assert ours.loc["joint", FIGURES].to_numpy() == pytest.approx(
        ours.loc["credit", FIGURES].to_numpy()
    )


def test_contributions_add_up_to_the_joint_figures(still_bank):
    loans = [loan(at, currency=["USD", "UYU"][at % 2], rating="B") for at in range(20)]
    results = still_bank(*SHORT_100, loans=loans, rates=walk(RETURNS, 1.0)).analyse()
    parts = results["crisis_contribution"].loc["accounting", "joint", 0.999]
    assert parts[["expected_loss", "es_contribution", "capital_contribution"]].sum().tolist() == (
        pytest.approx(
            results["economic_capital"]
            .loc[("joint", 0.999), ["expected_loss", "es", "capital"]]
            .tolist()
        )
    )


@pytest.mark.parametrize(
    "crisis", ["history_years = 1", "exclude = [{ start = 2024-06-05, end = 2024-06-05 }]"]
)
def test_a_past_crisis_can_be_left_out_of_the_days_drawn(still_bank, crisis):
    days = fixings([1.0] * 600)["date"].astype(str)
    bank = still_bank(*SHORT_100, crisis=crisis, rates=np.where(days < "2024-06-05", 0.7, 1.0))
    assert bank.analyse()["economic_capital"]["var"]["fx", 0.999] == pytest.approx(90.476, abs=5e-4)


def test_a_bank_with_no_foreign_currency_has_credit_risk_alone(bank):
    bank.load("loans", [loan(1, currency="UYU", rating="B")])
    bank.load("balance", balance(("UYU", 1000, 800, 1)))
    results = bank.analyse()
    var = results["economic_capital"]["var"].xs(0.99, level="confidence")
    assert var.to_dict() == {"fx": 0, "mismatch": 0, "credit": 450, "sum": 450, "joint": 450} | {
        "joint_expected": pytest.approx(450)
    }
    assert "at no depreciation up to" in summary(bank.workspace, bank.store())


def test_without_a_pd_no_total_is_given(still_bank):
    bank = still_bank(
        *SHORT_100, loans=[loan(1, rating="X")], rest='[credit]\nratings = ["X", "Y"]'
    )
    results = bank.analyse()
    assert set(results["economic_capital"].index.get_level_values("risk")) == {"fx", "mismatch"}
    assert "there is no credit, sum or joint loss" in results.warnings
    assert "Economic capital" in summary(bank.workspace, bank.store())


def test_it_is_skipped_without_history_or_a_curve(still_bank):
    bank = still_bank(*SHORT_100, rates=[1.0] * 10)
    with pytest.raises(Skipped, match="9 daily returns"):
        bank.analyse()["economic_capital"]
    bank.load("fx", fixings([1.0] * 300))
    bank.configure("")
    with pytest.raises(Skipped, match="no USD curve"):
        bank.analyse()["economic_capital"]


def test_an_option_on_an_indexed_unit_has_no_fx_loss(bank):
    bank.configure("[inputs]\npinned_rates = { UYU = 0.0, UI = 0.0 }")
    bank.load("fx", fixings([6.0], base="UI"))
    bank.load("balance", balance(("UYU", 500, 400, 1)))
    call = {"trade_id": "1", "kind": "call", "currency": "UI", "notional": 10.0, "strike": 6.0}
    terms = {"as_of": TODAY, "maturity_date": in_days(90), "volatility": 0.05}
    bank.load("derivatives", [call | terms])
    assert bank.analyse()["economic_capital"].loc["fx", "var"].tolist() == [0, 0]
