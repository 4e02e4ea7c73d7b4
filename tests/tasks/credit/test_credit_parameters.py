import math
from datetime import date

import numpy as np
import pytest
from bank import TODAY, in_days

from descalce.settings.errors import SettingsError
from descalce.tasks.engine.nodes import Skipped

OWN_SCALE = 'ratings = ["1", "2", "3", "4", "5", "6"]'
YEAR_AGO = date(2024, 12, 31)


def load_history(bank, rating, borrowers, defaults, default="D"):
    rows = [{"obligor_id": f"h{n}", "date": YEAR_AGO, "rating": rating} for n in range(borrowers)]
    ends = [default] * defaults + [rating] * (borrowers - defaults)
    rows += [row | {"date": TODAY, "rating": end} for row, end in zip(rows, ends, strict=True)]
    bank.load("ratings", rows)


def test_each_rating_takes_the_first_source_that_has_a_pd(bank, analyse):
    load_history(bank, "2", borrowers=40, defaults=2, default="6")
    results = analyse(
        *({"rating": rating, "provision": 90.0} for rating in "1234"),
        {"rating": "5", "lgd": 0.5},
        scale=OWN_SCALE,
        settings="""pd = { 1 = 0.0001 }
        reference_matrix = { 1 = { 6 = 0.5 }, 2 = { 6 = 0.5 }, 3 = { 4 = 0.1, 6 = 0.07 } }
        provision_rates = { 4 = 0.4, 5 = 0.2 }""",
    )
    table = results["rating_pd"]
    estimated = 1 - math.exp(-2 / (40 * 365 / 365.25))
    assert table["pd"].tolist() == pytest.approx([0.0005, estimated, 0.07, 0.09 / 0.45, 0.4])
    sources = ["pinned", "duration", "reference", "provisions", "provision_rate"]
    assert table["pd_source"].tolist() == sources
    assert table["is_floored"].tolist() == [True, False, False, False, False]
    two_years = results["pd_term_structure"].xs(2, level="years")["cumulative_pd"]
    assert two_years["2"] == pytest.approx(1 - (1 - estimated) ** 2)
    assert two_years["3"] == pytest.approx(0.07 + 0.83 * 0.07 + 0.1 * 0.2)


def test_a_thin_or_unobserved_rating_takes_the_packs_pd(bank, analyse):
    load_history(bank, "A", borrowers=2, defaults=1)
    table = analyse({}, scale='ratings = ["A", "B", "D"]')["rating_pd"]
    assert table["pd"].to_dict() == {"A": 0.0006, "B": 0.052}
    assert set(table["pd_source"]) == {"reference"}


def test_a_scale_that_ends_before_the_packs_counts_all_worse_ratings_as_default(analyse):
    table = analyse({}, scale='ratings = ["A", "B", "CCC"]')["rating_pd"]
    assert table.loc["B", "pd"] == pytest.approx(0.0407 + 0.052)


def test_a_history_with_no_default_is_doubted(bank, analyse):
    load_history(bank, "B", borrowers=40, defaults=0)
    results = analyse({"rating": "B"}, scale="")
    assert results["rating_pd"].loc["B", "pd"] == 0.0005
    assert "for B, the history shows no way to default" in results.warnings


def test_without_a_pd_only_what_needs_none_is_given(analyse):
    results = analyse({"rating": "1"}, {"rating": "2"}, scale=OWN_SCALE + "\npd = { 1 = 0.01 }")
    for table in ("credit_loss", "obligor_risk"):
        with pytest.raises(Skipped, match="no PD for 2: pin one"):
            results[table]
    book = results["concentration"].loc["book", "all", 0.99]
    assert book["herfindahl"] == 0.5
    assert np.isnan(book["min_capital_ratio"])
    totals = results["credit_book"].loc["performing", "corporate"]
    assert totals["standardised_rwa"] == 2000
    assert totals[["irb_rwa", "expected_loss"]].isna().all()


def test_a_withdrawn_rating_takes_its_borrowers_pd_or_else_the_books(analyse):
    results = analyse(
        {"balance": 2000.0}, {"rating": "B"}, {"rating": "NR"}, {"rating": "NR", "obligor_id": "0"}
    )
    loans = results["loan_credit"]
    assert loans["pd"].tolist() == pytest.approx([0.01, 0.05, 0.07 / 3, 0.01])
    assert loans.loc["2", "pd_source"] == "book_average"
    assert "for NR, no PD is known" in results.warnings


