"""Exchange and interest rates on the run's date, as they are or after a shock."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NewType, Self

import pandas as pd

from ....models.arrays import Floats, floats
from ....models.capital.charges import DOLLAR
from ....models.market.curves import ZeroCurve
from ....settings import sections
from ....settings.errors import DataRefused
from ...engine.batches import Batches
from ...engine.inputs import BalanceInput, CapitalInput, DerivativesInput
from ...engine.nodes import shared
from ..book.splitting import LoanRows, named_in
from .curves import Curves
from .fixings import Fixings


@dataclass(frozen=True)
class Shock:
    depreciation: float = 0.0
    """The rise in the local price of each foreign currency that `currencies` does not name."""
    currencies: Mapping[str, float] = field(default_factory=dict)
    volatility_factor: float = 1.0
    rate_shifts: Mapping[str, float] = field(default_factory=dict)

    def rise(self, currency: str) -> float:
        return self.currencies.get(currency, self.depreciation)

    def then(self, other: "Shock") -> "Shock":
        """Return the one shock that has the effect of this one followed by another."""

        def compounded(first: float, second: float) -> float:
            return first + second + first * second

        named, shifts = {*self.currencies, *other.currencies}, self.rate_shifts
        return Shock(
            compounded(self.depreciation, other.depreciation),
            {name: compounded(self.rise(name), other.rise(name)) for name in named},
            self.volatility_factor * other.volatility_factor,
            {
                **shifts,
                **{name: shifts.get(name, 0.0) + x for name, x in other.rate_shifts.items()},
            },
        )


@dataclass(frozen=True, eq=False)
class Market:
    """Prices on the run's date. `spot(currency)` gives the price of one unit in local money."""

    as_of: date
    bank: sections.Bank
    _spot_of: Callable[[str], float]
    _curve_of: Callable[[str], ZeroCurve | None]
    shock: Shock = field(default_factory=Shock)

    @property
    def local(self) -> str:
        return self.bank.currency

    def shocked(self, shock: Shock) -> Self:
        return replace(self, shock=self.shock.then(shock))

    def move(self, currency: str) -> float:
        """Return the shock's rise in a currency's local price. Local money does not move."""
        return self.shock.rise(currency) if self.bank.is_foreign(currency) else 0.0

    def spot(self, currency: str) -> float:
        """Return the price of one unit in local money, or refuse the run if there is none."""
        return self._spot_of(currency) * (1 + self.move(currency))

    def prices(self, currencies: Iterable[str]) -> Floats:
        return floats([self.spot(currency) for currency in currencies])

    def spots(self, currencies: pd.Series) -> pd.Series:
        """Return `spot` for a whole column of currencies."""
        numbers, names = currencies.factorize()
        return pd.Series(self.prices(names)[numbers], index=currencies.index)

    def curve(self, currency: str) -> ZeroCurve | None:
        """Return a currency's zero curve, whose `at(days)` is a continuous rate, if it has one."""
        curve = self._curve_of(currency)
        return curve and curve.shifted(self.shock.rate_shifts.get(currency, 0.0))

    def required_curve(self, currency: str, purpose: str) -> ZeroCurve:
        if (curve := self.curve(currency)) is None:
            raise DataRefused(
                f"there is no {currency} curve on or before {self.as_of}, which {purpose} "
                f"need. Load one, or pin a rate under [inputs]: pinned_rates = {{ {currency} = … }}"
            )
        return curve


@shared(version=1)
def market(as_of: date, bank: sections.Bank, fixings: Fixings, curves: Curves) -> Market:
    return Market(as_of, bank, fixings.spot, curves.latest)


HeldCurrencies = NewType("HeldCurrencies", list[str])
"""The currencies and indexed units of the balance, capital, loans and trades, but the bank's."""


@shared(version=1)
def held_currencies(
    balance: BalanceInput,
    capital: CapitalInput,
    loans: Batches[LoanRows],
    trades: DerivativesInput,
    bank: sections.Bank,
) -> HeldCurrencies:
    rows = balance.rows
    columns = (
        rows.loc[(rows["assets"] != 0) | (rows["liabilities"] != 0), "currency"],
        capital.rows.query("foreign_capital > 0")["foreign_capital_currency"].fillna(DOLLAR),
        trades.rows["currency"],
        trades.rows["counter_currency"].dropna(),
    )
    held = {currency for column in columns for currency in column.unique()}
    return HeldCurrencies(sorted((held | named_in(loans, "currency")) - {bank.currency}))
