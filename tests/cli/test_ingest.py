from datetime import UTC, date, datetime

import pytest

from descalce.warehouse import connect

HEADER = "as_of,loan_id,obligor_id,currency,balance,maturity_date,rating\n"
BOOK = HEADER + "2025-12-31,1,7,USD,100,,A\n"


@pytest.fixture
def folder(cli, tmp_path):
    cli("init", tmp_path / "a'; DROP", "--currency", "UYU")
    return tmp_path / "a'; DROP"


@pytest.fixture
def ingest(cli, folder, tmp_path):
    def call(files, *options, dataset="loans", status=0):
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        paths = [tmp_path / name for name in files]
        return cli("ingest", *paths, "--dataset", dataset, "-w", folder, *options, status=status)

    return call


@pytest.fixture
def query(folder):
    def call(sql):
        with connect(folder) as database:
            return database.sql(sql).fetchall()

    return call


def test_a_load_accounts_for_every_row_and_keeps_other_columns(ingest, query):
    text = HEADER.replace("\n", ",a'; DROP\n") + "2025-12-31,1,7,USD,100,,A,007\nTOTAL,,,,100,,,\n"
    load_id = ingest({"book.csv": text}, "--known-at", "2026-01-05").out.strip()
    assert query("SELECT load_id, rows_read, rows_stored, known_at FROM meta.loads") == [
        (load_id, 2, 1, datetime(2026, 1, 5, tzinfo=UTC))
    ]
    assert query("SELECT line, reason FROM meta.rejected_rows") == [(3, "is a total")]
    assert query("""SELECT "a'; DROP", line FROM inputs.loans""") == [("007", 2)]
    assert query("SELECT DISTINCT status FROM meta.checks") == [("passed",)]
    assert "changes nothing" in ingest({"again.csv": text}).err


def test_one_refused_file_stores_none_and_its_faults_are_listed(ingest, query, folder):
    files = {"good.csv": BOOK, "bad.csv": BOOK.replace(",A", ",=1+1")}
    refusal = ingest(files, status=3).err
    assert 'line 2, rating: "=1+1" is not on the rating scale' in refusal
    assert refusal.endswith("All of them: reports/refused/bad.csv\n")
    assert "\n2,rating,'=1+1," in (folder / "reports/refused/bad.csv").read_text()
    assert not list(folder.glob("warehouse/loads/*"))


def test_parts_and_a_date_come_from_the_files_names(ingest, query, tmp_path):
    mapping = tmp_path / "map.toml"
    mapping.write_text('date_from_name = "%Y%m"\nparts = { north = "*norte*", south = "*sur*" }')
    undated = BOOK.replace("as_of,", "").replace("2025-12-31,", "")
    files = {"NORTE_202511.csv": undated, "sur_202511.csv": undated.replace("\n1,", "\n2,")}
    ingest(files, "--map", mapping)
    assert query("SELECT as_of, count(*) FROM inputs.loans GROUP BY 1") == [(date(2025, 11, 30), 2)]
    assert "[parts]" in ingest({"este_202511.csv": undated}, "--map", mapping, status=3).err
    assert "date_from_name" in ingest({"sur.csv": undated}, "--map", mapping, status=3).err


def test_a_book_gives_way_to_an_unrelated_one_or_to_none_only_when_told(ingest, query):
    ingest({"one.csv": BOOK})
    other = {"other.csv": BOOK.replace(",1,7", ",2,7")}
    assert "--replace" in ingest(other, status=3).err
    ingest(other, "--replace")
    assert query("SELECT loan_id FROM inputs.loans") == [("2",)]
    ingest({}, "--empty", status=2)
    ingest({}, "--empty", "--as-of", "2025-12-31")
    assert query("SELECT count(*) FROM inputs.loans") == [(0,)]


def test_a_series_upside_down_cannot_replace_the_stored_one(ingest, query):
    options = {"dataset": "fx"}
    ingest({"a.csv": "date,rate\n2025-12-31,40\n"}, "--pair", "USD/UYU", **options)
    flipped = {"b.csv": "date,rate\n2025-12-31,0.025\n"}
    assert "against the stored" in ingest(flipped, "--pair", "USD/UYU", status=3, **options).err
    assert query("SELECT rate FROM inputs.fx") == [(40,)]


def test_local_equivalents_cross_through_the_euro(ingest, query, tmp_path):
    rates = "date,base,quote,rate\n2025-12-30,EUR,USD,1.25\n2025-12-30,EUR,UYU,50\n"
    ingest({"fx.csv": rates + "2026-01-02,USD,UYU,41\n"}, dataset="fx")
    (tmp_path / "map.toml").write_text("[local_equivalents]")
    ingest({"book.csv": BOOK}, "--map", tmp_path / "map.toml")
    assert query("SELECT balance FROM inputs.loans") == [(pytest.approx(100 / 40),)]
