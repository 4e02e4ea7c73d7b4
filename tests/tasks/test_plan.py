from datetime import UTC, datetime

import pytest
from bank import Bank, fixings, in_days, loan
from mismatched import settings

from descalce.settings.errors import DataRefused, SettingsError


@pytest.fixture
def fingerprint(bank):
    bank.load("fx", fixings([39.0, 40.0]))
    bank.load("loans", [loan(1), loan(2)])
    return lambda **when: bank.plan(**when).fingerprints.fingerprint


def test_data_dated_later_changes_no_fingerprint(bank, fingerprint):
    before = fingerprint()
    bank.load("fx", fixings([39.0, 40.0, 55.0], end=in_days(1)))
    bank.load("loans", [loan(3, as_of=in_days(1))])
    bank.load("ratings", [{"date": in_days(1), "obligor_id": "1", "rating": "B"}])
    assert fingerprint() == before


def test_a_fingerprint_follows_content_not_files(bank, fingerprint, tmp_path):
    other = Bank(tmp_path / "other")
    other.load("loans", [loan(2, provision=None), loan(1)])
    other.load("fx", fixings([40.0]))
    other.load("fx", fixings([39.0], end=in_days(-1)))
    assert other.plan().fingerprints == bank.plan().fingerprints


@pytest.mark.parametrize(
    ("dataset", "rows"),
    [
        ("fx", fixings([39.5], end=in_days(-1))),
        ("loans", [loan(1), loan(2, balance=1000.01)]),
        ("loans", [loan(1, as_of=in_days(-400))]),
    ],
)
def test_any_change_in_sight_changes_it_but_not_what_was_known(bank, fingerprint, dataset, rows):
    before, then = fingerprint(), datetime.now(UTC)
    bank.load(dataset, rows)
    assert fingerprint() != before
    assert fingerprint(known_at=then) == before


def test_only_settings_that_affect_results_count(bank, fingerprint):
    before = fingerprint()
    bank.configure('name = "x"\nlanguage = "es"\n[market]\nwindow = 252')
    assert fingerprint() == before
    bank.configure("[market]\nwindow = 250")
    assert fingerprint() != before


def test_a_required_analysis_must_exist_and_refuses_rather_than_skips(bank, fingerprint):
    bank.configure('[run]\nrequired = ["fx_vr"]')
    with pytest.raises(SettingsError, match='did you mean "fx_var"'):
        fingerprint()
    bank.configure(settings(rest='[run]\nrequired = ["capital_stress"]'))
    with pytest.raises(DataRefused, match=r"run\.required, but there is no balance"):
        bank.analyse()["capital_stress"]
