"""Indices and problem loans."""

from datetime import date

import numpy as np
import pytest

from descalce.settings.errors import DataRefused
from descalce.sources.rebasing import index_jumps

ENDS = [date(2024, 1, 31), date(2024, 2, 29), date(2024, 3, 31)]


@pytest.mark.parametrize(
    "text",
    [
        "fecha,valor\n2024-01,101.5\n2024-02,102\n2024-03,103.25\n",
        "Índice de precios al consumo\nBase 2022=100\n\nMes y año;Índice;Variación mensual;Acum. "
        "12 meses\nene-24;101,5;1,5;5\nfeb-24;102;0,5;5\nmar-24;103,25;1,2;5\nFuente: INE\n",
        "Año,Mes,Índice general,Precios de alimentos\n"
        "2024,Enero,101.5,9\n2024,Febrero,102,9\n2024,Marzo,103.25,9\n",
        "Consumer prices\n\nYear,Jan,Feb,Mar,Apr,Annual\n2024,101.5,102,103.25,,\n",
        "Series,2024M01,2024M02,2024M03\nCPI,101.5,102,103.25\n",
        "date,USD_RATE,CPI\n202401,3.7,101.5\n202402,3.8,102\n202403,3.9,103.25\n",
    ],
)
def test_an_index_is_read_as_offices_publish_it(accept, text):
    read = accept(text, "indices", currency="UYU")
    assert (read["date"], read["value"]) == (ENDS, [101.5, 102, 103.25])
    assert {*read["kind"], *read["currency"]} == {"prices", "UYU"}
    assert read.warnings == []


def test_the_kind_comes_from_an_option_a_column_a_header_or_a_title(accept):
    def kinds(text, **keys):
        read = accept(text, "indices", currency="UYU", **keys)
        return dict(zip(read["kind"], read["value"], strict=True))

    both = "mes,IPC,Salario nominal,Salario real\n2024-01,1,2,3\n"
    assert kinds(both) == {"prices": 1, "wages": 2}
    assert kinds(both, kind="salarios") == {"wages": 2}
    assert kinds("fecha,tipo,valor\n2024-01,Salarios,2\n2024-01,,1\n") == {"prices": 1, "wages": 2}
    assert kinds("Índice medio de salarios\n\nfecha,valor\n2024-01,2\n") == {"wages": 2}
    assert kinds("date,value\n2024-01,2\n", kind="wages") == {"wages": 2}
    (warning,) = accept("date,IMS\n2024-01,2\n", "indices", currency="UYU", kind="prices").warnings
    assert "reads as wages" in warning


@pytest.mark.parametrize(
    ("dataset", "text", "cause"),
    [
        ("indices", "date,value\n2024-01,100\n", "--currency"),
        ("indices", "date,currency,IPC (var. %)\n2024-01,UYU,0.4\n", "reads as a change"),
        ("indices", "date,currency,Lima,Cusco\n2024-01,PEN,100,99\n", "several series"),
        ("indices", "date,currency,value\n2024-01,PEN,9\n2024-02,PEN,0\n", 'line 3, value: "0"'),
        ("indices", "date,currency,value,kind\n2024-01,PEN,9,rents\n", 'line 2, kind: "rents"'),
        ("problem_loans", "date,currency,share\n2024-01,PEN,2.5\n", 'line 2, share: "2.5"'),
        ("problem_loans", "date,currency,share\n2024-01,PEN,-0.1\n", 'line 2, share: "-0.1"'),
        (
            "problem_loans",
            "date,bank,currency,share\n2024-01,One,PEN,0.1\n2024-01,Two,PEN,0.2\n",
            r'for each "bank": One, Two.*\[keep\]',
        ),
    ],
)
def test_what_cannot_be_used_is_named(accept, dataset, text, cause):
    with pytest.raises(DataRefused, match=cause):
        accept(text, dataset)


def test_shares_are_read_by_currency_in_percent_or_from_amounts(accept):
    wide = "Morosidad (%)\n\nMes;Soles;Dólares\nEne-24;3,1;1,8\n"
    read = accept(wide, "problem_loans")
    assert (read["currency"], read["share"]) == (["PEN", "USD"], [0.031, 0.018])
    amounts = "fecha,vencidos,total\n2024-01,5,200\n2024-02,0,0\n"
    columns = {"overdue": "vencidos", "total_loans": "total"}
    assert accept(amounts, "problem_loans", currency="USD", columns=columns)["share"] == [0.025]


def test_a_change_of_base_is_flagged_in_a_file_and_against_what_is_stored(accept, bank):
    text = "date,currency,value\n2024-02,UYU,100\n2024-03,UYU,100.4\n"
    (warning,) = accept(text + "2024-01,UYU,112\n", "indices").warnings
    assert "from 112 to 100 on 2024-02-29" in warning
    assert not accept(text, "indices").warnings
    bank.load("indices", [{"date": ENDS[0], "currency": "UYU", "value": 112}])
    assert accept(text, "indices").warnings == [warning]


@pytest.mark.parametrize("monthly", [0, 0.005, 0.1, 0.4])
@pytest.mark.parametrize("factor", [0.001, 0.5, 10])
def test_only_the_change_of_base_is_a_jump_whatever_the_inflation(monthly, factor):
    values = np.exp(np.cumsum(np.random.default_rng(1).normal(monthly, 0.005, 60)))
    days = np.arange(60) * 30
    assert not len(index_jumps(values, days))
    assert not len(index_jumps(values[::12], days[::12]))
    values[40:] *= factor
    assert index_jumps(values, days).tolist() == [40]


@pytest.mark.parametrize(
    ("file", "keys", "day", "expected"),
    [
        ("econuy_uy_cpi.csv", {"currency": "UYU"}, "2002-01-31", ("prices", 45.124)),
        ("econuy_uy_wages.csv", {"column": 2}, "2020-06-30", ("wages", 345.84)),
        ("peru_usd_cpi_monthly.csv", {"currency": "PEN"}, "1995-04-30", ("prices", 56.43842)),
    ],
)
def test_real_indices(accept, real_data, file, keys, day, expected):
    read = accept(real_data / "history" / file, "indices", **keys)
    at = read["date"].index(date.fromisoformat(day))
    assert (read["kind"][at], read["value"][at]) == pytest.approx(expected, abs=1e-3)


def test_real_problem_loans(accept, real_data):
    file = real_data / "history/peru_overdue_by_bank_currency.csv"
    read = accept(file, "problem_loans", keep={"bank": "System"})
    shares = dict(zip(zip(read["currency"], read["date"], strict=True), read["share"], strict=True))
    assert len(shares) == 2 * 177
    assert shares["USD", date(2015, 12, 31)] == pytest.approx(0.0272, abs=1e-4)
