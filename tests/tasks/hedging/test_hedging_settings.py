import pytest

from descalce.settings.errors import SettingsError


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ("[hedging]\nexpected_profit = 1\nexpected_return_on_capital = 0.1", "not both"),
        ("[[hedging.views]]\ncurrencies = { USD = 0 }\nexpected_return = 0.1", "other than zero"),
        ("[hedging.currency.USD]\nmax_sell = -5", "max_sell"),
        ("[crisis.currency.UYU]\nprobability = 5", "probability"),
        ("[crisis]\nexclude = [{ start = 2002-09-01, end = 2002-06-01 }]", "before start"),
    ],
)
def test_impossible_settings_are_refused(bank, settings, fault):
    bank.configure(settings)
    with pytest.raises(SettingsError, match=fault):
        bank.workspace.settings()
