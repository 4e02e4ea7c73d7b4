from datetime import date

import numpy as np
import pytest
from bank import TODAY, fixings, in_days, loan, walk
from mismatched import balance

from descalce.settings.errors import DataRefused
from descalce.tasks.state.calendar import business_days
from descalce.tasks.state.market.today import Market

RATES = "[inputs]\npinned_rates = { UYU = 0.09, USD = 0.04 }\n"
MOVING = walk(np.random.default_rng(0).normal(0, 0.004, 60))


@pytest.fixture
def sound(bank):
    bank.configure(RATES)
    bank.load("fx", fixings(MOVING))
    bank.load("loans", [loan(1), loan(2)])
    return bank


def test_sound_inputs_pass_every_check_and_each_is_recorded(sound):
    checks = sound.analyse().run.checks
    assert {check.status for check in checks} == {"passed"}
    assert {"book_change", "fixing_gaps"} <= {check.name for check in checks}


@pytest.mark.parametrize(
    ("dataset", "rows", "cause"),
    [
        ("loans", [loan(1), loan(2, currency="BRL")], r"no BRL/UYU rate .*loans.csv, line 3"),
        ("loans", [loan(1, currency="UI")], "no UI/UYU rate"),
        ("loans", [loan(1), loan(2, rating="1C")], 'loans.csv, line 3: the rating "1C"'),
        ("balance", balance(("USD", 1, 1, 1)), "has no UYU row"),
        ("capital", [{"as_of": in_days(-101), "capital": 1.0}], "101 days old"),
        ("fx", fixings([40.0]).assign(source="BCU"), r'fx_sources = \["", "BCU"\]'),
    ],
)
def test_an_unusable_input_refuses_the_run(sound, dataset, rows, cause):
    sound.load(dataset, rows)
    with pytest.raises(DataRefused, match=cause):
        sound.analyse()


def test_an_empty_workspace_is_refused(bank):
    with pytest.raises(DataRefused, match="nothing is loaded"):
        bank.analyse()


def test_a_fixing_may_be_seven_days_old_unless_settings_allow_more(sound):
    assert "no fixing for 2026-01-07: the run uses that of 2025-12-31" in (
        sound.analyse(in_days(7)).warnings
    )
    with pytest.raises(DataRefused, match="8 days old"):
        sound.analyse(in_days(8))
    sound.configure(RATES + "max_fixing_age_days = 8")
    assert sound.analyse(in_days(8)).run.get(Market).spot("USD") == 40


def test_a_holiday_makes_no_fixing_stale(sound):
    assert sound.analyse(date(2026, 1, 1)).warnings == ""


def test_the_calendar_is_the_currencys_country_as_amended(bank):
    def open_days():
        days = business_days(bank.workspace.settings(), date(2025, 8, 22), date(2025, 8, 27))
        return [day.day for day in days]

    assert open_days() == [22, 26, 27]  # Uruguay's independence is on Monday the 25th
    bank.configure(
        '[calendar]\ncountry = "MX"\nholidays = [2025-08-27]\nworking_days = [2025-08-23]'
    )
    assert open_days() == [22, 23, 25, 26]


def test_a_book_in_parts_needs_them_all_and_each_loan_once(sound):
    parts = {"declared_parts": ["north", "south"]}
    sound.load("loans", [loan(1)], part="north", **parts)
    with pytest.raises(DataRefused, match="lacks these parts: south"):
        sound.analyse()
    sound.load("loans", [loan(2), loan(1)], part="south", **parts)
    with pytest.raises(DataRefused, match='loan_id "1" is in two parts'):
        sound.analyse()
    sound.load("loans", [loan(2)], part="south", **parts)
    assert sound.analyse()["loan_status"].index.tolist() == ["1", "2"]


