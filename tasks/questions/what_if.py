"""One more scenario on a run's inputs."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...settings.sections.stress import NO_SHOCK, REPORTED_SCENARIO, Scenario
from ...warehouse.datasets import BALANCE, FX
from ..capital.capital_stress import NO_LOSSES, capital_row
from ..context import RunContext
from ..inputs.market import Market
from ..mismatch.pair_books import pair_books
from ..mismatch.scenarios import exposed_currencies, shocked_market
from ..mismatch.stress import LoanListing, losses_by_borrower, stressed_amounts

_LISTED = 5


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
    # Reading and the compiled code let go of the interpreter's lock.
    with ThreadPoolExecutor() as threads:
        threads.submit(run.rows, FX)
        today, shocked = Market(run), shocked_market(run, scenario)
        markets, books = {NO_SHOCK.name: today, scenario.name: shocked}, pair_books(run)
        stressed = threads.map(lambda one: stressed_amounts(one, books, model), markets.values())
        listing, amounts = LoanListing(books), dict(zip(markets, stressed, strict=True))
    totals = {name: listing.by_currency(each) for name, each in amounts.items()}
    capital = []
    if run.has(BALANCE):
        capital = [capital_row(REPORTED_SCENARIO, today, NO_LOSSES)] + [
            capital_row(name, market, totals[name]["loss"]) for name, market in markets.items()
        ]
    largest = losses_by_borrower(listing.by_loan(amounts[scenario.name])).nlargest(_LISTED)
    return WhatIf(
        rates={name: (today.spot(name), shocked.spot(name)) for name in exposed_currencies(run)},
        capital=capital,
        by_currency=totals[scenario.name],
        largest_losses={str(name): loss for name, loss in largest.items()},
    )
