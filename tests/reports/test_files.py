"""Where the files go, and what becomes of a bank's own text and of long tables in them."""

import re
import shlex
import zipfile
from datetime import UTC, datetime
from html.parser import HTMLParser
from pathlib import Path

import pytest
from bank import TODAY, fixings, in_days, loan
from mismatched import balance

from descalce.reports.workbook import topics
from descalce.reports.writing import write_reports

HOSTILE = (
    '=HYPERLINK("http://x.invalid")',
    "<script>alert(1)</script>",
    '"><img src=x onerror=alert(1)>',
    "a'; DROP TABLE loans; --",
    "{count} {{ 7*7 }}",
    "<r><t>&</t></r>",
    "http://x.invalid/",
)


class Elements(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes = set(), set()
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attrs}


@pytest.fixture(scope="module")
def hostile(tmp_path_factory, lender):
    loans = [
        loan(text, name=text, sector=text, balance=1.0 + at, max_depreciation=0.1)
        for at, text in enumerate(HOSTILE)
    ]
    folder = tmp_path_factory.mktemp("hostile") / "a'; DROP [x]"
    bank = lender(folder, head=f"name = '{HOSTILE[1]}'", loans=loans)
    return bank, bank.publish()


@pytest.mark.parametrize("language", ["en", "es"])
def test_hostile_names_stay_text_in_both_files(hostile, written, language):
    report = written(*hostile, language)
    elements = Elements(report.html)
    assert not elements.tags & {"script", "img", "r", "t"}
    assert bool(report.english()) == (language == "en")
    assert not elements.attributes & {"onerror", "src"}
    assert all(f"{text} ({text})" in report.text for text in HOSTILE)

    rows = report.sheets()["Mismatched loans" if language == "en" else "Créditos descalzados"][3:]
    assert {tuple(cell.strip() for cell in row[:3]) for row in rows} == {(t, t, t) for t in HOSTILE}
    with zipfile.ZipFile(report.workbook) as book:
        parts = b"".join(book.read(name) for name in book.namelist() if "worksheets" in name)
    assert b"<f>" not in parts
    assert b"x.invalid" not in parts


def test_a_long_table_keeps_its_largest_rows_and_gives_the_command_for_the_rest(
    hostile, written, monkeypatch, cli
):
    monkeypatch.setattr(topics, "LONGEST", 5)
    monkeypatch.setattr(topics, "LARGEST_KEPT", 2)
    _, kept, held, rest, _, _, *rows = written(*hostile).sheets()["Mismatched loans"]
    assert [row[0].strip() for row in rows] == [HOSTILE[-1], HOSTILE[-2]]
    assert "the 2 largest of 7 rows" in kept[0]
    total = hostile[0].sql("FROM results.loan_mismatch")["value"].sum()
    amounts = [float(amount) for amount in re.findall(r"\d+\.\d\d", held[0])]
    assert amounts == pytest.approx([total * 13 / 28, total, total * 15 / 28], abs=0.005)
    command = shlex.split(rest[0].partition("descalce ")[2])
    assert len(cli(*command, "-w", hostile[0].folder).out.splitlines()) == 1 + 7


def test_a_pruned_run_says_what_it_no_longer_has(hostile, written):
    bank, run = hostile
    gone = {name: run.files[name] for name in ("loan_mismatch", "obligor_risk")}
    kept = {name: file for name, file in run.files.items() if name not in gone}
    report = written(bank, run.model_copy(update={"files": kept, "pruned": gone}))
    assert "loan-level results have been pruned" in report.text
    assert "what it assumed of single loans and options is no longer listed" in report.text
    assert "have been pruned" in report.sheets()["Mismatched loans"][1][0]


@pytest.fixture
def small(bank):
    bank.load("fx", fixings([40.0, 40.0]))
    bank.load("balance", balance(("UYU", 400.0, 300.0, 1.0), as_of=in_days(-1)))
    return bank


def test_only_the_current_version_has_the_dates_own_folder(small, cli):
    first, folder = small.store(), small.workspace.reports / str(TODAY)
    small.configure("minimum_ratio = 0.1")
    current = small.store()
    past = small.store(known_at=datetime.now(UTC))
    assert write_reports(small.workspace, current) == [
        folder / "report.html",
        folder / "report.xlsx",
    ]

    assert cli("report", "-w", small.folder, "--run", f"{TODAY}@1").out.split() == [
        str(folder / "version-1" / name) for name in ("report.html", "report.xlsx")
    ]
    page, _ = write_reports(small.workspace, past)
    assert page.parent == folder / "version-3"
    assert "only what was known at" in page.read_text()
    assert current.run_id in (folder / "report.html").read_text()
    replaced = (folder / "version-1" / "report.html").read_text()
    assert first.run_id in replaced
    assert "has been replaced" in replaced


def test_a_report_on_a_stale_date_says_what_has_changed(small, cli, written):
    def report(language):
        said = cli("report", "-w", small.folder, "--language", language)
        files = written.read([*map(Path, said.out.split())])
        return files.text, str(files.sheets()), said.err

    small.store()
    assert not any("is stale" in text for text in report("en"))
    small.load("fx", fixings([41.0]))
    page, workbook, warning = report("en")
    assert all("stale: the inputs have changed" in text for text in (page, workbook))
    assert f"{TODAY} is stale: inputs changed" in warning
    small.configure("minimum_ratio = 0.1")
    for text in report("es")[:2]:
        assert "desactualizado: cambiaron los datos y los parámetros" in text


def test_the_language_is_todays_setting_unless_the_command_names_one(small, cli):
    small.store(in_days(-1))
    small.store()
    small.configure('language = "es"')
    page = Path(cli("report", "-w", small.folder).out.split()[0])
    assert page.parent.name == str(TODAY)
    assert '<html lang="es">' in page.read_text()
    paths = cli("report", "-w", small.folder, "--from", in_days(-9), "--language", "en").out.split()
    assert len(paths) == 4
    assert '<html lang="en">' in page.read_text()


def test_a_write_that_fails_leaves_the_last_report_whole(small, monkeypatch):
    run = small.store()
    page, workbook = write_reports(small.workspace, run)
    before = page.read_bytes()

    def full_disk(_):
        raise OSError("No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        write_reports(small.workspace, run, "es")
    assert page.read_bytes() == before
    assert sorted(page.parent.iterdir()) == [page, workbook]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--language", "fr"], "en or es"),
        (["--as-of", "2020-01-01"], "No run is published for 2020-01-01"),
        (["--as-of", "31/12/2025"], "is not a date"),
        (["--to", "2020-01-01"], "No run is published for those dates"),
        (["--as-of", TODAY, "--run", TODAY], "Give one of"),
    ],
)
def test_a_wrong_call_says_what_is_wrong(hostile, cli, arguments, message):
    assert message in cli("report", "-w", hostile[0].folder, *arguments, status=2).err
