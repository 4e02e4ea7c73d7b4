"""Banks on which a true number could mislead, and what the reader is told beside it."""

import re

import numpy as np
import pytest
from bank import Bank, fixings, in_days, loan, walk
from mismatched import balance, settings

from descalce.reports.answers.reply import for_a_director
from descalce.reports.report import Report
from descalce.reports.stored_run import StoredRun
from descalce.reports.summary import first_screen, summary, warnings
from descalce.reports.text_table import percent, price
from descalce.warehouse.manifests import Check

FEW = "[credit]\nscenarios = 1000\npd = { A = 0.01 }\n[crisis]\nscenarios = 1000\n"
HEDGING = "[hedging]\nexpected_profit = 10\nspread = 0.0\n"
SCENARIOS = """[[stress]]\nname = "deval_35"\ndepreciation = 0.35
[[stress]]\nname = "fed_hike"\nrate_shifts = { USD = 0.05 }"""


def top(report):
    """Return the words of the first screen."""
    return report.text.partition(re.search("<nav><a[^>]*>([^<]*)", report.html)[1])[0]


@pytest.fixture(scope="module")
def exposed(tmp_path_factory, lender):
    """Firms that bear no depreciation owe 440 for five years, and households 110 in pesos."""
    loans = [
        loan(1, balance=10.0, max_depreciation=0.0, segment="firms", maturity_date=in_days(1800)),
        loan(2, balance=99.0, currency="UYU", segment="homes"),
        loan(3, balance=11.0, currency="UYU", segment="homes", rating="D", provision=5.5),
    ]
    rest = "[limits]\nlargest_group_to_capital = false\n"
    rest += "[crisis.currency.UYU]\ndepreciation = 2.0\n"
    bank = lender(tmp_path_factory.mktemp("exposed"), HEDGING + rest + SCENARIOS, loans=loans)
    bank.load("fx", fixings(walk(np.random.default_rng(1).normal(0, 0.004, 260), last=44.0)))
    return bank, bank.publish()


@pytest.fixture(scope="module")
def english(exposed, written):
    return written(*exposed, "en")


def test_economic_capital_above_capital_is_said_though_every_limit_is_met(exposed, english):
    bank, run = exposed
    assert set(bank.sql("FROM results.limits")["status"]) == {"ok"}
    tone, limits = english.answer("limits")
    assert tone == "caution"
    for said in (limits, " ".join(first_screen(bank.workspace, run).split())):
        assert "economic capital exceeds the capital held" in said
        assert "and UYU 138 held" in said


def test_the_segment_that_causes_the_losses_is_named(english):
    assert "Mismatched borrowers in “firms” owe 80% of the book" in english.answer("cause")[1]


def test_each_segment_has_its_committees_figures_in_both_languages(exposed, english, written):
    assert "firms 440.0 100.0% 100.0% 0.0% — " in english.text
    assert "homes 110.0 0.0% 0.0% 10.0% 50% " in english.text
    assert "Total 550.0 80.0% 80.0% 2.0% 50% " in english.text
    lost = exposed[0].sql(
        "SELECT sum(credit_loss) AS loss FROM results.credit_path "
        "WHERE scenario = 'deval_35' AND segment = 'firms'"
    )["loss"][0]
    assert re.search(r"firms: mismatched \S+ \S+ (\S+)", english.text)[1] == f"{lost:.2f}"
    spanish = written(*exposed, "es")
    assert "homes 110,0 0,0% 0,0% 10,0% 50% " in spanish.text
    assert "Dólar +35%" in spanish.text
    assert spanish.english() == []


def test_a_ratio_that_higher_dollar_rates_flatter_is_marked(exposed, english):
    bank, run = exposed
    ratios = bank.sql("FROM results.capital_stress").set_index("scenario")["ratio"]
    assert ratios["fed_hike"] > ratios["base"]
    assert f"{ratios['fed_hike']:.2%}†" in top(english)
    assert "† Interest rates move here" in top(english)
    printed = first_screen(bank.workspace, run)
    assert f"†{ratios['fed_hike']:.2%}" in printed
    assert "† Higher dollar rates lower the option's value" in printed


def test_a_capped_loss_says_why_it_is_not_the_mismatchs_value(english):
    assert re.search(r"not the mismatch's value of UYU .{,150} cap terms at 360 days", english.text)


