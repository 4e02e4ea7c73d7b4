"""Every number is bounded, and is read as people type it."""

import json
import random
import re
from datetime import date
from typing import Annotated, get_args, get_origin, get_type_hints

import pytest
import typer
from pydantic import BaseModel

from descalce.cli.main import application
from descalce.settings.bounds import DEPRECIATION, Entries, Fraction, Number
from descalce.settings.errors import SettingsError
from descalce.settings.loading import ResolvedSettings
from descalce.settings.sections import Settings
from descalce.settings.sections.limits import THRESHOLDS
from descalce.tasks.analyses import built_in_graph

STRESS = '[[stress]]\nname = "x"\n'


def unbounded(kind, place, notes=()):
    if get_origin(kind) is Annotated:
        yield from unbounded(get_args(kind)[0], place, get_args(kind)[1:])
    elif isinstance(kind, type) and issubclass(kind, BaseModel):
        for name, field in kind.model_fields.items():
            yield from unbounded(field.annotation, f"{place}.{name}", field.metadata)
    else:
        needed = {int: Number, float: Number, list: Entries, dict: Entries}.get(
            get_origin(kind) or kind
        )
        if needed and not any(isinstance(note, needed) for note in notes):
            yield place
        for part in get_args(kind):
            yield from unbounded(part, place)


def test_every_number_list_and_table_has_a_bound():
    class Careless(BaseModel):
        days: int | None
        shares: Annotated[dict[str, float], Entries(3)]
        names: list[str]

    assert list(unbounded(Careless, "")) == [".days", ".shares", ".names"]
    assert list(unbounded(Settings, "")) == []


def test_every_figure_has_bounds_that_fit_its_unit():
    units = {
        figure.name: figure.unit
        for analysis in built_in_graph().analyses.values()
        for figure in analysis.figures
    }
    takes_percent = {name: isinstance(bounds, Fraction) for name, bounds in THRESHOLDS.items()}
    assert takes_percent == {name: unit == "fraction" for name, unit in units.items()}


def test_every_flag_that_takes_a_number_has_a_bound():
    flags = {
        f"{command.callback.__name__} {name}": note.max or note.parser
        for command in application().registered_commands
        for name, kind in get_type_hints(command.callback, include_extras=True).items()
        for plain, note in [get_args(kind) or (kind, typer.Option())]
        if {int, float} & {plain, *get_args(plain)}
    }
    assert flags["run workers"] == 256
    # Options of a file are bounded with its mapping.
    open_ended = {flag for flag, bound in flags.items() if bound is None}
    assert open_ended == {"check tenor_days", "ingest tenor_days"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[inputs]\npinned_rates = { MXN = 7, USD = 4 }", 'MXN: 7 means 700%: write 0.07 or "7%"'),
        ('[inputs]\npinned_rates = { MXN = "7,5" }', 'write 0.075 or "7.5%"'),
        ("[credit]\nlegal_limit = 25", 'write 0.25 or "25%"'),
        ("[limits]\nlong_position_share = 50", 'line 4, limits.long_position_share: 50 is out'),
        ("[limits]\nshort_position_share = { threshold = 10 }", 'write 0.1 or "10%"'),
        ("[limits]\ncapital_ratio_reported = 10", 'write 0.1 or "10%"'),
        ('[limits]\nfx_var = "5%"', '"5%" is not a number'),
        ('[limits]\nfx_var = "5,000"', "ambiguous: write 5000 or 5"),
        ("[mismatch]\nrating_tolerances = { A = 20 }", 'write 0.2 or "20%"'),
        ("[mismatch]\nassumed_tolerances = [0, 5]", 'write 0.05 or "5%"'),
        ("[mismatch]\nforeign_loan_weight = 125", 'write 1.25 or "125%"'),
        ("[mismatch]\nopen_ended_days = 1_000_000_000", "1 to 36,600"),
        ("[market]\nhorizon_days = 1_000_000_000", "1 to 2,520"),
        ("[market]\nhorizon_days = 2.5", "valid integer"),
        ("[market]\nhorizon_days = true", "must be a number"),
        ("[market]\nconfidence = 0.999999999999", "to 0.99999"),
        ("[market]\nconfidence = nan", "finite"),
        (f"[market]\nconfidence = {10**400}", "outside its range"),
        (STRESS + "depreciation = -20", 'write -0.2 or "-20%"'),
        (STRESS + 'depreciation = "1.000%"', "ambiguous: write 1000% or 1%"),
        (STRESS + "depreciation = 35%", 'Put it in quotes: "35%"'),
        (STRESS + "depreciation = 0,35", 'Put it in quotes: "0,35"'),
        (STRESS + "currencies = { UDS = 0.2 }", 'not a known currency: did you mean "USD"?'),
        (STRESS + "currencies = { usd = 0.2, USD = 0.3 }", "names one currency twice"),
        ((STRESS + "depreciation = 0.1\n") * 10_000, "has 10,000 entries, and may have 200"),
        ('[fixings]\nreject = ["USD/UUY 2002-06-20"]', 'did you mean "UYU"?'),
        ('[schedule]\ncron = "19:00"', 'line 4, schedule.cron: "19:00" is not a schedule'),
        ('[schedule]\ncron = "0 25 * * *"', "bad hour"),
        ('[calendar]\ncountry = "XX"', 'no holidays are known for "XX"'),
        ("[calendar]\nholidays = [1526-01-01]", "before 1900"),
        ("[market]\nwindow = " + "[" * 5000, "not valid TOML"),
        ("#" * 6_000_000, "over 5 MB"),
    ],
    ids=lambda text: text[:50],
)  # fmt: skip
def test_an_absurd_setting_is_refused_with_a_hint(bank, text, message):
    bank.configure(text)
    with pytest.raises(SettingsError, match=re.escape(message)):
        bank.workspace.settings()


