from datetime import UTC, date, datetime

import duckdb
import pytest
from bank import TODAY, fixings, in_days, loan

from descalce.settings.errors import DataRefused
from descalce.tasks.operations.dates import scheduled_date
from descalce.tasks.operations.freshness import dates_to_catch_up, wanted_dates
from descalce.tasks.operations.waiting import late_inputs, may_pass
from descalce.tasks.publication import AnalysisFailed

pytestmark = pytest.mark.usefixtures("few_analyses")


@pytest.mark.parametrize(
    ("moment", "days_back", "due"),
    [
        ((2025, 12, 24, 2), 0, (date(2025, 12, 23), True)),
        ((2025, 12, 25, 22), 0, (date(2025, 12, 24), False)),
        ((2025, 12, 26, 10), 1, (date(2025, 12, 24), True)),
        ((2025, 12, 29, 10), 1, (date(2025, 12, 26), True)),
    ],
)
def test_the_scheduled_date_is_the_banks_own(bank, moment, days_back, due):
    bank.configure(f'timezone = "America/Montevideo"\n[schedule]\ndays_back = {days_back}')
    assert scheduled_date(bank.workspace.settings(), datetime(*moment, tzinfo=UTC)) == due


def test_a_month_ends_on_its_last_business_day_or_on_its_later_book(bank):
    bank.load("loans", [loan(1, as_of=date(2025, 11, 30))])
    span = date(2025, 8, 1), date(2025, 12, 30)
    wanted = wanted_dates(bank.workspace, bank.workspace.settings(), *span, "month_ends")
    assert [f"{each.as_of:%m-%d}" for each in wanted] == ["08-29", "09-30", "10-31", "11-30"]


def test_late_inputs_are_named_by_currency_and_part(bank):
    def late(day):
        return late_inputs(bank.workspace, bank.workspace.settings(), day)

    bank.configure('[schedule]\nwait_for_at_month_end = ["loans", "capital"]')
    assert late(in_days(-1)) == ["fx"]
    bank.load("fx", fixings([40.0, 40.1]))
    bank.load("fx", fixings([45.0], base="EUR", end=in_days(-1)))
    bank.load("loans", [loan(1, currency="EUR")], part="north", declared_parts=["north", "south"])
    assert late(in_days(-1)) == []
    assert late(TODAY) == ["fx (EUR)", "loans (south)", "capital"]


def test_a_book_that_closes_on_a_day_off_is_not_awaited_the_day_before_but_is_run(bank):
    friday, saturday, sunday = date(2026, 1, 30), date(2026, 1, 31), date(2025, 11, 30)
    bank.configure('[schedule]\nwait_for = []\nwait_for_at_month_end = ["loans", "capital"]')
    where = bank.workspace, bank.workspace.settings()
    bank.load("capital", [{"as_of": date(2025, 11, 28), "capital": 1.0}])
    bank.load("loans", [loan(1, as_of=sunday, currency="UYU")])
    assert late_inputs(*where, TODAY) == ["loans", "capital"]
    assert late_inputs(*where, friday) == ["capital"]

    bank.publish(friday)
    assert dates_to_catch_up(*where, in_days(1, saturday)) == []
    bank.load("loans", [loan(1, as_of=saturday, currency="UYU")])
    assert dates_to_catch_up(*where, in_days(1, saturday)) == [saturday]


@pytest.mark.parametrize(
    ("cause", "passes"),
    [(OSError(), True), (duckdb.IOException(), True), (KeyError(), False), (DataRefused(), False)],
)
def test_only_the_machines_faults_are_worth_a_retry(cause, passes):
    failure = AnalysisFailed(None)
    failure.__cause__ = cause
    assert may_pass(cause) == may_pass(failure) == passes


def test_the_schedule_waits_only_for_fixings_that_are_due(bank):
    def late(settings=""):
        bank.configure(settings)
        return late_inputs(bank.workspace, bank.workspace.settings(), TODAY)

    bank.load("loans", [loan(1), loan(2, currency="EUR")])
    bank.load("fx", fixings([40.0, 40.1], end=in_days(-1)).assign(source="BCRP"))
    assert late() == ["fx (EUR)"]
    bank.load("fx", fixings([1.1], "EUR", "USD", end=date(2025, 12, 19)).assign(source="FRED"))
    assert late() == ["fx (EUR)"]
    bank.load("fx", fixings([1.1], "EUR", "USD", end=date(2025, 12, 26)).assign(source="FRED"))
    assert late() == []
    assert late("[schedule]\ndays_back = 2") == ["fx (EUR)", "fx (USD)"]
