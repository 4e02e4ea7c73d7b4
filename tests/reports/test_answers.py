"""The first screen, for banks whose answers can be worked out by hand."""

import numpy as np
import pytest
from bank import TODAY, Bank, fixings, in_days, loan, walk
from mismatched import balance

from descalce.reports.summary import summary
from descalce.tasks import reporting
from descalce.warehouse.manifests import Check

YESTERDAY = in_days(-1)


def test_rates_and_a_balance_sheet_make_a_sensible_report(bank, written):
    bank.load("fx", fixings(walk(np.random.default_rng(1).normal(0, 0.004, 300))))
    bank.load("balance", balance(("USD", 15.0, 15.0, 1.25), ("UYU", 400.0, 262.0, 1.0)))
    run = bank.store()
    report = written(bank, run)

    tone, limits = report.answer("limits")
    assert tone == "caution"
    assert "Not known: 1 of 2 limits could not be measured" in limits
    assert "Capital ratio, reported: 12.00%, against a minimum of 8.00%" in limits
    tone, capital = report.answer("capital")
    assert tone == "caution"
    assert "At USD/UYU 70.6667 (76.7% above today's 40.0000) the ratio falls to 8%" in capital
    assert "borrowers' losses are left out" in capital
    assert "no earlier run" in report.answer("changes")[1]
    assert "With borrowers' losses" not in report.text
    assert "after the mismatch" not in report.text
    assert 'id="credit"' not in report.html
    assert "there is no loans data" in report.text
    assert "Mismatched loans" not in report.sheets()

    spanish = written(bank, run, "es")
    assert "Con USD/UYU a 70,6667 (un alza de 76,7% sobre el 40,0000 de hoy)" in spanish.text
    assert "no hay datos de «Créditos» al 31/12/2025" in spanish.text
    assert spanish.english() == []


def test_with_only_rates_nothing_is_said_to_be_well(bank, written):
    bank.load("fx", fixings([40.0]))
    report = written(bank, bank.store())
    assert report.answer("limits")[0] == report.answer("capital")[0] == "caution"
    assert "no limit was measured" in report.answer("limits")[1]
    assert "there is no balance data" in report.answer("capital")[1]
    assert "data-figure" not in report.html


def test_a_bank_under_its_minimum_is_told_so_first(tmp_path, lender, written):
    rest = '[limits]\nfx_var = 1\n[checks]\nbook_change = "off"'
    bank = lender(tmp_path, head="minimum_ratio = 0.2", rest=rest)
    report = written(bank, bank.store())
    tone, limits = report.answer("limits")
    assert tone == "bad"
    assert "No: 1 of 3 limits is breached. Capital ratio, reported: 11.27%" in limits
    assert "Not measured: FX VaR" in limits
    assert report.answer("capital")[0] == "bad"
    assert "At today's rate: with no shock the ratio falls to 11." in report.answer("capital")[1]
    # Capital of 138, where 20% of 1,225 is 245.
    assert report.answer("standing")[0] == "bad"
    assert "11.27%, against a minimum of 20%. Capital is UYU 107 short" in report.text
    assert report.answer("checks")[0] == "caution"
    assert "1 check is switched off" in report.answer("checks")[1]


def test_a_bank_that_never_breaks_is_given_no_breaking_point(bank, written):
    bank.load("fx", fixings([40.0]))
    bank.load("balance", balance(("USD", 10.0, 0.0, 1.0), ("UYU", 400.0, 300.0, 1.0)))
    report = written(bank, bank.store())
    assert "No depreciation of up to 1,000%" in report.answer("capital")[1]
    assert 'data-figure="depreciation_to_minimum">over 1,000%<' in report.html


def test_with_no_volatility_the_expected_view_still_gives_the_breach(tmp_path, lender, written):
    bank = lender(tmp_path)
    bank.configure(
        bank.workspace.settings_file.read_text().split("\n", 2)[2].replace("volatility", "#")
    )
    bank.load("capital", [{"as_of": TODAY, "capital": 138.0}])
    answer = written(bank, bank.store()).answer("capital")[1]
    move = bank.analyse().figure("depreciation_to_minimum_expected")
    assert f"With foreign currencies up {move:.1%}, the ratio falls to 8%" in answer
    assert "The option view was not run. The reason: USD/UYU has 2 of the 252" in answer


def test_a_doubt_about_a_file_comes_before_one_about_a_model(bank, written):
    bank.load("fx", fixings([40.0]))
    doubt = Check(name="reading", status="warning", message="line 2 is odd")
    bank.load("balance", balance(("UYU", 400.0, 300.0, 1.0)), checks=[doubt])
    answer = written(bank, bank.store()).answer("checks")[1]
    assert "to read. balance.csv: line 2 is odd" in answer


