"""A headline figure is never shown as something that it does not measure."""

import re

import numpy as np
import pytest
from bank import TODAY, Bank, fixings, in_days, loan, walk
from mismatched import balance, settings

from descalce.reports import figures
from descalce.reports.summary import summary
from descalce.reports.summary.capital import ratio_table
from descalce.tasks.analyses import built_in_graph

YESTERDAY = in_days(-1)
SMALL = "[credit]\nscenarios = 1000\n[crisis]\nscenarios = 1000\n{}\n[market]\nwindow = 20\n"
LIMITS = "[limits]\ncapital_ratio_base = 0.08\nlargest_group_to_capital = false\n"


@pytest.fixture(scope="module")
def redefined(tmp_path_factory):
    """A bank with no loans. Overnight it lowers its confidences, and loads a loan book."""
    bank = Bank(tmp_path_factory.mktemp("redefined"), settings(rest=LIMITS + SMALL.format("")))
    bank.load("fx", fixings(walk(np.random.default_rng(1).normal(0, 0.004, 22))))
    bank.load("balance", balance(("USD", 15, 14, 1.25), ("UYU", 400, 262, 1), as_of=YESTERDAY))
    first = bank.store(YESTERDAY)
    bank.configure(settings(rest=SMALL.format("confidence = [0.99]") + "confidence = 0.95"))
    bank.load("loans", [loan(1, balance=0.5)])
    return bank, first, bank.store(TODAY)


def tile(report, name):
    pattern = f'<dt>([^<]*)</dt><dd class="value" data-figure="{name}">[^<]*</dd><dd>([^<]*)'
    return re.search(pattern, report.html.replace("\xa0", " ")).groups()


def test_a_figure_is_not_compared_with_one_of_another_confidence_or_scope(redefined, written):
    bank, _, run = redefined
    report = written(bank, run)
    assert tile(report, "fx_var") == ("FX VaR, 95%, 10 days", "not comparable with 30 Dec")
    for name in ("economic_capital", "capital_ratio_base", "depreciation_to_minimum"):
        assert tile(report, name)[1] == "not comparable with 30 Dec"
    assert tile(report, "capital_ratio_reported")[1].endswith("pp since 30 Dec")
    assert "The reported capital ratio" in report.answer("changes")[1]
    assert "Not compared, since" in report.text
    assert re.findall(r'data-chart="trend-(\w+)"', report.html) == ["capital"]
    rows = {row[0]: row for row in report.sheets()["Summary"]}
    assert rows["FX VaR, 95%, 10 days"][2:4] == ["", ""]


def test_a_figure_without_the_loan_book_says_so_and_keeps_no_limit(redefined, written):
    bank, run, _ = redefined
    report = written(bank, run)
    tone, limits = report.answer("limits")
    assert tone == "caution"
    assert "Not known: 1 of 2 limits was measured without part of the bank's risks" in limits
    assert "after the mismatch (without borrowers' losses)" in limits
    assert "(without borrowers" in tile(report, "economic_capital")[0]
    assert "That leaves out borrowers' losses" in report.text
    assert not any(row[0].startswith("Capital ratio after") for row in report.sheets()["Summary"])
    assert "capital_ratio_base is measured without loans data" in summary(bank.workspace, run)


def test_a_pruned_backtest_keeps_its_verdict(redefined, written):
    bank, _, run = redefined
    kept = {name: file for name, file in run.files.items() if name != "backtest"}
    pruned = run.model_copy(update={"files": kept, "pruned": {"backtest": run.files["backtest"]}})
    text = written(bank, pruned).text
    assert "The loss passed VaR on" in text
    assert "The days themselves have been pruned" in text


def test_an_exposure_over_no_capital_is_not_a_percentage(tmp_path, lender, written):
    bank = lender(tmp_path, loans=[loan(1, balance=5.0, max_depreciation=0.2)])
    bank.load("balance", balance(("USD", 15.0, 20.0, 1.25), ("UYU", 400.0, 262.0, 1.0)))
    run = bank.store()
    report = written(bank, run)
    assert "over tier 1: no tier 1 is left" in report.answer("limits")[1]
    assert "22,000" not in report.text
    sheets = report.sheets()
    assert sheets["Limits"][4][2:5] == ["no tier 1 is left", 0.25, ""]
    assert ["Largest borrower or group over its limit", "its limit is zero"] in [
        row[:2] for row in sheets["Summary"]
    ]
    assert re.search(r"BREACH +largest_group_to_tier1 +unbounded", summary(bank.workspace, run))


def test_every_figure_that_is_treated_apart_exists():
    groups = [*figures._DEFINING_SETTINGS.values(), *figures._COMPUTED_WITHOUT.values()]
    named = {name for names in (*groups, figures.OVER_A_YEAR) for name in names}
    assert named <= {
        figure.name
        for analysis in built_in_graph().analyses.values()
        for figure in analysis.figures
    }


def test_the_loss_on_loans_in_default_is_shown_beside_the_borrowers_loss():
    row = {"scenario": "up", "depreciation": 0.2, "fx_gain": 10, "mismatch_loss": 30}
    row |= {"ratio_without_mismatch": 0.11, "ratio": 0.073}
    header, line = ratio_table([row | {"defaulted_loss": 7}], minimum=0.05)
    assert "loss in default" in header
    assert line.split()[2:5] == ["10", "30", "7"]
    assert "in default" not in ratio_table([row | {"defaulted_loss": None}], minimum=0.05)[0]


def test_the_factors_on_estimated_pds_are_shown(tmp_path, lender, written):
    """Half the borrowers are mismatched, and all 10 defaults are theirs."""
    book = [loan(n, balance=0.1, rating="B", currency=["USD", "UYU"][n % 2]) for n in range(40)]
    today = [row | {"rating": "D"} if n % 4 == 0 else row for n, row in enumerate(book)]
    bank = lender(tmp_path, loans=[row | {"as_of": in_days(-365)} for row in book] + today)
    run = bank.store()
    assert "(not stated) Yes 10 5.00 1.33" in written(bank, run).text
    rows = written(bank, run, "es").sheets()["PD por segmento"]
    assert ["(sin dato)", "No", 0, 5, pytest.approx(10 / 15)] in rows
