"""The bank as one value. A scenario is a function from a bank to a bank."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, NewType, Self

import pandas as pd

from ...settings import sections
from ...warehouse.tables.mismatch import MISMATCH_STRESS
from ..engine.inputs import LoansInput
from ..engine.nodes import Skipped, shared
from .book.priced_book import PricedBook
from .market.today import Market, Shock
from .position.accounts import Accounts
from .scenarios import ExposedCurrencies, Scenarios


@dataclass(frozen=True, eq=False)
class Bank:
    """The bank's own accounts and its mismatched loans, in one market."""

    accounts: Accounts
    loans: PricedBook
    exposed_currencies: list[str]

    @property
    def market(self) -> Market:
        return self.accounts.market

    def shocked(self, shock: Shock) -> Self:
        """Return the bank as it would stand after a shock. This one is left as it is."""
        return replace(self, accounts=self.accounts.shocked(shock), loans=self.loans.shocked(shock))

    def capital_row(self, scenario: str, less: pd.Series | None = None) -> dict[str, Any]:
        """Return a row of `capital_stress`, `less` losses by currency at this market's rates."""
        moves = {self.market.move(currency) for currency in self.exposed_currencies}
        uniform = next(iter(moves), self.market.shock.depreciation) if len(moves) < 2 else None
        return self.accounts.ratios(less)._asdict() | {
            "scenario": scenario,
            "depreciation": uniform,
            "ratio_without_mismatch": self.accounts.ratios().ratio,
        }


@shared(version=1)
def bank(accounts: Accounts, loans: PricedBook, exposed: ExposedCurrencies) -> Bank:
    return Bank(accounts, loans, exposed)


MismatchLosses = NewType("MismatchLosses", dict[str, pd.Series])
"""By scenario, the headline model's loss in each currency. With no loan book they are empty."""


@shared(version=1)
def mismatch_losses(
    stressed: Annotated[pd.DataFrame | Skipped, MISMATCH_STRESS],
    scenarios: Scenarios,
    loans: LoansInput,
    settings: sections.Mismatch,
) -> MismatchLosses:
    if isinstance(stressed, Skipped):
        if loans.exists:
            raise stressed
        stressed = pd.DataFrame(columns=MISMATCH_STRESS.names)
    rows = stressed[stressed["model"] == settings.model].set_index("currency")
    return MismatchLosses({name: rows["loss"][rows["scenario"] == name] for name in scenarios})
