"""Columns whose names a bank's file may already use for something else."""

from dataclasses import replace
from datetime import date

import pyarrow as pa
import pytest
from bank import TODAY, loan

from descalce.settings.errors import DataRefused
from descalce.warehouse.catalogue import refresh_catalogue
from descalce.warehouse.datasets import LOANS
from descalce.warehouse.hashing import content_hash, value_hash
from descalce.warehouse.known_inputs import KnownInputs
from descalce.warehouse.loads import Accepted, commit_loads, stage_load
from descalce.warehouse.storage import staging_folder


def book(headers, *cells):
    rows = [f"2025-12-31;{n};{n};USD;1000.5;2026-06-30;A;{c}" for n, c in enumerate(cells, 1)]
    return "\n".join(
        [f"as_of;loan_id;obligor_id;currency;balance;maturity_date;rating;{headers}", *rows, ""]
    )


def test_spanish_headers_and_words_are_read(accept):
    read = accept(
        "Fecha de corte;Operación;Cliente;Moneda;Saldo;Vencimiento;Calificación;Valor de la "
        "garantía;Moneda garantía;Tipo de garantía;No utilizado;FCC;Intereses devengados;Moneda "
        "provisión;Fecha de desembolso;Calificación inicial;PD (%);Etapa;Cantidad de deudores\n"
        "31/12/2025;1;7;USD;1.000,50;30/06/2026;N;2.000;Soles;Hipotecaria;300;0,5;12,5;PEN;"
        "01/02/2025;N;2,5;Etapa 2;40\n"
        "31/12/2025;2;8;USD;0;30/06/2026;N;;;Sin garantía;5.000;1;;;;;;1;\n",
        values={"rating": {"N": "A"}},
    )
    expected = {
        "collateral_value": [2000, None],
        "collateral_currency": ["PEN", None],
        "collateral_type": ["property", None],
        "undrawn": [300, 5000],
        "ccf": [0.5, 1],
        "accrued_interest": [12.5, None],
        "provision_currency": ["PEN", None],
        "originated_on": [date(2025, 2, 1), None],
        "original_rating": ["A", None],
        "pd": [0.025, None],
        "stage": [2, 1],
        "pooled_borrowers": [40, None],
    }
    assert {name: read[name] for name in expected} == expected
    assert read.warnings == []


BAD = [
    ("collateral_value", "10", "-5"),
    ("collateral_currency", "USD", "12345"),
    ("collateral_type", "property", "cattle"),
    ("undrawn", "10", "yes"),
    ("ccf", "0.5", "40"),
    ("accrued_interest", "1", "-1"),
    ("provision_currency", "UYU", "?!"),
    ("originated_on", "2025-01-31", "2025-02-31"),
    ("original_rating", "A", "good"),
    ("pd", "0.02", "2.5"),
    ("stage", "1", "collections"),
    ("stage", "1", "4"),
    ("pooled_borrowers", "3", "0"),
    ("pooled_borrowers", "3", "2.5"),
]


@pytest.mark.parametrize(("name", "good", "bad"), BAD)
def test_an_invalid_column_is_kept_as_text_unless_the_mapping_names_it(accept, name, good, bad):
    text = book(name, bad, good, bad)
    read = accept(text)
    assert name not in read
    assert read[f"{name}_in_file"] == [bad, good, bad]
    (warning,) = read.warnings
    assert f'"{bad}"' in warning
    assert "(line 2, 4)" in warning
    with pytest.raises(DataRefused, match=f'line 4, {name}: "{bad[0].replace("?", ".")}'):
        accept(text, columns={name: name})


def test_a_value_is_not_used_without_its_currency(accept):
    read = accept(book("Valor garantía;Moneda garantía", "100;1111"))
    assert "collateral_value" not in read
    assert read["Valor garantía"] == ["100"]


def test_rows_that_are_filtered_out_do_not_count(accept):
    read = accept(book("stage", "1", "closed"), exclude={"stage": "closed"})
    assert (read["stage"], read.warnings) == ([1], [])


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (book("originated_on", "01/02/2025"), {}),
        (book("pd", "0.02"), {"unit": "percent"}),
        (book("Fecha desembolso;Fecha otorgamiento", "2025-01-02;2025-01-01"), {}),
    ],
)
def test_an_ambiguous_column_refuses_nothing(accept, text, keys):
    read = accept(text, **keys)
    assert "pd" not in read
    assert "originated_on" not in read
    assert "kept as text" in read.warnings[0]


def test_profit_and_a_trades_borrower_are_read(accept):
    assert accept("fecha,capital,utilidad\n2025-12-31,9,-2\n", "capital")["profit"] == [-2]
    trades = "as_of,trade_id,kind,currency,notional,strike,maturity_date,Cod. cliente\n"
    trades += "2025-12-31,F1,forward,USD,5,40,2026-01-31,007\n"
    assert accept(trades, "derivatives")["obligor_id"] == ["007"]


def test_provisions_above_balances_warn_unless_their_currency_is_given(accept):
    (warning,) = accept(book("provision", "1000.5", "3700")).warnings
    assert "line 3" in warning
    assert "provision_currency" in warning
    assert not accept(book("provision;provision_currency", "3700;PEN")).warnings
    assert not accept(book("provision;undrawn", "3700;5000")).warnings


def test_an_amount_with_its_own_currency_is_no_local_equivalent(accept):
    text = book("provision;provision_currency;undrawn", "80;UYU;400", "80;;400")
    read = accept(text, local_equivalents={"rates": {"USD": 40}})
    assert (read["provision"], read["undrawn"]) == ([80, 2], [10, 10])


def test_a_load_from_before_the_columns_were_declared_keeps_its_text_and_its_hash(bank):
    before = replace(LOANS, columns=tuple(c for c in LOANS.columns if not c.tentative))
    own = {"PD": "high", "stage": "legal", "collateral_type": "property", "line": 2}
    rows = pa.Table.from_pylist([loan(1) | own])
    with staging_folder(bank.workspace) as staging:
        commit_loads(bank.workspace, [stage_load(Accepted(before, rows, "old.csv"), staging)])
    inputs = KnownInputs.stored(bank.workspace)
    assert inputs.fingerprint() == value_hash({"loans": {str(TODAY): [content_hash(before, rows)]}})
    (read,) = inputs.rows(LOANS, TODAY).to_pylist()
    assert [read[name] for name in ("pd", "stage", "collateral_type")] == [None] * 3
    assert (read["PD_in_file"], read["stage_in_file"]) == ("high", "legal")

    bank.load("loans", [loan(1, as_of=date(2026, 1, 31), pd=0.25, stage=2)])
    refresh_catalogue(bank.workspace)
    both = bank.sql("SELECT sum(pd), max(stage), min(stage_in_file) FROM inputs.loans")
    assert both.to_numpy().tolist() == [[0.25, 2, "legal"]]


def test_loading_a_book_again_puts_its_text_to_use(bank):
    before = replace(LOANS, columns=tuple(c for c in LOANS.columns if not c.tentative))
    row = loan(1, collateral_type="property")
    old = Accepted(before, pa.Table.from_pylist([row | {"line": 2}]), "old.csv")
    with staging_folder(bank.workspace) as staging:
        commit_loads(bank.workspace, [stage_load(old, staging)])
    assert bank.load("loans", [row]) is not None
    stored = KnownInputs.stored(bank.workspace).rows(LOANS, TODAY)
    assert stored["collateral_type"].to_pylist() == ["property"]
