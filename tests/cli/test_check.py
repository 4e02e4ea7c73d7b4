import csv
import io
import tomllib

import pytest

LOANS = """CORTE;OPERACION;CLIENTE;MONEDA;SALDO;VENCIMIENTO;CALIFICACION;NOMBRE
31/12/2025;01;7;US$;1.000,50;30/06/2026;A;=HYPERLINK("x")
31/12/2025;02;8;UYU;2.000,00;;B;<script>
"""


@pytest.fixture
def check(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DESCALCE_WORKSPACE", raising=False)

    def call(text, *options, dataset="loans", mapping=None, status=0):
        (tmp_path / "file.csv").write_text(text, encoding="utf-8")
        if mapping is not None:
            (tmp_path / "map.toml").write_text(mapping, encoding="utf-8")
            options = (*options, "--map", "map.toml")
        return cli("check", "file.csv", "--dataset", dataset, *options, status=status)

    return call


def test_it_says_what_it_understood_and_writes_nothing(check, tmp_path):
    said = check(LOANS).out
    for fact in ("balance from SALDO", "decimal comma", "2 rows read", "USD: balance 1,000.50"):
        assert fact in said
    assert [path.name for path in tmp_path.iterdir()] == ["file.csv"]


def test_csv_is_the_clean_rows_alone_and_runs_no_formula(check):
    assert check(LOANS, "--csv").out.splitlines() == [
        "as_of,loan_id,obligor_id,currency,balance,maturity_date,rating,name",
        '2025-12-31,01,7,USD,1000.5,2026-06-30,A,"\'=HYPERLINK(""x"")"',
        "2025-12-31,02,8,UYU,2000.0,,B,<script>",
    ]


def test_a_refusal_names_lines_and_the_files_own_columns(check):
    more = "31/12/2025;03;9;1111;1;;A;\n31/12/2025;04;9;UYU;1;31/02/2027;A;\n"
    assert check(LOANS.replace(";02;", ";01;") + more, status=3).err.splitlines() == [
        "file.csv was refused: 4 of 4 rows are invalid. Nothing was stored.",
        '  line 2, OPERACION: "01" is also on line 3',
        '  line 3, OPERACION: "01" is also on line 2',
        '  line 4, MONEDA: "1111" is not a currency; map it under [values.currency]',
        '  line 5, VENCIMIENTO: "31/02/2027" is not a date',
    ]


def test_the_mapping_that_it_proposes_works(check):
    odd = LOANS.replace("SALDO", "SALDO_TOT")
    proposal = check(odd, status=3).err.partition("\n\n")[2]
    assert tomllib.loads(proposal)["columns"]["balance"] == "SALDO_TOT"
    assert check(odd, "--csv", mapping=proposal).out == check(LOANS, "--csv").out


def test_a_series_may_have_one_bad_row_in_twenty_and_repeats_are_not_bad(check):
    def fixings(days):
        rows = "".join(f"2025-12-{day:02},40\n" for day in (*range(1, days), 1))
        return f"date,USDUYU\n{rows}2025-12-31,oops\n"

    assert 'line 22, USDUYU: "oops"' in check(fixings(20), dataset="fx").err
    assert (
        "1 of 19 rows is invalid, and 5% may be" in check(fixings(19), dataset="fx", status=3).err
    )


def test_a_book_may_have_the_bad_rows_that_its_mapping_allows(check):
    text = LOANS.replace("2.000,00", "?")
    check(text, status=3)
    assert "1 to store, 1 set aside" in check(text, mapping="allow_bad_rows = 0.5").out


def test_it_shows_the_fixings_that_a_run_would_use(check):
    text = "date,rate\n2025-12-03,60\n2025-12-02,400\n2025-12-01,40\n2025-11-28,40\n"
    seen = check(text, "--csv", "--pair", "usd/uyu", dataset="fx")
    assert [row["rate"] for row in csv.DictReader(io.StringIO(seen.out))] == [
        "40.0",
        "40.0",
        "60.0",
    ]
    assert "about 10 times" in seen.err
    assert "moved +50.0%" in seen.err


def test_local_equivalents_need_a_rate(check):
    section = '[local_equivalents]\ncurrency = "UYU"\n'
    assert "no USD/UYU rate for 2025-12-31" in check(LOANS, mapping=section, status=3).err
    assert "USD: balance 20.01" in check(LOANS, mapping=section + "rates.USD = 50").out
    with_rates = "fecha,moneda,activos,pasivos,TC\n2025-12-31,USD,80,40,40\n2025-12-31,UYU,5,4,\n"
    said = check(with_rates, dataset="balance", mapping=section + 'rate_column = "TC"').out
    assert "USD: assets 2.00, liabilities 1.00\n  UYU: assets 5.00" in said


@pytest.mark.parametrize(
    ("options", "mapping", "cause"),
    [
        (["--pair", "dollar"], None, "USD/UYU"),
        (["--unit", "per mille"], None, "percent"),
        (["--as-of", "31/12"], None, "2025-12-31"),
        (["-w", "nowhere"], None, "not a workspace"),
        ([], "decimals = ','", 'did you mean "decimal"'),
        ([], "[columns]\nbalanse = 'SALDO'", 'did you mean "balance"'),
        ([], "date_from_name = 'daily'", "%Y"),
    ],
)
def test_a_wrong_call_says_what_is_right(check, options, mapping, cause):
    assert cause in check(LOANS, *options, mapping=mapping, status=2).err
