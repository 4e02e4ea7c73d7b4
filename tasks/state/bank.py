"""The bank as one value. A scenario is a function from a bank to a bank."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, NamedTuple, NewType, Self

import pandas as pd

from ...models.capital.ratio import surpluses
from ...settings import sections
from ...warehouse.tables.mismatch import DEFAULTED_STRESS, MISMATCH_STRESS
from ..engine.batches import Batches, added
from ..engine.inputs import LoansInput
from ..engine.nodes import Skipped, shared
from .book.pair_books import QUICK_TABLE
from .book.priced_book import ROUNDING, PricedBook, largest_losses, losses_by_borrower
from .market.today import Market, Shock
from .position.accounts import Accounts
from .scenarios import ExposedCurrencies, Scenarios

_NOTHING = pd.Series(dtype=float)


class Losses(NamedTuple):
    """The mismatched loans', by their currency, in local money at the shocked rates."""

    performing: pd.Series = _NOTHING
    defaulted: pd.Series = _NOTHING

    @classmethod
    def of(cls, loans: pd.DataFrame) -> Self:
        """Add up rows of `PricedBook.stressed_loans`."""
        in_default = loans["in_default"].to_numpy(bool)
        parts = (loans[["currency", "loss"]][chosen] for chosen in (~in_default, in_default))
        return cls(*(part.groupby("currency")["loss"].sum() for part in parts))

    @property
    def total(self) -> pd.Series:
        return self.performing.add(self.defaulted, fill_value=0.0)


NO_LOSSES = Losses()


@dataclass(frozen=True, eq=False)
class Bank:
    """The bank's own accounts and its mismatched loans, in one market."""

    accounts: Accounts
    loans: Batches[PricedBook]
    """As they are today. `losses` gives them this bank's shock."""
    exposed_currencies: list[str]

    @property
    def market(self) -> Market:
        return self.accounts.market

    def shocked(self, shock: Shock) -> Self:
        """Return the bank as it would stand after a shock. This one is left as it is."""
        return replace(self, accounts=self.accounts.shocked(shock))

    def losses(self, model: str) -> Losses:
        """Price the mismatched loans in this market."""
        shock = self.market.shock

        def losses_of(batch: PricedBook) -> Losses:
            shocked = batch.shocked(shock)
            return Losses(*(it.losses_by_currency(model) for it in (shocked, shocked.defaulted)))

        return Losses(*map(added, zip(*self.loans.map(losses_of), strict=True)))

    def largest_losers(self, model: str, count: int) -> pd.DataFrame:
        """Return the borrowers that lose most in this market, with their `loss` and its `share`."""
        shock = self.market.shock

        def losers_of(batch: PricedBook) -> tuple[float, pd.Series]:
            loans = batch.shocked(shock).stressed_loans(model, QUICK_TABLE)
            return loans["loss"].sum(), largest_losses(losses_by_borrower(loans), count)

        totals, by_batch = zip(*self.loans.map(losers_of), strict=True)
        total, losers = sum(totals), pd.concat(by_batch)
        rows = largest_losses(losers[losers > ROUNDING * total], count).reset_index()
        return rows.assign(share=rows["loss"] / (total or 1.0))

    def capital_row(self, scenario: str, less: Losses = NO_LOSSES) -> dict[str, Any]:
        """Return a row of `capital_stress`, `less` the loans' losses in this market."""
        moves = {self.market.move(currency) for currency in self.exposed_currencies}
        uniform = next(iter(moves), self.market.shock.depreciation) if len(moves) < 2 else None
        row = self.accounts.ratios(less.total)._asdict()
        buffered = surpluses(row, row["rwa"], self.market.bank.minimums(with_buffers=True))
        return row | {
            "scenario": scenario,
            "depreciation": uniform,
            "mismatch_loss": float(less.performing.sum()),
            "defaulted_loss": float(less.defaulted.sum()),
            "ratio_without_mismatch": self.accounts.ratios().ratio,
            "buffer_surplus": min(buffered.values()),
        }


@shared(version=1)
def bank(accounts: Accounts, loans: Batches[PricedBook], exposed: ExposedCurrencies) -> Bank:
    return Bank(accounts, loans, exposed)


MismatchLosses = NewType("MismatchLosses", dict[str, Losses])
"""By scenario, the headline model's losses. With no loan book there are none."""


@shared(version=2)
def mismatch_losses(
    stressed: Annotated[pd.DataFrame | Skipped, MISMATCH_STRESS],
    defaulted: Annotated[pd.DataFrame | None, DEFAULTED_STRESS],
    scenarios: Scenarios,
    loans: LoansInput,
    settings: sections.Mismatch,
) -> MismatchLosses:
    if isinstance(stressed, Skipped) and loans.exists:
        raise stressed
    if isinstance(stressed, Skipped) or defaulted is None:
        return MismatchLosses(dict.fromkeys(scenarios, NO_LOSSES))
    tables = [
        it.set_index("currency")
        for it in (stressed[stressed["model"] == settings.model], defaulted)
    ]
    return MismatchLosses(
        {name: Losses(*(it["loss"][it["scenario"] == name] for it in tables)) for name in scenarios}
    )
