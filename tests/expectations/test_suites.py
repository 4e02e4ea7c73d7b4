from datetime import date

import pyarrow as pa
import pytest

from descalce.expectations.validation import validate
from descalce.warehouse.datasets import DATASETS

DAY = date(2025, 12, 31)
VALID = {
    "fx": {"date": DAY, "base": "USD", "quote": "UYU", "rate": 40},
    "curves": {"date": DAY, "currency": "UYU", "tenor_days": 1, "rate": 2.2},
    "loans": {"as_of": DAY, "loan_id": "1", "obligor_id": "1", "currency": "USD", "balance": -5}
    | {"maturity_date": date(9999, 12, 31), "rating": "A", "max_depreciation": 10},
    "obligors": {"as_of": DAY, "obligor_id": "1", "assessed_on": DAY},
    "ratings": {"date": DAY, "obligor_id": "1", "rating": "A"},
    "balance": {
        "as_of": DAY,
        "currency": "USD",
        "assets": 0,
        "liabilities": 0,
        "risk_weight": 12.5,
    },
    "capital": {"as_of": DAY, "capital": 1},
    "derivatives": {"as_of": DAY, "trade_id": "1", "kind": "swap", "currency": "USD"}
    | {"notional": -1, "strike": 40, "maturity_date": DAY},
    "indices": {"date": DAY, "currency": "UYU", "value": 4e-7, "kind": "wages"},
    "problem_loans": {"date": DAY, "currency": "USD", "share": 0},
}


def broken(name, *changes):
    """Return the column, warning and rows of each rule that these variations break."""
    dataset, rows = DATASETS[name], [VALID[name] | change for change in changes]
    table = pa.Table.from_pylist(rows, pa.schema(map(dataset.schema.field, rows[0])))
    return [
        (outcome.rule.columns[-1], outcome.rule.warns, outcome.failing.tolist())
        for outcome in validate(dataset, table, None)
        if len(outcome.failing)
    ]


@pytest.mark.parametrize("name", DATASETS)
def test_a_repeated_key_fails_both_rows_and_nothing_else(name):
    ((_, warns, rows),) = broken(name, {}, {})
    assert (warns, rows) == (name == "ratings", [0, 1])


@pytest.mark.parametrize(
    ("name", "column", "value", "warns"),
    [
        ("fx", "rate", 0, False),
        ("fx", "quote", "USD", False),
        ("fx", "date", date(1900, 1, 1), False),
        ("curves", "compounding", "weekly", False),
        ("loans", "max_depreciation", -1, False),
        ("loans", "lgd", 45, False),
        ("loans", "rating", None, False),
        ("obligors", "assessed_on", date(2026, 1, 1), True),
        ("balance", "risk_weight", 12.6, False),
        ("capital", "capital", -1, True),
        ("derivatives", "strike", 0, False),
    ],
)
def test_a_bad_value_breaks_one_rule(name, column, value, warns):
    assert broken(name, {column: value}) == [(column, warns, [0])]


def test_only_a_swaps_legs_share_an_id():
    assert broken("derivatives", {}, {"notional": 1}) == []
    calls = {"kind": "call", "trade_id": "2"}
    assert broken("derivatives", {}, calls, calls | {"notional": 1}) == [
        ("trade_id", False, [1, 2])
    ]


def test_every_failing_row_is_reported():
    rows = [{"source": str(number), "rate": -1} for number in range(3000)]
    assert broken("fx", *rows) == [("rate", False, list(range(3000)))]
