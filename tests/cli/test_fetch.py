import subprocess
import sys
from datetime import UTC, date, datetime, timedelta

import pyarrow as pa
import pytest
from central_banks import ROBOT_CHECK, TOKENS, Answer, weekdays

from descalce.settings.errors import SettingsError
from descalce.settings.workspace import Workspace
from descalce.tasks.fetching import fetch_configured
from descalce.warehouse import connect
from descalce.warehouse.datasets import FX
from descalce.warehouse.known_inputs import KnownInputs
from descalce.warehouse.loads import Accepted, commit_loads, stage_load
from descalce.warehouse.storage import staging_folder

MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY = WEEK = weekdays(date(2025, 9, 1), date(2025, 9, 5))
THE_WEEK = ("--from", MONDAY, "--to", FRIDAY)
TWO_YEARS = weekdays(date(2023, 9, 1), FRIDAY)
SOLES = "PD04639PD-PD04640PD"


@pytest.fixture
def server(central_banks):
    return central_banks


@pytest.fixture
def workspace_with(tmp_path, server, monkeypatch):
    """Write a bank's settings, with every service on the local server."""
    monkeypatch.setenv("DESCALCE_WORKSPACE", str(tmp_path))

    def configure(fetch="", currency="UYU", **sections):
        workspace = Workspace.at(tmp_path)
        text = f'[bank]\ncurrency = "{currency}"\n{server.settings(fetch, **sections)}'
        workspace.settings_file.write_text(text)
        return workspace

    return configure


def query(workspace, sql):
    with connect(workspace.root) as database:
        return database.sql(sql).fetchall()


def loads(workspace):
    return KnownInputs.stored(workspace).loads


def store_pesos(workspace, rates):
    rows = [
        {"date": day, "base": "USD", "quote": "UYU", "rate": rate, "source": "BCU", "line": line}
        for line, (day, rate) in enumerate(rates.items(), 1)
    ]
    with staging_folder(workspace) as staging:
        commit_loads(workspace, [stage_load(Accepted(FX, pa.Table.from_pylist(rows)), staging)])


def spans_asked(server):
    spans = [(asked.first, asked.last) for asked in server.asked]
    server.asked.clear()
    return spans


def test_it_stores_the_mid_and_asks_again_only_for_what_was_unpublished(
    cli, workspace_with, server
):
    workspace = workspace_with("history_years = 1")
    published = {day: (3.53, 3.54) for day in TWO_YEARS[:-2] if day != date(2025, 7, 28)}
    server.publish("bcrp", SOLES, published)

    outcome = cli("fetch", "BCRP", "--to", FRIDAY)
    assert "259 fixings from 2024-09-05 to 2025-09-03, the mid of buy and sell" in outcome.out
    assert query(workspace, "SELECT DISTINCT base, quote, rate, source FROM inputs.fx") == [
        ("USD", "PEN", 3.535, "BCRP")
    ]
    assert query(workspace, "SELECT count(*) FROM meta.checks WHERE message LIKE '%mid%'") == [(1,)]
    assert spans_asked(server) == [(date(2024, 9, 5), FRIDAY)]

    assert "nothing new" in cli("fetch", "bcrp", "--to", FRIDAY).out
    assert spans_asked(server) == [(THURSDAY, FRIDAY)]
    assert len(loads(workspace)) == 1

    server.publish("bcrp", SOLES, {THURSDAY: 3.55, FRIDAY: 3.56})
    assert "stored 2 fixings" in cli("fetch", "bcrp", "--to", FRIDAY).out
    server.asked.clear()
    assert "no fixing is missing" in cli("fetch", "bcrp", "--to", FRIDAY + timedelta(2)).out
    assert server.asked == []

    cli("fetch", "bcrp", "--from", "2025-07-01", "--to", FRIDAY)
    assert spans_asked(server) == [(date(2025, 7, 28), date(2025, 7, 28))]


def test_a_stored_fixing_is_revised_only_on_demand(cli, workspace_with, server):
    workspace = workspace_with()
    store_pesos(workspace, {MONDAY: 40.0, WEDNESDAY: 40.2, FRIDAY: 40.4})
    server.publish("bcu", "2225", {MONDAY: 40, WEDNESDAY: 40.3, FRIDAY: 40.4})

    assert "nothing new" in cli("fetch", "bcu", *THE_WEEK).out
    assert "1 of them revised" in cli("fetch", "bcu", *THE_WEEK, "--again").out
    assert "nothing new" in cli("fetch", "bcu", *THE_WEEK, "--again").out
    assert query(workspace, "SELECT rate FROM inputs.fx ORDER BY date") == [(40,), (40.3,), (40.4,)]
    assert len(loads(workspace)) == 2


def test_a_fetch_that_fails_halfway_keeps_what_came_and_resumes(cli, workspace_with, server):
    workspace = workspace_with("attempts = 1")
    server.publish("bcu", "2225", dict.fromkeys(TWO_YEARS, 40))
    server.answer_next("bcu", None, Answer("", 503))
    call = ("fetch", "bcu", "--from", TWO_YEARS[0], "--to", FRIDAY)

    assert cli(*call, status=1).err.endswith(
        "BCU gave no USD/UYU from 2024-09-02 to 2025-09-01: HTTP 503\n"
    )
    server.asked.clear()
    cli(*call)
    assert spans_asked(server) == [(date(2024, 9, 2), MONDAY), (TUESDAY, FRIDAY)]
    assert KnownInputs.stored(workspace).rows(FX)["date"].to_pylist() == TWO_YEARS


