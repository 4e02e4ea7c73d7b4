"""Messages from where they are made, through a manifest, to a Spanish report."""

import ast
import json
import math
import shutil
from datetime import date
from pathlib import Path

import pyarrow as pa
import pytest
from bank import fixings
from mismatched import balance

from descalce.reports.language.formats import Formats, report_locale
from descalce.reports.language.messages import Translator, fixed_phrases, stored_codes
from descalce.reports.language.uncoded import recognised
from descalce.reports.language.words import Words, catalogue
from descalce.reports.writing import write_reports
from descalce.settings.messages import Message, english_fields, english_templates, pieces
from descalce.settings.rule_packs import built_in_packs, load_rules
from descalce.settings.workspace import Workspace
from descalce.sources.mapping import Mapping
from descalce.tasks.intake.acceptance import accept_file
from descalce.warehouse import connect
from descalce.warehouse.catalogue import refresh_catalogue
from descalce.warehouse.datasets import FX
from descalce.warehouse.manifests import Check, Manifest, Step
from descalce.warehouse.runs import runs_folder, runs_of
from descalce.warehouse.storage import parquet_path, read_parquet, write_parquet
from descalce.warehouse.tables.capital import FIGURES, LIMITS, UNBOUNDED

ROOT = Path(__file__).parents[2]
PACKAGES = ("cli", "expectations", "flows", "questions", "sources", "tasks", "warehouse")
SPANISH = Words("es", Formats(catalogue("es", "formats"), "UYU", report_locale("es", "UYU", None)))
DAY = date(2025, 12, 31)


def after_storage(text):
    """Return the Spanish of a warning that has been written to a manifest and read back."""
    written = Manifest(checks=[Check(name="any", status="warning", message=text)], messages={})
    read = Manifest.model_validate(json.loads(written.model_dump_json()))
    assert read == written
    return Translator(SPANISH, stored_codes(read))(read.checks[0].message)


def example(code):
    values = {"": "USD", "and": ["USD"], "date": DAY, "message": Message("no_assets")}
    values["clauses"] = [Message("no_assets"), Message("negative")]
    fields = english_fields(code).items()
    return Message(code, **{name: values.get(kind, 1234) for name, kind in fields})


def test_every_code_has_spanish_with_the_same_fields():
    spanish = catalogue("es", "messages")
    assert spanish.keys() == english_templates().keys()
    for code, template in spanish.items():
        fields = {name: group for _, name, group in pieces(template) if name}
        assert fields.keys() == english_fields(code).keys(), code
        assert {*fields.values()} <= {"", *catalogue("es", "terms")}, code


def test_every_message_in_the_source_has_a_known_code_and_gives_its_fields():
    made = [
        (path.name, node.args[0].value, {keyword.arg for keyword in node.keywords})
        for package in PACKAGES
        for path in (ROOT / package).rglob("*.py")
        if "Message(" in (source := path.read_text())
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "Message"
        if isinstance(node.args[0], ast.Constant)
    ]
    assert made
    assert [each for each in made if each[1] not in english_templates()] == []
    explicit = [each for each in made if None not in each[2]]
    assert [each for each in explicit if each[2] != english_fields(each[1]).keys()] == []


def test_the_source_of_every_built_in_rule_has_spanish():
    packs = [load_rules(name, ROOT).pack for name in built_in_packs()]
    sources = {rule.source for pack in packs for values in pack.rules.values() for rule in values}
    assert sources - fixed_phrases().keys() == set()


def test_numbers_and_dates_are_the_readers_and_a_banks_own_text_is_untouched():
    unknown = Message("unknown_borrowers", some=1204, all=48211, day=DAY, id="1,5.0; {id}")
    assert after_storage(unknown) == (
        "1.204 de 48.211 créditos tienen un deudor que no figura entre los deudores del "
        "31/12/2025, como «1,5.0; {id}»"
    )


def test_messages_inside_messages_are_worded_in_turn():
    move = Message("large_move", move=0.1, rate=40.5, day=date(2025, 12, 30))
    which = [Message("dated_reason", day=DAY, reason=move), Message("more_earlier", more=2)]
    assert after_storage(Message("fixings_flagged", pair="A/B", which=Message.joined(which))) == (
        "cotizaciones de A/B dudosas, que se usan igual: 31/12/2025 (varió +10,0% desde el 40,5 "
        "del 30/12/2025); y 2 anteriores"
    )


def test_text_that_only_looks_like_a_message_is_shown_as_it_is():
    english = "no day has 1,000 returns before it"
    assert after_storage(english) == english
    reason = Message("no_assets")
    named_so = Message("scenario_left_out", name="the balance has no assets", reason=reason)
    assert after_storage(named_so) == (
        "se omite el escenario the balance has no assets: el balance no tiene activos"
    )


def test_a_number_that_json_lacks_and_a_code_of_a_later_release_are_still_shown():
    assert after_storage(Message("no_reply", seconds=math.inf)) == "no respondió en Infinity s"
    later = Manifest(messages={"the moon is near": {"code": "moon_is_near"}})
    assert Translator(SPANISH, stored_codes(later))("the moon is near") == "the moon is near"


