import pandas as pd
import pytest
from bank import TODAY, Bank, in_days
from random_bank import SETTINGS, random_inputs

_MORE_SETTINGS = """
downgrades = "expected"
[credit]
min_borrower_years = 3
[credit.provision_rates]
AAA = 0.005
AA = 0.005
A = 0.01
BBB = 0.02
BB = 0.04
B = 0.08
CCC = 0.2
D = 0.6
[hedging]
spread = 0.002
[limits]
long_position_share = 0.5
"""


@pytest.fixture(scope="session")
def inputs():
    """A random bank's rows, with an earlier book, stated capital and a column of its own."""
    rows = random_inputs(seed=3)
    loans = rows["loans"].assign(Branch=lambda it: ["north", "south", "o'higgins"] * (len(it) // 3))
    loans["segment"] = loans["segment"].fillna("corporate")
    earlier = loans.assign(as_of=in_days(-400), rating=loans["rating"].replace("D", "B"))
    capital = [{"as_of": TODAY, "capital": 700_000.0, "tier1": 500_000.0, "profit": 50_000.0}]
    return rows | {"loans": loans, "earlier": earlier, "capital": pd.DataFrame(capital)}


@pytest.fixture(scope="session")
def bank_of(inputs, tmp_path_factory):
    """Return that bank, with more settings or some datasets replaced."""

    def made(settings="", **changed):
        bank = Bank(tmp_path_factory.mktemp("asked"), SETTINGS + _MORE_SETTINGS + settings)
        for name, rows in (inputs | changed).items():
            bank.load("loans" if name == "earlier" else name, rows)
        return bank

    return made


@pytest.fixture(scope="session")
def published(bank_of):
    bank = bank_of()
    bank.publish()
    return bank