def test_a_director_reads_no_stored_name_and_no_flag(exposed, english):
    printed = first_screen(exposed[0].workspace, exposed[1])
    for text in (top(english), printed):
        assert "Dollar +35%" in text
        assert re.findall(r"\w_\w|--\w", text) == []
    assert "deval_35" not in english.text
    assert "deval_35" not in str(english.sheets())


def test_a_hedge_shows_its_carry_and_its_position_beside_its_cost(exposed, english):
    bank, run = exposed
    carry = bank.sql("FROM results.hedge WHERE objective = 'ratio'")["carry"][0]
    assert f"its carry costs UYU {carry:.2f}" in english.text
    printed = summary(bank.workspace, run)
    assert f"dealing costs UYU 0\n    its carry costs UYU {carry:.0f}" in printed
    assert "long position over capital from 0.00% to" in printed


def test_a_limit_that_a_hedge_would_pass_is_named_plainly(exposed):
    report = Report(StoredRun(exposed[0].workspace, exposed[1]), "en", {})
    said = report.with_figure_names("it would breach the limit on long_position_share")
    assert said == "it would breach the limit on “Long position over capital”"


def test_defaults_and_their_coverage_lead_when_they_are_grave(tmp_path, lender, written):
    bank = lender(tmp_path, HEDGING, loans=[loan(1, balance=300.0, currency="UYU", rating="D")])
    run = bank.publish()
    report = written(bank, run)
    tone, standing = report.answer("standing")
    lead = "100.0% of the book, UYU 300, is in default, and provisions cover 0% of that."
    assert (tone, standing.split("✕ ")[1][: len(lead)]) == ("bad", lead)
    assert first_screen(bank.workspace, run).splitlines()[1].startswith(f"x Capital  {lead}")
    assert "keep the minimum" not in report.text
    assert "good" not in (report.answer(name)[0] for name in ("lowest", "capital", "limits"))
    assert "RAROC count only performing loans" in report.text


def test_a_book_past_its_maturity_is_doubted_on_the_first_screen(tmp_path, lender, written):
    bank = lender(tmp_path, loans=[loan(1, balance=0.5, maturity_date=in_days(-30))])
    tone, checks = written(bank, bank.publish()).answer("checks")
    assert tone == "caution"
    assert "100% of the performing book is past its maturity" in checks


def test_each_figure_from_a_thousandfold_rise_is_marked_as_unreliable(tmp_path, written):
    bank = Bank(tmp_path, settings(rest=FEW))
    returns = np.random.default_rng(1).normal(np.log(1000) / 250, 0.002, 260)
    bank.load("fx", fixings(walk(returns, last=2e7)))
    bank.load("balance", balance(("USD", 15.0, 14.0, 1.0), ("UYU", 4e8, 3e8, 1.0)))
    run = bank.publish()
    report = written(bank, run)
    assert "USD/UYU has moved by a factor of" in report.answer("checks")[1]
    assert "10 days (unreliable: the history is unfit) UYU −" in top(report)
    assert "1 year (unreliable: the history is unfit)" in top(report)
    for name in ("market", "crisis", "hedges"):
        opening = report.html.partition(f'<section id="{name}"')[2].partition("</div>")[0]
        assert "history is unfit" in opening
    printed = summary(bank.workspace, run)
    assert "Hedging\n  Unreliable" in printed
    assert "e+0" not in printed
    assert "(unreliable" in first_screen(bank.workspace, run)


def test_numbers_have_no_exponent_and_no_negative_zero():
    assert percent(-1e-9) == "0.00%"
    assert [*map(price, (18_348_100.4, 1234.5678, 0.00001234))] == [
        "18,348,100",
        "1,234.57",
        "0.00001234",
    ]


def test_a_warning_is_printed_once(exposed):
    said = [("peg", "USD"), ("fx", "USD"), ("simulation_error", "a"), ("simulation_error", "b")]
    checks = [Check(name=name, status="warning", message=text) for name, text in said]
    run = exposed[1].model_copy(update={"checks": checks})
    assert warnings(run) == ["USD", "a (and 1 more like it)"]
    assert warnings(run, verbose=True) == ["USD", "a", "b"]


def test_a_warning_is_cut_where_it_turns_to_the_operator():
    said = "the rates are taken as zero rates. If they are not, say so with --compounding"
    assert for_a_director(said) == "the rates are taken as zero rates"