def test_a_checks_code_and_parameters_are_in_sql_beside_its_english(bank):
    doubts = [Message("date_ignored", day=DAY), "line 2 is odd"]
    checks = [Check(name="reading", status="warning", message=doubt) for doubt in doubts]
    bank.load("fx", fixings([40.0]))
    bank.load("balance", balance(("UYU", 400.0, 300.0, 1.0)), checks=checks)
    refresh_catalogue(bank.workspace)
    with connect(bank.workspace.root) as database:
        rows = database.sql(
            "SELECT message, code, parameters ->> 'day' FROM meta.checks ORDER BY 1"
        ).fetchall()
    assert rows == [
        ("2025-12-31 is ignored, as the rows have dates of their own", "date_ignored", str(DAY)),
        ("line 2 is odd", None, None),
    ]


def test_english_stored_without_its_code_gets_the_same_spanish():
    from_text = Translator(SPANISH, recognised)
    for message in map(example, english_templates()):
        nested = Message("backtest_days_left_out", days=3, reason=message)
        assert from_text(message) == after_storage(message), message.code
        if message.code not in ("joined", "and_more"):
            assert from_text(nested) == after_storage(nested), message.code


@pytest.mark.parametrize(
    ("stored", "expected"),
    [
        (
            'invalid rows set aside: 1,200. The first is line 7, MONEDA: "1.5" is not a currency; '
            "map it under [values.currency]",
            "filas inválidas apartadas: 1.200. La primera: línea 7, MONEDA: «1.5» no es una "
            "moneda; indique su equivalente en [values.currency]",
        ),
        (
            "USD/UYU fixings set aside: 2025-12-31 (about 1,000 times the 4.5e-05 of 2025-12-30; "
            'if it is real, add "USD/UYU 2025-12-31" to accept, under [fixings]); and 2 earlier',
            "cotizaciones de USD/UYU apartadas: 31/12/2025 (unas 1.000 veces el 4,5e-05 del "
            '30/12/2025; si es real, agregue "USD/UYU 2025-12-31" a accept, en [fixings]); y 2 '
            "anteriores",
        ),
        (
            'line 2, capital: "-5" is not above zero (3 such rows)',
            "línea 2, capital: «-5» no es mayor que cero (3 filas así)",
        ),
        (
            "Banco X gave no USD/UYU from 2025-12-01 to 2025-12-31: HTTP 503, after 3 attempts",
            "Banco X no entregó USD/UYU del 01/12/2025 al 31/12/2025: HTTP 503, tras 3 intentos",
        ),
        ("A/B has no fixing for 2025-13-45", "A/B has no fixing for 2025-13-45"),
        (
            "the backtest leaves out 3 days: the moon is 1,000.5 miles nearer",
            "el backtesting omite 3 días: the moon is 1,000.5 miles nearer",
        ),
    ],
)
def test_what_release_1_wrote_is_recognised(stored, expected):
    assert Translator(SPANISH, recognised)(stored) == expected


@pytest.fixture
def release_1(tmp_path):
    shutil.unpack_archive(ROOT / "tests" / "stored" / "format_1.tar.xz", tmp_path, filter="data")
    workspace = Workspace.open(tmp_path)
    return workspace, [run for run in runs_of(workspace) if run.status == "finished"][-1]


def test_the_spanish_report_of_a_run_stored_by_release_1_is_spanish(release_1, written):
    workspace, run = release_1
    assert run.messages is None
    assert any(check.message for check in run.checks)
    assert written.read(write_reports(workspace, run, "es")).english() == []


@pytest.mark.parametrize("language", ["en", "es"])
def test_an_analysis_that_has_no_translation_is_shown_in_its_own_words(
    release_1, written, language
):
    workspace, run = release_1
    folder = runs_folder(workspace) / run.run_id
    own = {"name": "moon_gap", "unit": "miles", "analysis": "moon", "meaning": "The moon's gap"}
    unbounded = own | {"name": "moon_cover", "meaning": "The moon's cover", "reason": UNBOUNDED}
    added = {
        FIGURES.name: [own | {"value": 7.0}, unbounded | {"value": None}],
        LIMITS.name: [unbounded | {"value": None, "status": "breach"}],
    }
    for name, rows in added.items():
        stored = read_parquet(folder, name)
        rows = [*stored.to_pylist(), *(stored.to_pylist()[0] | row for row in rows)]
        parquet_path(folder, name).unlink()
        write_parquet(pa.Table.from_pylist(rows, stored.schema), folder, name)
    skipped = Step(
        step="tides", method_version=1, status="skipped", reason="the sea is 1,000 m off"
    )
    warning = Check(name="moon", status="warning", message="the balance has no assets")
    files = run.files | {"moon_phases": run.files[FIGURES.name]}
    run = run.model_copy(
        update={"steps": [skipped], "checks": [warning], "files": files, "messages": {}}
    )
    report = written.read(write_reports(workspace, run, language))
    for words in ("The moon's cover", "tides the sea is 1,000 m off", "The balance has no assets"):
        assert words in report.text
    assert "The moon's gap" in [row[0] for rows in report.sheets().values() for row in rows]


def test_the_first_bad_row_of_a_file_is_described_in_spanish(tmp_path):
    path = tmp_path / "fx.csv"
    rows = [f"2025-12-{day:02},USD,UYU,40.5" for day in range(1, 31)]
    path.write_text("\n".join(["date,base,quote,rate", *rows, "2025-12-31,USD,UYU,4o.5"]))
    checks = accept_file(path, FX, Mapping()).accepted.checks
    assert [after_storage(check.message) for check in checks if check.name == "bad_rows"] == [
        "filas inválidas apartadas: 1. La primera: línea 32, rate: «4o.5» no es un número"
    ]
