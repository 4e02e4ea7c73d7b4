"""One more scenario on a run's inputs."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...settings.sections.stress import NO_SHOCK, REPORTED_SCENARIO, Scenario
from ...warehouse.datasets import BALANCE
from ..capital.capital_stress import NO_LOSSES, capital_row
from ..context import RunContext
from ..inputs.fixings import screened_fixings
from ..inputs.market import Market
from ..mismatch.pair_books import pair_books
from ..mismatch.scenarios import exposed_currencies, shocked_market
from ..mismatch.stress import stressed_loans

_BORROWERS_LISTED = 5


@dataclass(frozen=True)
class WhatIf:
    rates: dict[str, tuple[float, float]]
    """Each foreign currency's price before and after."""
    capital: list[dict[str, Any]]
    """Rows of `capital_stress`: reported, base and the scenario. None without a balance."""
    by_currency: pd.DataFrame
    """`value_ccy`, `shortfall_ccy` and `loss` in the scenario."""
    largest_losses: dict[str, float]
    """By borrower's id."""


def what_if(run: RunContext, scenario: Scenario, model: str) -> WhatIf:
    # Reading, screening and the compiled code all let go of the interpreter's lock.
    with ThreadPoolExecutor() as threads:
        threads.submit(screened_fixings, run)
        today, shocked = Market(run), shocked_market(run, scenario)
        markets, books = {NO_SHOCK.name: today, scenario.name: shocked}, pair_books(run)
        stressed = threads.map(
            lambda market: stressed_loans(market, books, model), markets.values()
        )
        loans = dict(zip(markets, stressed, strict=True))
    capital = []
    if run.has(BALANCE):
        capital = [capital_row(REPORTED_SCENARIO, today, NO_LOSSES)] + [
            capital_row(name, market, loans[name].groupby("currency")["loss"].sum())
            for name, market in markets.items()
        ]
    hit = loans[scenario.name]
    by_borrower = (
        hit[hit["loss"] > 0]
        .groupby("obligor_id", sort=False)["loss"]
        .sum()
        .astype(float)
        .nlargest(_BORROWERS_LISTED)
    )
    return WhatIf(
        rates={name: (today.spot(name), shocked.spot(name)) for name in exposed_currencies(run)},
        capital=capital,
        by_currency=hit.groupby("currency")[["value_ccy", "shortfall_ccy", "loss"]].sum(),
        largest_losses={str(name): loss for name, loss in by_borrower.items()},
    )