def test_lgd_is_the_loans_else_its_senioritys_else_assumed(analyse):
    results = analyse(
        {"lgd": 0.2, "seniority": "odd"},
        {"seniority": "Senior  Secured"},
        {"seniority": "hipoteca"},
        {"seniority": "subordinate"},
        {},
        settings="lgd = 0.5\nseniority_lgd = { Hipoteca = 0.25 }",
    )
    loans = results["loan_credit"]
    assert loans["lgd"].tolist() == pytest.approx([0.2, 1 - 0.657, 0.25, 0.5, 0.5])
    assert loans["lgd_source"].tolist() == ["loan", "seniority", "seniority", "assumed", "assumed"]
    assert '1 of 5 loans have an unknown seniority: "subordinate"' in results.warnings


SECTORS = 'sector_lgd = { Fletes = "Transport", "venta minorista" = "30%", pesca = 0.9 }'


def test_a_sectors_lgd_stands_in_for_the_default_one(analyse):
    house = {"collateral_value": 500.0, "collateral_type": "liquid"}
    loans = [{}, {"lgd": 0.2}, {"seniority": "bank"}, house, {"rating": "D"}]
    others = [{"sector": "Venta  Minorista"}, {"sector": "agro"}, {}]
    results = analyse(*({"sector": "FLETES"} | it for it in loans), *others, settings=SECTORS)
    lgds, found = [0.614, 0.2, 0.155, 0.307, 0.614, 0.3, 0.45, 0.45], results["loan_credit"]
    assert found["lgd"].tolist() == pytest.approx(lgds)
    assert found["lgd_source"][["0", "3", "6"]].tolist() == ["sector", "collateral", "assumed"]
    expected = results["credit_loss"].expected_loss["default_mode"]
    assert expected.tolist() == pytest.approx([10 * (sum(lgds) - 0.614)] * 2)

    sectors = results["sector_lgd"]
    assert sectors.loc["FLETES"].tolist() == pytest.approx(
        [4000, sum(lgds[:4]) / 4, 0.614, 2000, "transport", 0.274, 72]
    )
    assert sectors.resting_exposure.tolist() == [2000, 1000, 0]
    assert 'credit.sector_lgd names "pesca"' in results.warnings


def test_an_industry_moves_nothing_until_a_sector_is_given_it(analyse):
    results = analyse({"sector": "transport"})
    assert results["loan_credit"]["lgd"].tolist() == [0.45]
    assert results["sector_lgd"].lgd.to_dict() == {"transport": 0.45}


@pytest.mark.parametrize(("stated", "said"), [('"transprot"', "transport"), ("45", "45")])
def test_a_sectors_lgd_is_a_share_or_a_known_industry(analyse, stated, said):
    with pytest.raises(SettingsError, match=rf"sector_lgd\.fletes.*{said}"):
        analyse({}, settings=f"sector_lgd.fletes = {stated}")


def test_irb_weights_by_class_and_an_unknown_class(analyse):
    """The weights at a PD of 1% are those of Basel II, annex 5."""
    term = {"maturity_date": in_days(900)}
    results = analyse(
        term,
        term | {"asset_class": "SME", "turnover": 5.0},
        term | {"asset_class": "vivienda"},
        term | {"asset_class": "consumo"},
        # Due in 352, 717, 1,083 and 1,448 days: 900 on average.
        {"maturity_date": in_days(1448), "amortisation": "linear", "payment_months": 12},
        settings='asset_classes = { vivienda = "mortgage" }',
    )
    loans = results["loan_credit"]
    weights = [0.9232, 0.7240, 0.5640, 0.9232, 0.9232]
    assert loans["irb_risk_weight"].tolist() == pytest.approx(weights, abs=1e-4)
    assert loans["asset_class_source"].tolist()[:4] == ["assumed", "stated", "stated", "assumed"]
    assert 'unknown asset_class: "consumo"' in results.warnings
    capital = results["credit_loss"].loc[("irb", 0.999), "capital"]
    assert capital == pytest.approx(0.08 * 1000 * sum(weights), rel=1e-4)


def test_payments_follow_the_calendar(analyse):
    """Three calendar years are more than three of 360 days, and still hold three payments."""
    terms = {"maturity_date": date(2028, 12, 31), "payment_months": 12}
    loans = analyse(
        terms | {"amortisation": "linear"},
        terms | {"amortisation": "annuity", "payment_months": 24, "interest_rate": -0.9},
    )["loan_credit"]
    lives = [(365 + 730 + 1096) / 3 / 360, (2 * 365 + 1096) / 3 / 360]
    assert loans["average_life"].tolist() == pytest.approx(lives)


