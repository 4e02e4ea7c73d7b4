"""The balance sheets of Pena's paper on dollarised banks, through the inbox and `descalce run`."""

from datetime import date

import pytest
from bank import fixings

DAYS = [date(2025, 12, 29), date(2025, 12, 30), date(2025, 12, 31)]
SHOCKS = {"up": 0.2, "down": -0.2, "collapse": 10, "boom": -0.999999}
STRESSES = "".join(f'[[stress]]\nname = "{n}"\ndepreciation = {d}\n' for n, d in SHOCKS.items())


def balance(day, foreign, local, weights=(1, 1)):
    """Amounts are in pesos, at 25 to the dollar."""
    return [
        {"as_of": day, "currency": currency, "assets": a / spot, "liabilities": d / spot}
        | {"risk_weight": weight}
        for currency, spot, (a, d), weight in zip(
            ("USD", "UYU"), (25, 1), (foreign, local), weights, strict=True
        )
    ]


@pytest.mark.also_analyses("fx_capital", "neutral_position")
def test_the_papers_three_banks(bank, cli, prefect_api, few_analyses):
    bank.configure(STRESSES + "[limits]\ngross_position = 50\n[capital]\nfx_weight = 0.08")
    bank.drop("fx", fixings([25.0] * 3))
    bank.drop(
        "balance",
        balance(DAYS[0], (300, 300), (200, 150))
        + balance(DAYS[1], (330, 300), (170, 150))
        + balance(DAYS[2], (1000, 900), (100, 90), weights=(0.25, 0.8)),
    )
    printed = [cli("run", "--as-of", day, "-w", bank.folder, "--verbose").out for day in DAYS]

    def of(day, query):
        return dict(bank.sql(f"{query} AND as_of = '{day}'").to_numpy().tolist())

    ratios = "SELECT scenario, round(100 * ratio, 2) FROM results.capital_stress WHERE true"
    closed, long, neutral = (of(day, ratios) for day in DAYS)
    assert (closed["reported"], closed["up"], closed["down"]) == (10, 8.93, 11.36)
    assert (long["reported"], long["up"], long["down"]) == (10, 9.89, 10.14)
    assert (neutral["reported"], neutral["boom"], neutral["collapse"]) == (33.33, 12.5, 39.22)
    leverage = "SELECT scenario, leverage_ratio FROM results.capital_stress WHERE true"
    assert [*of(DAYS[2], leverage).values()] == pytest.approx([0.1] * 6)

    gaps = "SELECT target, gap FROM results.neutral_position WHERE currency = 'USD'"
    assert of(DAYS[0], gaps) == pytest.approx({"leverage": -30, "adequacy": -30})
    assert of(DAYS[2], gaps) == pytest.approx({"leverage": 0, "adequacy": 100 - 110 * 250 / 330})
    assert of(DAYS[1], "SELECT method, charge FROM results.fx_capital WHERE true") == pytest.approx(
        {
            "standard": 0.08 * 30,
            "structural": 0.08 * 30,
            "usd_base": 0.08 * 20,
            "eclectic": 0.08 * (0.66 * 20 + 0.34 * 30),
            "ratio_neutral": 0.08 * 3,
        }
    )
    assert "BREACH" not in printed[1]
    assert "BREACH  gross_position" in printed[2]
    assert "unverified rule" in printed[2]