def test_a_key_that_is_near_none_gets_no_suggestion(bank):
    for section in (STRESS, "[credit]\n"):
        bank.configure(section + "gdp = -0.05")
        with pytest.raises(SettingsError, match=r'unknown key "gdp"$'):
            bank.workspace.settings()


def test_settings_as_people_type_them_are_the_clean_ones(bank):
    text = """rules = {}
        minimum_ratio = {}
        [inputs]
        pinned_rates = {{ {} = {} }}
        [calendar]
        country = {}
        holidays = [{}]
        [capital]
        fx_weights = {{ {} = {} }}
        [credit]
        confidence = [{}, 0.95]
        scenarios = {}
        [limits]
        long_position_share = {}
        [fixings]
        accept = ["{} 2002-06-20 Bcu"]
    """
    clean = '"uy"', 0.1, "MXN", 0.071, '"UY"', "2025-01-02", "USD", 0.35, 0.999, 10000, 0.5
    typed = '"UY"', '"10 %"', "mxn", '"7,1%"', '"uy"', '"2025-01-02"', "usd", '"0,35"', '"99.9%"'
    read = []
    for values in ((*clean, "USD/UYU"), (*typed, "1e4", '"50%"', "usd/uyu")):
        bank.configure(text.format(*values))
        read.append(bank.workspace.settings().model_dump_json(exclude={"bank": {"rules"}}))
    assert read[0] == read[1]


def test_a_percentage_is_the_very_number_that_its_fraction_is():
    draw = random.Random(1)
    for _ in range(2000):
        whole, cents, mark = draw.randrange(100), draw.randrange(100), draw.choice(".,")
        fraction = float(f"0.{whole:02}{cents:02}")
        assert DEPRECIATION.read(f"{whole}{mark}{cents:02}%") == fraction
        assert DEPRECIATION.read(f" -0{mark}{whole:02}{cents:02}") == -fraction


def test_a_bare_rate_over_one_warns_once_and_a_percentage_never(bank, cli):
    bank.configure('[inputs]\npinned_rates = { ARS = 1.2, VES = "700%", TRY = "150%" }')
    assert bank.workspace.settings().inputs.pinned_rates == {"ARS": 1.2, "VES": 7, "TRY": 1.5}
    bank.configure('[inputs]\npinned_rates = { ARS = 1.3, VES = "700%", TRY = "150%" }')
    (warning,) = cli("status", "-w", bank.folder).err.splitlines()
    assert "line 4, inputs.pinned_rates.ARS: 1.3 means 130%" in warning


def test_a_bank_may_name_units_old_currencies_and_codes_of_its_own(bank):
    rates = "{ UI = 0.03, DEM = 0.04, CNH = 0.02, MEP = 0.05, URA = 0.02 }"
    own = 'other_currencies = ["mep"]\nindexed_units = ["URA"]'
    bank.configure(f"{own}\n[inputs]\npinned_rates = {rates}")
    assert list(bank.workspace.settings().inputs.pinned_rates) == ["UI", "DEM", "CNH", "MEP", "URA"]


@pytest.mark.parametrize(
    "cron", ["30 7 * * mon-fri", "0 22-2/2 ? * fri-mon", "0 19 * * L5", "@daily", "* * * * * */10"]
)
def test_the_schedules_that_prefect_takes_are_kept(bank, cron):
    bank.configure(f'[schedule]\ncron = "{cron}"')
    assert bank.workspace.settings().schedule.cron == cron


def test_a_stored_runs_settings_load_though_a_file_could_not_hold_them(bank):
    stored = bank.workspace.settings().model_dump(mode="json")
    stored["inputs"]["pinned_rates"] = {"UDS": 7.0}
    stored["market"] |= {"horizon_days": 10**9, "confidence": 1 - 1e-12}
    stored["schedule"]["cron"] = "19:00"
    stored["calendar"] |= {"country": "xx", "holidays": ["1526-01-01"]}
    stored["limits"] = {"long_position_share": {"threshold": 50.0, "warn_at": 0.9, "enabled": True}}
    stored["stress"] = [stored["stress"][0] | {"name": str(number)} for number in range(300)]
    for settings in (
        ResolvedSettings.model_validate(stored, strict=False),
        ResolvedSettings.model_validate_json(json.dumps(stored), strict=False),
    ):
        assert settings.calendar.holidays == [date(1526, 1, 1)]
        assert settings.model_dump(mode="json") == stored