def test_open_ended_and_overdue_loans_and_a_pinned_maturity(analyse):
    ends = (None, date(9999, 12, 31), in_days(-10))
    loans = analyse(*({"maturity_date": end} for end in ends), settings="irb_maturity = 2.5")[
        "loan_credit"
    ]
    assert loans["average_life"].tolist() == [1, 1, 0]
    assert loans["life_source"].tolist() == ["open_ended", "open_ended", "assumed_bullet"]
    assert loans["irb_risk_weight"].tolist() == pytest.approx([0.9232] * 3, abs=1e-4)


def test_unhedged_individuals_weigh_half_as_much_again(analyse):
    person = {"asset_class": "other_retail", "currency": "USD"}
    loans = analyse(
        person,
        person | {"hedged_share": 0.89},
        person | {"hedged_share": 0.9},
        person | {"income_currency": "USD"},
        person | {"currency": "UYU", "income_currency": "USD"},
        person | {"asset_class": "corporate"},
        person | {"asset_class": "mortgage"},
        settings="standardised_weights = { mortgage = 1.05 }",
    )["loan_credit"]
    assert loans["standardised_risk_weight"].tolist() == [1.125, 1.125, 0.75, 0.75, 1.125, 1, 1.5]


def test_every_loan_is_accounted_for_and_defaults_stay_apart(analyse):
    results = analyse(
        {"currency": "USD", "cash_collateral": 400.0, "provision": 5.0},
        {"rating": "D"},
        {"days_past_due": 91, "obligor_id": "0"},
        {"written_off": True},
        {"balance": -50.0},
    )
    totals = results["credit_book"].droplevel("asset_class")
    exposure = {"credit_balance": 0, "default": 2000, "performing": 24_000, "written_off": 0}
    assert totals["exposure"].to_dict() == exposure
    assert totals.loc["default", "expected_loss"] == 900
    assert totals.loc["performing", "provision"] == 200
    assert results["obligor_risk"]["expected_loss"].to_dict() == {"0": pytest.approx(108)}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("pd = { Z = 0.1 }", '"Z" is not in ratings'),
        ("pd = { D = 0.1 }", "means default"),
        ("pd = { A = 5 }", "pd"),
        ("spreads = { Z = 0.1 }", '"Z" is not in ratings'),
        ("reference_matrix = { A = { A = 0.5, D = 0.1 } }", "adds up to 0.6"),
        ('asset_classes = { x = "retail" }', "other_retail"),
        ("confidence = []", "confidence"),
    ],
)
def test_wrong_settings_are_refused(bank, settings, message):
    bank.configure(f"[credit]\n{settings}")
    with pytest.raises(SettingsError, match=message):
        bank.workspace.settings()


def test_a_book_with_no_loans_has_no_credit_risk(bank, cli):
    cli("ingest", "--dataset", "loans", "--empty", "--as-of", TODAY, "-w", bank.folder)
    results = bank.analyse()
    assert results["credit_book"].empty
    with pytest.raises(Skipped, match="no performing loan"):
        results["credit_loss"]


def test_one_borrower_models_stand_beside_the_rating(bank, analyse):
    bank.load("curves", [{"date": TODAY, "currency": "UYU", "tenor_days": 360, "rate": 0.05}])
    listed = {"equity": 3.0, "equity_volatility": 0.8, "debt": 10.0}
    results = analyse(
        listed | {"lgd": 0.09, "maturity_date": in_days(720)},
        {"assets": 12.3954, "asset_volatility": 0.212305, "debt": 10.0},
        {"spread": 0.02, "rating": "B", "maturity_date": in_days(1080)},
        listed | {"income_currency": "USD"},
        {"equity": 3.0},
        {},
        scale='ratings = ["A", "B", "X"]\npd = { A = 0.01, B = 0.05 }',
    )
    table = results["obligor_default"]
    assert table["rating_pd"].to_dict() == {"0": 0.01, "1": 0.01, "2": 0.05}
    assert table["merton_pd"].tolist()[:2] == pytest.approx([0.127] * 2, abs=5e-5)
    assert table["assets_source"].tolist()[:2] == ["equity", "stated"]
    assert table.loc["0", "black_cox_pd"] > 2 * 0.127
    for column in ("jarrow_turnbull_loss", "jarrow_turnbull_tree_loss"):
        assert table.loc["0", column] == pytest.approx(0.0214, abs=5e-5)
    assert table.loc["2", "spread_pd"] == pytest.approx((1 - math.exp(-0.02)) / 0.45)
    assert table.loc["2", "jarrow_lando_turnbull_pd"] == pytest.approx(1 - 0.95**3)
    assert 'lacks a USD curve for "3"' in results.warnings
    assert 'equity above zero for "4"' in results.warnings
