"""The rates and incomes behind pressure, with the currencies numbered as the models want them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from ....models.arrays import Floats, Integers
from ....models.capital.charges import DOLLAR
from ....models.credit.migration import period_bounds
from ....models.expected.pressure import MEMORY_MONTHS, Pressures, latest_values
from ....settings import sections
from ...engine.batches import Batches
from ...engine.inputs import ProblemLoansInput
from ...engine.nodes import shared
from ..book.loans import LoanBook
from ..market.fixings import Fixings
from ..market.incomes import Incomes
from ..scenarios import ExposedCurrencies


@dataclass(frozen=True, eq=False)
class Economy:
    currencies: list[str]
    """The local one, then the book's largest foreign one, whose pressure moves every PD."""
    fixings: Fixings
    incomes: Incomes

    def index_on(self, days: Sequence[date]) -> Floats:
        """Return the index in force on each day: NaN before its first value, or with none."""
        return latest_values(self.incomes.index.index, self.incomes.index, days)

    def rates_on(self, days: Sequence[date]) -> list[Floats]:
        """Return the same for the local price of each foreign currency."""
        series = (self.fixings.in_force(name, self.currencies[0]) for name in self.currencies[1:])
        return [latest_values(rates.index, rates, days) for rates in series]

    def pressures(self, pd_history: tuple[date, date] | None = None) -> Pressures:
        """Return today's pressures, and their mean between the dates that PDs were estimated on."""
        today = self.fixings.as_of
        months = period_bounds(date(today.year - MEMORY_MONTHS // 12 - 1, 1, 1), today, 1)
        first, last = pd_history or (today, today)
        within = slice(sum(day < first for day in months), sum(day <= last for day in months))
        return Pressures.from_history(
            self.index_on(months), self.rates_on(months), pd_months=within
        )


def currency_numbers(column: pd.Series, currencies: list[str]) -> Integers:
    """Return each one's place in `Economy.currencies`. Indexed units and blanks are local."""
    codes, names = column.factorize()
    places = pd.Index(currencies).get_indexer(pd.Index(names))
    return np.append(np.maximum(places, 0), 0)[codes]


@shared(version=1)
def economy(
    books: Batches[LoanBook],
    exposed: ExposedCurrencies,
    problem_loans: ProblemLoansInput,
    fixings: Fixings,
    incomes: Incomes,
    bank: sections.Bank,
) -> Economy:
    lent = books.added(lambda book: book.rows.groupby("currency")["exposure"].sum()).to_dict()
    pledged = books.union(lambda book: book.rows["collateral_currency"].dropna().unique())
    named = {*exposed, *pledged, *problem_loans.rows["currency"]}
    foreign = sorted(filter(bank.is_foreign, named))
    largest = max(foreign, key=lambda name: (lent.get(name, 0.0), name == DOLLAR), default=None)
    if (
        not lent.get(largest)
        and bank.is_foreign(DOLLAR)
        and (largest is None or fixings.route(DOLLAR))
    ):
        largest = DOLLAR
    # A bank that reports in dollars and holds nothing else still needs a currency to move.
    currencies = dict.fromkeys([bank.currency, largest or "EUR", *foreign])
    return Economy(list(currencies), fixings, incomes)
