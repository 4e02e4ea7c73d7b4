"""Expected values are arithmetic on one small Peruvian bank, at USD/PEN 4."""

from math import exp

import pandas as pd
import pytest
from bank import TODAY, Bank, fixings, in_days, loan

from descalce.reports.answers import standing
from descalce.reports.report import Report
from descalce.reports.stored_run import StoredRun
from descalce.settings.errors import DataRefused
from descalce.sources.mapping import Mapping
from descalce.tasks.intake.acceptance import accept_file
from descalce.warehouse.datasets import CAPITAL

SETTINGS = """rules = "pe"
[inputs]
pinned_rates = { PEN = 0.05, USD = 0.04 }
[mismatch.currency.USD]
volatility = 0.1
[[stress]]
name = "shock"
depreciation = 0.2
downgrades = { Normal = { CPP = 0.5 } }
"""
TIERS = {"capital": 1000.0, "tier1": 700.0, "cet1": 600.0, "foreign_capital": 50.0}
LENT = [loan(1, rating="Normal", balance=500.0, max_depreciation=0.1, pd=0.02)]


def peruvian(folder, capital=TIERS, loans=(), settings="", day=TODAY, dollars=0.0):
    """RWA are USD 1,000 and PEN 3,000, so 7,000 today and 7,800 after the shock."""
    bank = Bank(folder, SETTINGS + settings, "PEN")
    bank.load("fx", fixings([3.2, 4.0], quote="PEN"))
    sheet = {"assets": [1000.0, 3000.0], "liabilities": [1000 - dollars, 2200.0]}
    bank.load("balance", {"as_of": day, "currency": ["USD", "PEN"]} | sheet)
    bank.load("capital", [{"as_of": day} | capital])
    if loans:
        bank.load("loans", loans)
    return bank


@pytest.fixture(scope="module")
def closed(tmp_path_factory):
    return peruvian(tmp_path_factory.mktemp("closed")).analyse()


@pytest.fixture(scope="module")
def lender(tmp_path_factory):
    return peruvian(tmp_path_factory.mktemp("lender"), TIERS | {"tier1": 610.0}, LENT).analyse()


def test_dollar_debt_raises_total_capital_and_no_narrower_tier(closed):
    row = closed["capital_stress"].loc["shock"]
    assert row[["fx_gain", "capital", "rwa"]].tolist() == pytest.approx([0, 1040, 7800])
    assert row[["tier1_ratio", "cet1_ratio"]].tolist() == pytest.approx([700 / 7800, 600 / 7800])
    assert row["buffer_surplus"] == pytest.approx(700 - 0.085 * 7800)


def test_each_tier_is_held_against_its_minimum_and_the_buffer(closed):
    surplus = {"capital": 1000 - 875, "tier1": 700 - 595, "cet1": 600 - 490}
    assert closed["capital_tiers"]["surplus"].to_dict() == pytest.approx(surplus)
    assert closed.figure("buffer_surplus") == pytest.approx(105)
    assert "foreign_capital" not in closed.warnings


def test_the_reverse_stress_finds_the_first_tier_to_break(closed):
    rows = closed["reverse_stress"]
    # 1,000 + 200·d = 10% of (7,000 + 4,000·d), and 700 = 6% or 8.5% of the same.
    expected = {"minimum_ratio": 1.5, "minimum_tiers": 7 / 6, "buffers": 105 / 340}
    assert rows["depreciation"][list(expected)].to_dict() == pytest.approx(expected)
    assert rows.loc["minimum_tiers", ["tier", "threshold"]].tolist() == ["tier1", 0.06]


def test_dollar_debt_does_part_of_the_neutral_positions_work(closed, tmp_path):
    neutral = closed["neutral_position"]["neutral"].xs("USD", level="currency")
    assert neutral[["adequacy", "tier1"]].tolist() == pytest.approx([4000 / 7 - 200, 400])
    ratios = peruvian(tmp_path, dollars=neutral["adequacy"] / 4).analyse()["capital_stress"]
    assert ratios["ratio"]["shock"] == pytest.approx(1 / 7)


def test_a_rise_since_the_snapshot_counts_as_the_stress_said_it_would(tmp_path):
    bank = peruvian(tmp_path, day=in_days(-1), dollars=10.0)
    amounts = bank.analyse()["capital_tiers"]["amount"].to_dict()
    assert amounts == pytest.approx({"capital": 1000 + 8 + 40, "tier1": 708, "cet1": 608})


@pytest.mark.parametrize(
    ("table", "losses"),
    [("capital_stress", "mismatch_loss"), ("capital_downgrade", "provision_loss")],
)
def test_losses_reach_every_tier(lender, table, losses):
    row = lender[table].loc["shock"]
    assert row[losses] > 10
    amounts = row[["ratio", "tier1_ratio", "cet1_ratio"]] * row["rwa"] + row[losses]
    assert amounts.tolist() == pytest.approx([1040, 610, 600])


def test_along_the_path_tier_2_is_all_that_separates_tier_1_from_capital(lender):
    path = lender["capital_path"].loc["shock"]
    tier2 = path["capital"] - path["tier1_ratio"] * path["rwa"]
    assert tier2.tolist() == pytest.approx([390] + [430] * 36)
    assert lender.figure("lowest_cet1_ratio") == path["cet1_ratio"].min()
    row = lender["reverse_stress"].loc["minimum_tiers_expected"]
    assert (row["tier"], row["tier1_ratio"]) == ("tier1", pytest.approx(0.06))


