import pytest
from bank import TODAY

from descalce.settings.errors import SettingsError
from descalce.settings.loading import rules_in_force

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
    ("pack", "minimum", "real", "defaults"),
    [
        ("basel", 0.08, 0.08, ["D"]),
        ("uy", 0.08, 0.10, ["4", "5"]),
        ("pe", 0.10, 0.08, ["Deficiente", "Dudoso", "Pérdida"]),
    ],
)
def test_the_built_in_packs(bank, pack, minimum, real, defaults):
    bank.configure(f'rules = "{pack}"')
    settings = bank.workspace.settings()
    assert settings.bank.minimum_ratio == minimum
    assert (settings.capital.weight("USD"), settings.capital.weight("BRL")) == (0.08, real)
    assert settings.credit.defaults == defaults
    assert rules_in_force(settings)["capital.var_multiplier"].pack == "basel"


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
