"""One more scenario on a run's inputs."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..settings import sections
from ..settings.sections.stress import BASE_SCENARIO, REPORTED_SCENARIO, Scenario
from ..tasks.state.bank import Bank
from ..tasks.state.book.priced_book import losses_by_borrower
from ..tasks.state.market.fixings import Fixings
from ..tasks.state.scenarios import shock_of
from .published import About, asking

_LISTED = 5


@dataclass(frozen=True)
class WhatIf:
    bank: sections.Bank
    model: str
    rates: dict[str, tuple[float, float]]
    """Each foreign currency's price before and after."""
    capital: list[dict[str, Any]]
    """Rows of `capital_stress`: reported, base and the scenario. None without a balance."""
    by_currency: pd.DataFrame
    """`value_ccy`, `shortfall_ccy` and `loss` in the scenario, defaulted loans included."""
    largest_losses: dict[str, float]
    """By borrower's id."""


def what_if(about: About, scenario: Scenario) -> WhatIf:
    with asking(about) as (execution, model):
        today, own = execution.get(Bank), execution.settings.bank
        exposed = today.exposed_currencies
        shocked = today.shocked(shock_of(scenario, own, execution.get(Fixings), exposed))
        banks = {BASE_SCENARIO: today, scenario.name: shocked}
        # The compiled code lets go of the interpreter's lock.
        with ThreadPoolExecutor() as threads:
            priced = threads.map(lambda bank: bank.priced_losses(model), banks.values())
            losses = dict(zip(banks, priced, strict=True))
        capital = []
        if today.accounts.has_balance:
            capital = [today.capital_row(REPORTED_SCENARIO)]
            capital += [bank.capital_row(name, losses[name][0]) for name, bank in banks.items()]
    _, loans = losses[scenario.name]
    largest = losses_by_borrower(loans).nlargest(_LISTED)
    return WhatIf(
        own,
        model,
        rates={name: (today.market.spot(name), shocked.market.spot(name)) for name in exposed},
        capital=capital,
        by_currency=loans.groupby("currency")[["value_ccy", "shortfall_ccy", "loss"]].sum(),
        largest_losses={str(name): loss for name, loss in largest.items()},
    )
