"""The page's first section, on a bank whose capital paths are known."""

import re

import pandas as pd
import pytest
from bank import TODAY, Bank, fixings, loan
from mismatched import balance, settings

from descalce.reports.summary import summary

SCENARIOS = "[credit]\nscenarios = 1000\n[crisis]\nscenarios = 1000\n" + "".join(
    f'[[stress]]\nname = "up_{rise}"\ndepreciation = {rise / 100}\n' for rise in (60, 10, 20, 30)
)
MONTHS = list(pd.date_range(end=TODAY, periods=30, freq="ME").date)


def expected_section(report):
    return report.html.partition('<section id="expected"')[2].partition("</section>")[0]


def cells(section, first):
    row = re.search(f"<tr><td[^>]*>{first}</td>(.*?)</tr>", section, re.S)[1]
    return [re.sub("<[^>]+>", "", cell) for cell in re.findall("<td[^>]*>(.*?)</td>", row, re.S)]


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    bank = Bank(tmp_path_factory.mktemp("expected"), settings(rest=SCENARIOS))
    bank.load("fx", {"date": [*MONTHS[:-1], TODAY], "base": "USD", "quote": "UYU", "rate": 1.0})
    bank.load("indices", {"date": MONTHS, "currency": "UYU", "value": 100.0})
    bank.load("problem_loans", {"date": MONTHS, "currency": "USD", "share": 0.03})
    bank.load("balance", balance(("UYU", 400, 262, 1), ("USD", 600, 600, 1.25)))
    bank.load("capital", [{"as_of": TODAY, "capital": 138.0, "profit": 12.0}])
    bank.load("loans", [loan(1, balance=360.0, pd=0.02, provision=3.24)])
    return bank, bank.publish(TODAY)


def test_the_expected_view_comes_first_with_the_three_views_side_by_side(published, written):
    bank, run = published
    report = written(bank, run, "en")
    section = expected_section(report)
    assert re.findall(r'<section id="(\w+)"', report.html)[0] == "expected"
    assert re.findall('data-chart="([^"]+)"', section) == ["capital-paths", "problem-loans-USD"]
    assert "</svg>Up 60 (dollar +60%)</li>" in section
    assert "4 of 5 scenarios are drawn" in section

    plan = bank.sql("FROM results.capital_plan WHERE scenario = 'up_60'").iloc[0]
    lowest, _, month, shortfall, option, supervisor = cells(
        section, re.escape("Up 60 (dollar +60%)")
    )
    assert (lowest, month) == (f"✕{plan.lowest_ratio:.2%}", str(plan.lowest_month))
    assert float(shortfall) == pytest.approx(plan.shortfall, abs=0.05)
    assert option == f"✕{plan.option_ratio:.2%}".replace("-", "−")
    assert supervisor == "—"
    ends = f"from {plan.lowest_ratio_severe:.1%} to {plan.lowest_ratio_mild:.1%}".replace("-", "−")
    assert ends in report.answer("lowest")[1]
    # Twelve months of a PD of 2% and an LGD of 45%, on 360.
    assert cells(section, "All stages") == ["360.0", "3.2", "0.0", "3.2"]
    for words in ("never added", "Assumed: the general sensitivity of 1", "is no forecast"):
        assert words in report.text

    printed = summary(bank.workspace, run)
    assert re.search(f"up_60 +{plan.lowest_ratio:.2%} +{month} ", printed)


def test_the_expected_view_is_wholly_in_spanish(published, written):
    report = written(*published, "es")
    assert "no es un pronóstico" in expected_section(report)
    assert report.english() == []


def test_a_run_with_none_of_its_tables_has_no_such_section(bank, written):
    bank.load("fx", fixings([40.0, 41.0]))
    run = bank.publish(TODAY)
    assert expected_section(written(bank, run)) == ""
    assert "Expected view" not in summary(bank.workspace, run)