def test_the_shortfall_restores_a_tier_that_the_total_hides(tmp_path):
    results = peruvian(tmp_path, TIERS | {"tier1": 450.0, "cet1": 450.0}, LENT).analyse()
    path, plan = (results[name].loc["shock"] for name in ("capital_path", "capital_plan"))
    assert plan["lowest_ratio"] > 0.1
    assert plan["shortfall"] == pytest.approx(((0.06 - path["tier1_ratio"]) * path["rwa"]).max())
    assert plan["shortfall"] > 18


@pytest.mark.parametrize(("owed", "word"), [(200.0, "outside tier 1"), (1500.0, "liabilities")])
def test_foreign_capital_that_cannot_be_is_warned_of(tmp_path, owed, word):
    results = peruvian(tmp_path, TIERS | {"foreign_capital": owed}).analyse()
    results["capital_tiers"]
    assert word in results.warnings


@pytest.mark.parametrize(
    ("collateral", "capital", "expected"),
    [
        (0.0, TIERS, [0.2, 0.2]),
        (100.0, TIERS, [0.2, 0.1]),  # 70 of the 140 is covered after the haircut
        (0.0, {"capital": 1000.0}, [0.14, 0.14]),
    ],
)
def test_the_largest_group_is_measured_against_tier_1(tmp_path, collateral, capital, expected):
    terms = {"currency": "PEN", "rating": "Normal", "balance": 70.0, "group_id": "G"}
    house = {"collateral_type": "property", "collateral_value": collateral}
    results = peruvian(tmp_path, capital, [loan(1, **terms, **house), loan(2, **terms)]).analyse()
    figures = [results.figure(f"largest_{it}_to_tier1") for it in ("group", "unsecured")]
    assert figures == pytest.approx(expected)
    assert results.figure("largest_group_to_capital") == pytest.approx(0.14)
    assert ("gives no tier1" in results.warnings) == ("tier1" not in capital)


def test_perus_position_is_notionals_without_options_and_its_charge_weighs_ten_times(tmp_path):
    bank = peruvian(tmp_path, settings="[capital]\ncharge_in_rwa = true", dollars=5.0)
    terms = {"as_of": TODAY, "currency": "USD", "strike": 4.0, "maturity_date": in_days(360)}
    forward = terms | {"trade_id": "1", "kind": "forward", "notional": 20.0}
    bank.load("derivatives", [forward])
    charge = 0.08 * 4 * (5 + 20 * exp(-0.04))
    assert bank.analyse()["capital_stress"]["rwa"]["reported"] == pytest.approx(7000 + 10 * charge)
    call = terms | {"trade_id": "2", "kind": "call", "notional": 500.0, "volatility": 0.1}
    bank.load("derivatives", [forward, call])
    assert bank.analyse().figure("long_position_share") == pytest.approx(4 * 25 / 1000)


@pytest.mark.parametrize(
    ("tier1", "tone", "said"),
    [(400.0, "bad", "5.71%, below its own minimum of 6%"), (550.0, "caution", "start at 8.5%")],
)
def test_the_first_screen_says_what_a_sound_total_hides(tmp_path, tier1, tone, said):
    bank = peruvian(tmp_path, {"capital": 1000.0, "tier1": tier1})
    reply = standing.reply(Report(StoredRun(bank.workspace, bank.store()), "en", {}))
    assert reply.tone == tone
    assert said in reply.details[0]


def read(tmp_path, columns, mapping=None):
    pd.DataFrame([{"as_of": TODAY} | columns]).to_csv(path := tmp_path / "c.csv", index=False)
    return accept_file(path, CAPITAL, mapping or Mapping()).accepted


def test_spanish_headers_name_the_tiers(tmp_path):
    headers = [
        "Patrimonio efectivo", "Patrimonio Efectivo de Nivel 1", "Capital Ordinario de Nivel 1",
        "Deuda subordinada en moneda extranjera", "Moneda de la deuda subordinada",
    ]  # fmt: skip
    rows = read(tmp_path, dict(zip(headers, [*TIERS.values(), "EUR"], strict=True))).rows
    assert rows.select([*TIERS, "foreign_capital_currency"]).to_pylist() == [
        TIERS | {"foreign_capital_currency": "EUR"}
    ]


@pytest.mark.parametrize(
    ("tier", "amount", "cause"),
    [("tier1", 1100.0, "out of order"), ("cet1", 800.0, "out of order"), ("tier1", 0.12, "ratio")],
)
def test_a_tier_out_of_order_is_not_used_and_refuses_a_file_that_maps_it(
    tmp_path, tier, amount, cause
):
    accepted = read(tmp_path, TIERS | {tier: amount})
    assert {"tier1", "cet1"} - set(accepted.rows.column_names) == {tier}
    assert any(cause in check.message and "line 2" in check.message for check in accepted.checks)
    with pytest.raises(DataRefused, match=f"line 2.*{cause}"):
        read(tmp_path, TIERS | {tier: amount}, Mapping(columns={tier: tier}))
