import re

import pytest

from descalce.settings.errors import SettingsError


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[market]\nwindw = 9", 'line 4, market: unknown key "windw": did you mean "window"?'),
        ("[markt]", 'did you mean "market"?'),
        ("[market]\nconfidence = 99", "line 4, market.confidence: 99 is outside its range"),
        ('[market]\nwindow = "252"', "line 4, market.window"),
        ("[market\n", "not valid TOML"),
        ('timezone = "Mars/Base"', "not a time zone"),
        ('rules = "ar"', "neither a file nor one of basel, pe, uy"),
        ("[mismatch.currency.US]\nvolatility = 0.1", '"US" is not a currency code'),
        ("[mismatch.currency.UYU]\nvolatility = 0.1", "name the foreign currency"),
        ("[mismatch.currency.USD]\nvolatility = 19.78", "line 4, mismatch.currency.USD.volatility"),
        ("[mismatch.currency.USD]\nfit = true\ndoubling_chance = 0.01", "not both"),
        (
            "[mismatch.currency.USD]\n"
            "kou = { intensity = 1, up_probability = 0.7, up_rate = 1, down_rate = 3 }",
            "the mean jump is infinite",
        ),
        ("[mismatch]\nrating_tolerances = { Z = 0.1 }", '"Z" is not in credit.ratings'),
        ('[[stress]]\nname = "x"\ndepreciation = 35', "line 5, stress[1].depreciation"),
        ('[[stress]]\nname = "x"', "shocks nothing"),
        ('[[stress]]\nname = "base"\ndepreciation = 0.1', "always runs"),
        ('[[stress]]\nname = "x"\ndepreciation = 0.1\n' * 2, '"x" is listed twice'),
        ('[[stress]]\nname = "x"\ndowngrades = { A = { A = 0.5, B = 0.1 } }', "adds up to 0.6"),
        ('[credit]\nratings = ["A", "D", "B"]\ndefault_ratings = ["D"]', "best first"),
    ],
)  # fmt: skip
def test_wrong_settings_name_the_place_and_the_cause(bank, text, message):
    bank.configure(text)
    with pytest.raises(SettingsError, match=re.escape(message)):
        bank.workspace.settings()


def test_only_the_currency_is_required(bank):
    settings = bank.workspace.settings()
    assert (settings.bank.minimum_ratio, settings.mismatch.model) == (0.08, "merton")
    assert [scenario.name for scenario in settings.scenarios] == [
        "base", "deval_10", "deval_20", "deval_35", "deval_60", "deval_100", "reval_20",
    ]  # fmt: skip
    bank.workspace.settings_file.write_text("")
    with pytest.raises(SettingsError, match=r"bank\.currency: is required"):
        bank.workspace.settings()


def test_a_packs_tables_are_overridden_entry_by_entry(bank):
    bank.configure('rules = "uy"\n[mismatch]\nrating_tolerances = { 2A = 0.25 }')
    tolerances = bank.workspace.settings().mismatch.rating_tolerances
    assert (tolerances["1C"], tolerances["2A"]) == (0.6, 0.25)


def test_a_packs_ratings_say_nothing_of_another_scale(bank):
    bank.configure('rules = "uy"\n[credit]\nratings = ["1C", "2A", "5"]')
    assert bank.workspace.settings().mismatch.rating_tolerances == {"1C": 0.6, "2A": 0.2}
    bank.configure('rules = "uy"\n[credit]\nratings = ["1", "2", "3", "4", "5"]')
    settings = bank.workspace.settings()
    assert (settings.mismatch.rating_tolerances, settings.credit.defaults) == ({}, ["5"])
