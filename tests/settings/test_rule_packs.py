import shutil
from datetime import date
from pathlib import Path

import pytest
from bank import TODAY

from descalce.settings.errors import SettingsError
from descalce.settings.loading import rules_in_force
from descalce.settings.provision_tables import provision_rate
from descalce.tasks.state.limits import limits_in_force

OWN_PACK = """dated = 2025-06-30
extends = "uy"
[rules."{name}"]
value = 0.12
source = "{source}"
verified = {verified}
"""


@pytest.fixture
def own_pack(bank):
    def write(name="bank.minimum_ratio", source="Circular 7", verified="true", settings=""):
        text = OWN_PACK.format(name=name, source=source, verified=verified)
        (bank.folder / "own.toml").write_text(text)
        bank.configure(f'rules = "own.toml"\n{settings}')

    return write


@pytest.mark.parametrize(
    ("pack", "minimum", "weights", "defaults"),
    [
        ("basel", 0.08, (0.096, 0.096), ["D"]),
        ("uy", 0.08, (0.08, 0.10), ["4", "5"]),
        ("pe", 0.10, (0.08, 0.08), ["Deficiente", "Dudoso", "Pérdida"]),
    ],
)
def test_the_built_in_packs(bank, pack, minimum, weights, defaults):
    bank.configure(f'rules = "{pack}"')
    settings = bank.workspace.settings()
    assert settings.bank.minimum_ratio == minimum
    assert (settings.capital.weight("USD"), settings.capital.weight("BRL")) == weights
    assert settings.credit.defaults == defaults
    assert rules_in_force(settings)["capital.var_multiplier"].pack == "basel"


def test_only_perus_values_that_were_read_are_verified_and_each_has_its_first_day(bank):
    bank.configure('rules = "pe"')
    settings = bank.workspace.settings()
    verified = [rule for rule in rules_in_force(settings.on(TODAY)).values() if rule.verified]
    assert {(rule.pack, rule.applies_from is None) for rule in verified} == {("pe", False)}
    before, since = (settings.on(date(2023, 2, day)) for day in (11, 12))
    assert [it.limits["long_position_share"].threshold for it in (before, since)] == [0.5, 0.1]
    assert not rules_in_force(before)["limits.long_position_share"].verified
    assert since.bank.minimums(with_buffers=True) == pytest.approx(
        {"capital": 0.125, "tier1": 0.085, "cet1": 0.07}
    )


def test_a_pack_of_release_1_keeps_its_own_values(bank):
    shutil.copy(Path(__file__).with_name("release_1_pe.toml"), bank.folder / "ours.toml")
    bank.configure('rules = "ours.toml"')
    settings = bank.workspace.settings()
    limits = {name: limit.threshold for name, limit in limits_in_force(settings).items()}
    assert limits == {
        "capital_ratio_reported": 0.1,
        "largest_group_to_tier1": 0.25,
        "long_position_share": 0.5,
        "short_position_share": 0.1,
    }
    assert (settings.capital.position, settings.capital.rwa_per_charge) == ("delta", 12.5)
    assert provision_rate(settings, "Normal", "corporate", "property") == 0.01


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("provisions.unsecured_types", '["consumo"]', "own.toml.*line 3.*consumer"),
        ("provisions.by_type", "{ 1C = { corporat = 0.1 } }", "own.toml.*line 4.*corporate"),
        ("weights.mortgage", "[0.2, 0.3]", "mortgage needs 6 weights"),
        ("weights.mortgage_ltvs", "[0.5, 0.8, 0.6, 0.9, 1.0]", "must rise"),
    ],
)
def test_an_unknown_credit_type_or_bands_that_do_not_fit_are_refused(bank, name, value, message):
    write_pack(bank, name, value)
    with pytest.raises(SettingsError, match=f"(?s){message}"):
        bank.workspace.settings()


def test_a_table_is_overridden_entry_by_entry(bank):
    bank.configure('rules = "uy"\n[capital]\nfx_weights = { BRL = 0.2 }')
    capital = bank.workspace.settings().capital
    assert [capital.weight(currency) for currency in ("USD", "BRL", "ARS")] == [0.08, 0.2, 0.1]


def test_the_rules_table_gives_source_standing_and_overrides(bank, own_pack):
    own_pack(settings="[capital]\nfx_weight = 0.15\nvar_multiplier = 3")
    bank.load("capital", [{"as_of": TODAY, "capital": 1.0}])
    rules = bank.analyse()["rules"]
    columns = ["value", "pack_value", "pack", "standing", "overridden"]
    own, changed = (
        rules.loc[name, columns] for name in ("bank.minimum_ratio", "capital.fx_weight")
    )
    assert own.tolist() == ["0.12", "0.12", "own.toml", "verified", False]
    assert changed.tolist() == ["0.15", "0.1", "uy", "unverified", True]
    assert rules["overridden"].sum() == 1
    assert rules.loc["bank.minimum_ratio", "source"] == "Circular 7"


