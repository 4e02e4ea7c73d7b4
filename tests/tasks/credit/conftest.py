import pytest
from bank import TODAY, fixings, loan


@pytest.fixture
def analyse(bank):
    """Load loans, each given as its own columns, under pinned PDs unless `scale` says otherwise."""
    pinned = 'ratings = ["A", "B", "D"]\npd = { A = 0.01, B = 0.05 }'

    def results(*loans, settings="", scale=pinned, capital=None, scenarios=4000):
        bank.configure(f"[credit]\n{scale}\nscenarios = {scenarios}\n{settings}")
        bank.load("fx", fixings([40.0]))
        bank.load("loans", [loan(n, **{"currency": "UYU"} | own) for n, own in enumerate(loans)])
        if capital is not None:
            bank.load("capital", [{"as_of": TODAY, "capital": float(capital)}])
        return bank.analyse()

    return results