def test_currencies_come_from_the_option_then_the_settings_then_the_bank(
    cli, workspace_with, server
):
    def codes(*options):
        server.asked.clear()
        cli("fetch", "fred", *THE_WEEK, *options)
        return [asked.code for asked in server.asked]

    workspace_with(currency="MXN")
    assert codes() == ["DEXUSEU", "DEXMXUS"]
    workspace_with(currency="MXN", fred='currencies = ["GBP"]')
    assert codes() == ["DEXUSUK"]
    assert codes("--currency", "brl,JPY", "--currency", "BRL") == ["DEXBZUS", "DEXJPUS"]


def test_it_asks_for_nothing_before_the_series_or_after_today(cli, workspace_with, server):
    workspace_with()
    outcome = cli("fetch", "ecb", "--from", "0001-01-01", "--to", "9999-12-31")
    ((first, last),) = spans_asked(server)
    assert first == date(1999, 1, 4)
    assert 0 <= (datetime.now(UTC).date() - last).days <= 3
    assert "Warning: ECB has no EUR/USD from 1999-01-04" in outcome.err


def test_faults_are_reported_and_stored_without_the_token(cli, workspace_with, server):
    workspace = workspace_with()
    key = TOKENS["FRED_API_KEY"]
    server.publish("fred", "DEXUSEU", {MONDAY: 1.17, TUESDAY: key})
    server.answer_next("fred", None, Answer(f"no series for api_key={key}", 400))
    outcome = cli("fetch", "fred", *THE_WEEK, "--currency", "EUR,GBP", "--debug", status=1)
    assert "Traceback" in outcome.err
    assert key not in outcome.out + outcome.err
    assert "Warning: FRED: set aside EUR/USD on 2025-09-02" in outcome.err
    assert query(workspace, "SELECT file, line, value FROM meta.rejected_rows") == [
        ("FRED web service", 2, "[token]")
    ]
    files = [path for path in workspace.root.rglob("*") if path.is_file()]
    assert not [path for path in files if key.encode() in path.read_bytes()]


def test_a_reply_in_another_layout_is_refused_data(cli, workspace_with, server):
    workspace = workspace_with()
    server.answer_next("bcb", Answer('{"valor": []}'))
    assert "not in the known layout" in cli("fetch", "bcb", *THE_WEEK, status=3).err
    assert loads(workspace) == []


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["banxco"], 'did you mean "banxico"?'),
        (["ecb", "--currency", "UYU"], '"UYU" cannot be fetched from ECB. Choose among AUD'),
        (["ecb", "--from", "1/9/2025"], "is not a date"),
        (["ecb", "--from", FRIDAY, "--to", MONDAY], "is after the last day to fetch, 2025-09-01"),
        (["ecb", "--from", "9999-01-01"], "is after the last day to fetch"),
        (["fred"], "put it in the environment variable FRED_API_KEY"),
    ],
)
def test_a_wrong_call(cli, workspace_with, server, monkeypatch, arguments, words):
    workspace_with()
    monkeypatch.delenv("FRED_API_KEY")
    assert words in cli("fetch", *arguments, status=2).err
    assert server.asked == []


@pytest.mark.parametrize(
    ("fetch", "words"),
    [
        ('sources = ["bcuu"]', 'did you mean "bcu"?'),
        ('sources = ["bcu", "BCU"]', "listed twice"),
        ('ecb.address = "mirror.invalid"', "is not an address"),
        ('ecb.address = "https://ana:secret@mirror.invalid"', "no user, password"),
        ('fred.address = "https://mirror.invalid?api_key=secret"', "no user, password"),
        ('fred.address = "http://mirror.invalid"', "must start with https://"),
    ],
)
def test_wrong_settings(tmp_path, fetch, words):
    workspace = Workspace.at(tmp_path)
    workspace.settings_file.write_text(f'[bank]\ncurrency = "UYU"\n[fetch]\n{fetch}')
    with pytest.raises(SettingsError) as raised:
        workspace.settings()
    assert words in str(raised.value)
    assert "secret" not in str(raised.value).removeprefix(str(tmp_path))


def test_the_daily_fetch_warns_of_failed_services_and_goes_on(workspace_with, server, monkeypatch):
    workspace = workspace_with('sources = ["bcrp", "fred", "bcb", "banxico"]')
    server.answer_next("bcrp", *[Answer(ROBOT_CHECK)] * 4)
    monkeypatch.delenv("FRED_API_KEY")
    server.answer_next("bcb", Answer("{}"))
    server.publish("banxico", "SF43718", dict.fromkeys(WEEK, 18.6))

    robots, token, layout = fetch_configured(workspace, workspace.settings(), THURSDAY)
    assert "web page in place of data" in robots
    assert "FRED_API_KEY" in token
    assert "not in the known layout" in layout
    assert query(workspace, "SELECT source, max(date) FROM inputs.fx GROUP BY 1") == [
        ("Banxico", THURSDAY)
    ]


def test_the_daily_fetch_imports_nothing_heavy_when_nothing_is_missing(workspace_with, server):
    workspace = workspace_with('sources = ["bcu"]\nhistory_years = 1')
    store_pesos(workspace, dict.fromkeys(TWO_YEARS, 40.0))
    script = f"""
import datetime, sys
from descalce.settings.workspace import Workspace
from descalce.tasks.fetching import fetch_configured
workspace = Workspace.at(sys.argv[1])
print(fetch_configured(workspace, workspace.settings(), {FRIDAY!r}))
print(sorted({{"httpx", "great_expectations", "pandas", "prefect"}} & sys.modules.keys()))
"""
    printed = subprocess.check_output([sys.executable, "-c", script, workspace.root], text=True)
    assert printed == "[]\n[]\n"
    assert server.asked == []