def test_rewording_a_source_makes_no_run_stale_but_a_new_standing_does(bank, own_pack):
    def fingerprint(**rule):
        own_pack(**rule)
        return bank.plan().fingerprints.fingerprint

    assert fingerprint() == fingerprint(source="Circular 7, article 2")
    assert fingerprint() != fingerprint(verified="false")


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"name": "bank.minimun_ratio"}, r'(?s)own.toml is wrong.*mean "bank.minimum_ratio"'),
        ({"source": ""}, "source"),
    ],
)
def test_a_wrong_rule_names_its_file(bank, own_pack, rule, message):
    own_pack(**rule)
    with pytest.raises(SettingsError, match=message):
        bank.workspace.settings()


def write_pack(bank, name, value):
    rule = f'[rules."{name}"]\nvalue = {value}\nsource = "Board"'
    (bank.folder / "own.toml").write_text(f'dated = 2025-06-30\nextends = "uy"\n{rule}')
    bank.configure('rules = "own.toml"')


@pytest.mark.parametrize(
    ("name", "typed", "read"),
    [
        ("credit.legal_limit", '"400%"', 4.0),
        ("capital.fx_weights", '{ usd = "0,08" }', {"USD": 0.08}),
        ("limits.long_position_share", '"50%"', 0.5),
        ("limits.long_position_share", '{ threshold = "50%" }', {"threshold": 0.5}),
        ("credit.confidence", '["99%", 0.999]', [0.99, 0.999]),
    ],
)
def test_a_pack_is_read_as_people_type_it(bank, name, typed, read):
    write_pack(bank, name, typed)
    rule = rules_in_force(bank.workspace.settings())[name]
    assert (rule.value, rule.in_force, rule.overridden) == (read, read, False)


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("credit.legal_limit", "25", 'write 0.25 or "25%"'),
        ("limits.short_position_share", "{ threshold = 10 }", 'write 0.1 or "10%"'),
        ("capital.fx_weights", "{ UDS = 0.1 }", 'did you mean "USD"'),
        ("credit.ratings", "7\nby_rating = true", "a list or a table"),
    ],
)
def test_a_wrong_value_in_a_pack_names_the_pack_and_its_line(bank, name, value, message):
    write_pack(bank, name, value)
    with pytest.raises(SettingsError, match=rf"own.toml is wrong:\n  line \d.*{message}"):
        bank.workspace.settings()


def write_history(bank, name, *values, extends="basel"):
    """Each value comes with its first day, as TOML, or with none."""
    blocks = [
        f'[[rules."{name}"]]\nvalue = {value}\nsource = "Circular {number}"\n'
        + (f"applies_from = {day}\n" if day else "")
        for number, (value, day) in enumerate(values)
    ]
    text = f'dated = 2025-06-30\nextends = "{extends}"\n{"".join(blocks)}'
    (bank.folder / "own.toml").write_text(text)
    bank.configure('rules = "own.toml"')


def test_a_run_takes_the_value_in_force_on_its_date(bank):
    write_history(bank, "bank.minimum_ratio", (0.09, "2024-01-01"), ('"11%"', '"2025-07-01"'))
    bank.load("capital", [{"as_of": date(2023, 12, 29), "capital": 1.0}])
    days = [date(2023, 12, 31), date(2024, 1, 1), date(2025, 6, 30), date(2025, 7, 1)]
    assert [bank.plan(day).settings.bank.minimum_ratio for day in days] == [0.08, 0.09, 0.09, 0.11]
    assert bank.plan(days[0]).settings.on(days[3]).bank.minimum_ratio == 0.11
    early, late = bank.analyse(days[0]), bank.analyse(days[1])
    assert early["rules"].loc["bank.minimum_ratio", "pack"] == "basel"
    assert "bank.minimum_ratio" in early.warnings
    assert late["rules"].loc["bank.minimum_ratio", "applies_from"] == days[1]
    assert "bank.minimum_ratio" not in late.warnings


def test_a_value_of_a_later_date_leaves_earlier_runs_up_to_date(bank):
    write_history(bank, "bank.minimum_ratio", (0.09, None))
    before = bank.plan().fingerprints
    write_history(bank, "bank.minimum_ratio", (0.09, None), (0.1, "2026-01-01"))
    assert bank.plan().fingerprints == before


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("bank.minimum_ratio", [(0.1, '"2025-02-30"')], 'line 6.*"2025-02-30" is not a date'),
        ("bank.minimum_ratio", [(0.1, "2025")], "line 6.*valid date"),
        ("bank.minimum_ratio", [(0.1, "2025-02-30")], "not valid TOML.*line 6"),
        ("bank.minimum_ratio", [(0.1, "2025-01-01"), (0.2, "2025-01-01")], "later than the last"),
        ("bank.minimum_ratio", [(0.1, None), (0.2, None)], "needs an applies_from"),
        ("bank.minimum_ratio", [(0.1, None), (12, "2099-01-01")], "line 6.*12%"),
        ("bank.minimum_tier1_ratio", [(0.09, "2099-01-01")], "order.*9.00% in own.toml.*basel"),
    ],
)
def test_a_bad_date_or_tiers_out_of_order_are_refused(bank, name, values, message):
    write_history(bank, name, *values)
    with pytest.raises(SettingsError, match=f"(?s){message}"):
        bank.workspace.settings()