def test_a_long_bank_is_told_that_a_fall_breaks_it(tmp_path, lender, written):
    bank = lender(tmp_path, rest='[[stress]]\nname = "up"\ndepreciation = 0.125')
    bank.load("balance", balance(("USD", 15.0, 5.0, 1.0), ("UYU", 400.0, 720.0, 1.0)))
    run = bank.store()
    tone, capital = written(bank, run).answer("capital")
    assert tone == "caution"
    # Capital of 120 loses 44 of the position of 440, over weighted assets of 994.
    assert "A fall in the rate breaches the minimum: at USD/UYU 39.6000 (−10%)" in capital
    assert "the ratio is 7.6" in capital
    assert "+12.5%" in summary(bank.workspace, run)


def test_scenarios_that_fail_through_downgrades_or_are_missing_are_not_passed(
    tmp_path, lender, written
):
    rest = """[credit.provision_rates]\nA = 0.0\nD = 1.0
    [[stress]]\nname = "mild"\ndepreciation = 0.1\ndowngrades = { A = { D = 1.0 } }
    [[stress]]\nname = "old"\nreplay = { start = 2002-01-02, end = 2002-09-02 }"""
    bank = lender(tmp_path, rest=rest, loans=[loan(1, balance=2.0)])
    run = bank.store()
    report = written(bank, run)
    (tone, lowest), capital = report.answer("lowest"), report.answer("capital")[1]
    assert tone == "caution"
    assert "In the supervisor's view, 1 scenario is below the minimum." in lowest
    assert "could not be computed: old." in lowest
    assert "keeps the minimum" not in lowest
    assert "The tolerance of 100.0% of the mismatched exposure is assumed" in capital
    assert "Mild (dollar +10%) +10% ✕" in report.text.partition("The same shock")[2]
    assert "of new provisions; below 8%" in summary(bank.workspace, run)


def test_with_no_weighted_assets_no_ratio_is_said_to_fall(bank, written):
    bank.load("fx", fixings([40.0]))
    bank.load("balance", balance(("USD", 10.0, 11.0, 0.0), ("UYU", 400.0, 300.0, 0.0)))
    run = bank.store()
    report = written(bank, run)
    assert "no risk-weighted assets" in report.answer("capital")[1]
    assert "Depreciation to the minimum ratio" not in report.text
    assert bank.analyse().figure("depreciation_to_minimum") is None
    printed = summary(bank.workspace, run)
    assert "below 8%" not in printed
    assert "reaches its minimum" not in printed
    assert "borrowers' losses are left out" in printed


@pytest.fixture(scope="module")
def two_days(tmp_path_factory, lender):
    """Overnight the dollar rises by 10%, and 100 pesos of assets become capital."""
    bank = lender(tmp_path_factory.mktemp("two_days"), as_of=YESTERDAY)
    bank.store(YESTERDAY)
    bank.load("balance", balance(("USD", 15.0, 15.0, 1.25), ("UYU", 500.0, 262.0, 1.0)))
    return bank, bank.store(TODAY)


def test_the_change_is_split_between_the_market_and_the_book(two_days, written):
    bank, run = two_days
    report = written.read(reporting.report_run(bank.workspace, run))
    before, between, after = 138 / 1150, 138 / 1225, 238 / 1325
    parts = (after - before, between - before, after - between)
    row = " ".join(f"{100 * part:+.2f} pp" for part in parts).replace("-", "−")
    assert f"Capital ratio, reported {row}" in report.text
    answer = report.answer("changes")[1]
    assert "rose from" in answer
    assert "By cause: the book, +" in answer
    assert "USD/UYU moved +10.00% to 44.0000" in answer
    assert "New or corrected data: balance sheet." in answer
    assert 'data-chart="trend-capital"' in report.html


def test_a_large_book_is_explained_without_being_valued_again(two_days, written, monkeypatch):
    monkeypatch.setattr(reporting, "MOST_LOANS_SPLIT", 0)
    bank, run = two_days
    answer = written.read(reporting.report_run(bank.workspace, run)).answer("changes")[1]
    assert "By cause" not in answer
    assert "New or corrected data: balance sheet." in answer


def test_a_dates_report_knows_nothing_of_later_runs(two_days, written, cli):
    bank, _ = two_days
    paths = cli("report", "-w", bank.folder, "--as-of", YESTERDAY).out.split()
    report = written.read([bank.folder / path for path in paths])
    assert "no earlier run" in report.answer("changes")[1]
    assert "trend-capital" not in report.html


def test_a_book_that_is_all_in_default_has_a_report(tmp_path, lender, written):
    bank = lender(tmp_path, loans=[loan(1, balance=1.0, rating="D")])
    report = written(bank, bank.store())
    assert "No performing loan has a mismatched exposure" in report.text
    assert "with UYU 44.00 in default" in report.text


def test_figures_in_an_earlier_currency_are_not_compared(tmp_path, written):
    bank = Bank(tmp_path)
    bank.load("fx", fixings([40.0, 40.0]))
    bank.load("balance", balance(("USD", 15, 15, 1), ("UYU", 400, 262, 1), as_of=YESTERDAY))
    bank.store(YESTERDAY)
    bank.currency = "USD"
    bank.configure("")
    report = written.read(reporting.report_run(bank.workspace, bank.store()))
    assert "No headline figure can be compared" in report.answer("changes")[1]
