import pytest
from bank import TODAY, fixings

from descalce.settings.errors import SettingsError


@pytest.fixture
def limits(bank):
    """Return the results of a bank with capital of 100, assets of 1,000, and short 20."""
    bank.load("fx", fixings([2.0]))
    amounts = {"assets": [600.0, 200], "liabilities": [480.0, 210]}
    bank.load("balance", {"as_of": TODAY, "currency": ["UYU", "USD"]} | amounts)

    def under(settings):
        bank.configure(settings)
        return bank.analyse()

    return under


@pytest.mark.parametrize(
    ("name", "limit", "use", "status"),
    [
        ("gross_position", "40", 0.5, "ok"),
        ("gross_position", "{ threshold = 40, warn_at = 0.5 }", 0.5, "warning"),
        ("gross_position", "20", 1, "warning"),
        ("gross_position", "16", 1.25, "breach"),
        ("gross_position", "0", float("nan"), "breach"),
        ("long_position_share", "0", float("nan"), "ok"),
        ("capital_ratio_reported", "0.095", 0.95, "warning"),
        ("capital_ratio_reported", "0.12", 1.2, "breach"),
        ("capital_ratio_reported", "{ warn_at = 0.75 }", 0.8, "warning"),
    ],
)
def test_ceilings_and_floors(limits, name, limit, use, status):
    row = limits(f"[limits]\n{name} = {limit}")["limits"].loc[name]
    assert (row["use"], row["status"]) == (pytest.approx(use, nan_ok=True), status)


def test_a_packs_limits_apply_and_carry_their_standing(limits):
    rows = limits('rules = "pe"\n[limits]\nlong_position_share = 0.3')["limits"]
    columns = ["value", "threshold", "status", "standing"]
    assert rows.loc["short_position_share", columns].tolist() == [0.2, 0.1, "breach", "verified"]
    assert rows.loc["long_position_share", columns].tolist() == [0, 0.3, "ok", "settings"]
    assert rows.loc["capital_ratio_reported", "threshold"] == 0.1


def test_a_packs_limit_can_be_switched_off_and_the_rules_say_so(limits):
    results = limits('rules = "pe"\n[limits]\nshort_position_share = false')
    assert "short_position_share" not in results["limits"].index
    assert results["rules"].query("overridden").index.tolist() == ["limits.short_position_share"]


def test_a_limit_on_a_missing_figure_stays_with_the_reason(limits):
    results = limits("[limits]\nfx_var = 5")
    row = results["limits"].loc["fx_var"]
    assert row["status"] == "not_measured"
    assert "0 daily returns" in row["reason"]
    assert "the limit on fx_var cannot be checked" in results.warnings
    assert results["figures"].loc["fx_charge", "value"] == pytest.approx(1.2 * 1.6)


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("gros_position = 5", 'did you mean "gross_position"'),
        ("fx_var = { warn_at = 0.5 }", "fx_var needs a threshold"),
        ("fx_var = { treshold = 5 }", 'did you mean "threshold"'),
    ],
)
def test_a_wrong_limit_is_a_settings_error(limits, limit, message):
    with pytest.raises(SettingsError, match=message):
        limits(f"[limits]\n{limit}")["limits"]


def test_a_position_with_no_capital_behind_it_breaches_its_limit(bank):
    bank.configure("[limits]\nshort_position_share = 0.1\nlong_position_share = 0.5")
    bank.load("fx", fixings([40.0]))
    amounts = {"assets": [400.0, 15], "liabilities": [262.0, 20]}
    bank.load("balance", {"as_of": TODAY, "currency": ["UYU", "USD"]} | amounts)
    rows = bank.analyse()["limits"]
    assert rows.status[["short_position_share", "long_position_share"]].tolist() == ["breach", "ok"]
    assert rows.value.isna()["short_position_share"]
