from datetime import date

import pytest
from bank import Bank

from descalce.settings.calendars import business_days
from descalce.settings.publishers import overdue_fixings
from descalce.sources.mapping import Mapping
from descalce.tasks.intake.acceptance import accept_file
from descalce.warehouse.datasets import FX


def settings_of(tmp_path, currency, text=""):
    return Bank(tmp_path, text, currency).workspace.settings()


def days(text):
    """Days of 2026, unless they name their year."""
    return [date.fromisoformat(day if len(day) > 5 else f"2026-{day}") for day in text.split()]


@pytest.mark.parametrize(
    ("currency", "working", "closed"),
    [
        ("UYU", "03-30 03-31 04-01", "02-16 04-02 04-03 2000-04-17"),
        ("MXN", "04-01 2005-11-02", "04-02 04-03 11-02 2025-12-12"),
        ("BRL", "02-18 10-28 12-24 12-31", "02-16 02-17 04-03 06-04"),
        ("EUR", "01-01", "01-03"),
    ],
)
def test_business_days_are_the_banks_own(tmp_path, currency, working, closed):
    found = business_days(settings_of(tmp_path, currency), date(2000, 1, 1), date(2026, 12, 31))
    assert set(days(f"{working} {closed}")) & set(found) == set(days(working))


def test_the_settings_overrule_the_country(tmp_path):
    text = "[calendar]\nholidays = [2026-03-30]\nworking_days = [2026-04-02]"
    week = business_days(settings_of(tmp_path, "UYU", text), *days("03-29 04-05"))
    assert week == days("03-31 04-01 04-02")


@pytest.mark.parametrize(
    ("file", "currency", "span", "unfixed"),
    [
        ("banxico*", "MXN", "2001-01-01 2019-03-31", "2010-09-17"),
        ("bcb*", "BRL", "2024-12-01 2024-12-31", ""),
        ("econuy*", "UYU", "2020-01-01 2021-06-04", ""),
    ],
)
def test_business_days_are_those_that_were_fixed(
    tmp_path, real_data, file, currency, span, unfixed
):
    (path,) = real_data.glob(f"fx/{file}")
    rows = accept_file(path, FX, Mapping(pair=f"USD/{currency}")).accepted.rows
    first, last = days(span)
    fixed = {day for day in rows["date"].to_pylist() if first <= day <= last}
    working = business_days(settings_of(tmp_path, currency), first, last)
    assert fixed ^ set(working) == set(days(unfixed))


@pytest.mark.parametrize(
    ("source", "latest_as_of_and_run", "overdue"),
    [
        (None, "01-13 01-14", "01-14"),
        ("BCRP", "01-13 01-14", ""),
        ("BCRP", "01-12 01-14", "01-13"),
        ("BCRP", "01-09 01-12", ""),
        ("BCRP", "01-13 01-14 01-15", "01-14"),
        ("BCRP", "07-24 07-29", ""),  # Peru's banks close on 28 and 29 July
        ("FRED", "01-09 01-16", ""),
        ("FRED", "01-08 01-12", "01-09"),
        ("FRED", "01-02 01-09 01-12", ""),  # Monday morning, before the release
        ("FRED", "01-09 01-19", ""),  # Martin Luther King Day
        ("FRED", "01-14 01-20", "01-15 01-16"),
        ("ECB", "04-02 04-06", ""),  # Easter Monday
        ("ECB", "04-02 04-07", "04-07"),
    ],
)
def test_a_fixing_is_not_overdue_before_it_is_published(
    bank, source, latest_as_of_and_run, overdue
):
    found = overdue_fixings(bank.workspace.settings(), source, *days(latest_as_of_and_run))
    assert found == days(overdue)
