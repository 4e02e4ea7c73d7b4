import pytest
from bank import fixings
from mismatched import balance


@pytest.fixture
def still_bank(bank):
    """A dollar that has always cost 1, zero rates, and a crisis of 5% that doubles it."""

    def make(
        *rows,
        crisis="",
        rest="",
        probability=0.05,
        depreciation=1.0,
        loans=None,
        rates=(1.0,) * 300,
    ):
        bank.configure(
            f"""[inputs]
            pinned_rates = {{ UYU = 0.0, USD = 0.0, EUR = 0.0 }}
            [crisis]
            {crisis}
            [crisis.currency.UYU]
            probability = {probability}
            depreciation = {depreciation!r}
            {rest}"""
        )
        bank.load("fx", fixings(rates))
        if rows:
            bank.load("balance", balance(*rows))
        if loans:
            bank.load("loans", loans)
        return bank

    return make