CURVE = [{"date": in_days(-46), "currency": "EUR", "tenor_days": 30, "rate": 0.02}]
DOUBTS = {
    "loans_within_assets": (
        {"balance": balance(("UYU", 9, 1, 1), ("USD", 1999, 1, 1))},
        "USD loans of 2025-12-31 are 2,000 net of provisions, above the 1,999",
    ),
    "known_borrowers": ({"obligors": [{"as_of": TODAY, "obligor_id": "1"}]}, "1 of 2 loans"),
    "book_change": (
        {"loans": [loan(n, as_of=in_days(-31)) for n in range(3)]},
        "from 3,000 in 3 loans on 2025-11-30 to 2,000 in 2",
    ),
    "past_maturity": (
        {"loans": [loan(1, maturity_date=in_days(-1)), loan(2), loan(3, rating="D")]},
        "50% of the performing book is past its maturity on 2025-12-31",
    ),
    "unfit_history": (
        {"fx": fixings([40 / 1.05**age for age in range(59, -1, -1)])},
        "USD/UYU has moved by a factor of 18 since",
    ),
    "repeated_fixing": ({"fx": fixings([40.0] * 6)}, "has been 40 for 6 fixings"),
    "fixing_gaps": (
        {"fx": fixings([MOVING[0]], end=date(2025, 9, 30))},
        "no fixing for 5 business days between 2025-09-30 and 2025-10-08",
    ),
    "doubtful_fixings": ({"fx": fixings([400.0], end=in_days(-2))}, "set aside: 2025-12-29"),
    "loan_curves": (
        {"fx": fixings([50.0], base="EUR"), "loans": [loan(1, currency="EUR")]},
        "no EUR curve",
    ),
    "stale_curve": (
        {"fx": fixings([50.0], base="EUR"), "loans": [loan(1, currency="EUR")], "curves": CURVE},
        "EUR curve is of 2025-11-15, 46 days old",
    ),
}


@pytest.mark.parametrize("check", DOUBTS)
def test_a_doubt_warns_refuses_or_is_ignored_as_settings_say(sound, check):
    loads, message = DOUBTS[check]
    for dataset, rows in loads.items():
        sound.load(dataset, rows)
    assert message in sound.analyse().warnings
    sound.configure(f'{RATES}[checks]\n{check} = "off"')
    assert message not in sound.analyse().warnings
    sound.configure(f'{RATES}[checks]\n{check} = "refuse"')
    with pytest.raises(DataRefused, match=message):
        sound.analyse()


def test_a_peg_is_not_a_frozen_feed(bank):
    bank.configure(RATES)
    bank.load("fx", fixings([6.9] * 20 + [6.96] * 20))
    bank.load("loans", [loan(1)])
    assert bank.analyse().warnings == ""


@pytest.mark.parametrize(
    ("pairs", "spot"),
    [
        ({"BRL/UYU": 7, "USD/BRL": 5, "USD/UYU": 40}, 7),
        ({"UYU/BRL": 0.125}, 8),
        ({"USD/BRL": 5, "USD/UYU": 40, "EUR/BRL": 6, "EUR/UYU": 54}, 8),
        ({"EUR/BRL": 6, "EUR/UYU": 54}, 9),
        ({"EUR/BRL": 6, "EUR/USD": 1.5, "USD/UYU": 40}, 10),
    ],
)
def test_a_rate_is_direct_or_inverse_else_through_the_dollar_else_the_euro(bank, pairs, spot):
    for pair, rate in pairs.items():
        bank.load("fx", fixings([float(rate)], *pair.split("/")))
    assert bank.analyse().run.get(Market).spot("BRL") == pytest.approx(spot)


def test_settings_choose_among_sources(bank):
    bank.configure('[inputs]\nfx_sources = ["FRED", "BCU", "ECB"]')
    for source, rate in {"ECB": 40.1, "BCU": 40.2}.items():
        bank.load("fx", fixings([rate]).assign(source=source))
    assert bank.analyse().run.get(Market).spot("USD") == 40.2


def test_a_crosses_spot_takes_each_legs_latest_fixing(sound):
    sound.load("fx", fixings([50.0]))
    sound.load("fx", fixings([1.1], "EUR", "USD", end=in_days(-1)))
    sound.load("loans", [loan(1, currency="EUR")])
    results = sound.analyse()
    assert results.run.get(Market).spot("EUR") == pytest.approx(55)
    assert "EUR/UYU has no fixing for 2025-12-31" in results.warnings


def test_a_route_that_has_ended_gives_way_to_a_current_one(sound):
    sound.load("fx", fixings([47.0], "EUR", end=date(2025, 6, 30)))
    sound.load("fx", fixings([1.1], "EUR", "USD"))
    sound.load("loans", [loan(1, currency="EUR")])
    results = sound.analyse()
    assert results.run.get(Market).spot("EUR") == pytest.approx(44)
    assert "ends on 2025-06-30, so it is crossed through USD" in results.warnings
