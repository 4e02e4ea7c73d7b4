import pytest
from bank import TODAY, in_days


@pytest.fixture
def balance():
    """Return the rows of a balance with these positions, beside 1,000 of local net assets."""

    def rows(as_of=TODAY, **positions):
        return [
            {"as_of": as_of, "currency": currency, "assets": 5000.0 + net, "liabilities": 5000.0}
            for currency, net in {"UYU": 1000, **positions}.items()
        ]

    return rows


@pytest.fixture
def trade():
    """Return a one-year purchase of USD 100 at 40, unless `columns` say otherwise."""

    def row(trade_id, kind="forward", **columns):
        usual = {"currency": "USD", "notional": 100.0, "strike": 40.0}
        named = {"as_of": TODAY, "trade_id": trade_id, "kind": kind, "maturity_date": in_days(360)}
        return named | usual | columns

    return row
