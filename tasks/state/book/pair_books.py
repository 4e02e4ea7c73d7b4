"""The mismatched loans, grouped by the exchange rate that hurts them and ready to price."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ....models.arrays import Booleans, Floats, Integers
from ....models.market.curves import DAYS_PER_YEAR
from ....models.mismatch.instalments import Schedule
from ....models.mismatch.payoff import Legs, Line, secured_legs
from ....models.mismatch.valuation import Loans
from ....models.options.pricing import WORTH_A_TABLE
from ....settings import sections
from ...engine.frames import rows_at
from ..market.today import Market
from .anchors import Anchors
from .loans import LoanBook
from .strikes import debts_by_currency, earners_legs, with_strikes
from .traders import Traders

QUICK_TABLE = 2000
"""How many options are worth a price table once its compiled code is loaded, as in any run.

The headline model's stored values and stresses wait for `WORTH_A_TABLE`, since a question must give
their very digits again, and would take longer to load that code than to answer."""

SCHEDULES = ("whole", "capped", "interest")


@dataclass(frozen=True)
class Maturities:
    """When the loans fall due. A part of a book keeps the whole's size, and so its prices."""

    schedule: Schedule
    options: int
    most_years: float

    @classmethod
    def of(cls, schedule: Schedule) -> "Maturities":
        most_years = float(schedule.capped_days.max()) / DAYS_PER_YEAR
        return cls(schedule, int(schedule.distinct_payments.sum()), most_years)

    def __getitem__(self, loans: Integers) -> "Maturities":
        return replace(self, schedule=self.schedule[loans])


@dataclass(frozen=True)
class PairBook:
    """The mismatched loans of one exchange rate, with their strikes and schedules."""

    base: str
    """The risk currency."""
    quote: str
    local: str
    rows: pd.DataFrame
    """The loan book's rows, on its index, with the columns of `with_strikes`."""
    debts: pd.DataFrame
    """What each loan's borrower owes the bank, a column a currency."""
    whole: Maturities
    capped: Maturities
    """Cut short at `mismatch.horizon_days`, for stresses."""
    interest: Maturities
    assumed_tolerances: Sequence[float]

    @property
    def schedule(self) -> Schedule:
        return self.whole.schedule

    def rate(self, market: Market) -> float:
        return market.spot(self.base) / market.spot(self.quote)

    def loans(
        self,
        market: Market,
        due: Maturities | None = None,
        table_from: int = WORTH_A_TABLE,
        exposure_ccy: Floats | None = None,
    ) -> Loans:
        """Return the options on the payments `due`, or on all the principal, net of collateral.

        Give `exposure_ccy` if it is not the book's, since the same collateral then covers less.
        """
        loans, due = self.unsecured(market), due or self.whole
        if (is_secured := self.rows["cover_ccy"].to_numpy() > 0).any():
            uncovered = self._uncovered(market, exposure_ccy)
            loans = replace(loans, legs=secured_legs(loans.legs, is_secured, uncovered))
        table_years = due.most_years if due.options >= table_from else None
        return replace(loans, schedule=due.schedule, table_years=table_years)

    def unsecured(self, market: Market) -> Loans:
        """Return what the borrowers fail to pay, whatever the bank then recovers."""
        earners, traders = self._earners, self._traders.legs(market)
        legs = Legs.joined([earners.legs, traders.scaled(self._unhedged[traders.loan])])
        return replace(earners, legs=legs)

    def _uncovered(self, market: Market, exposure_ccy: Floats | None) -> Line:
        """Return the exposure less its collateral as a line in the rate, in the legs' own units."""
        rows, rate = self.rows, self.rate(market)
        owed = rows["exposure_ccy"].to_numpy() if exposure_ccy is None else exposure_ccy
        exposure, owes_local = owed * self.spots(market), rows["owes_local"].to_numpy()
        codes, pledged = self._pledged
        cover = rows["cover_ccy"].to_numpy() * market.prices(pledged)[codes]
        worth = np.divide(cover, exposure, out=np.ones(len(rows)), where=exposure > 0)
        # Collateral in a third foreign currency is taken to move with the risk currency against
        # local money, and to stand still in a cross.
        is_cross = self.quote != self.local
        moving = [it == self.base if is_cross else market.bank.is_foreign(it) for it in pledged]
        moves = np.array(moving)[codes]
        still, with_rate = worth * ~moves, worth * moves
        return (
            np.where(owes_local, -with_rate / rate, 1 - with_rate),
            np.where(owes_local, 1 - still, -still * rate),
        )

    def notional(self) -> Floats:
        """Return the exposure in the units that the legs are stated per."""
        rows = self.rows
        return np.where(rows["owes_local"], rows["exposure"], rows["exposure_ccy"])

    def share(self, value: Floats, market: Market) -> Floats:
        """Turn the legs' value into f, a share of the exposure."""
        return np.where(self.rows["owes_local"], value, value / self.rate(market))

    def spots(self, market: Market) -> Floats:
        """Return the local price of each loan's own currency."""
        codes, currencies = self._currencies
        return market.prices(currencies)[codes]

    def where(self, chosen: pd.Series | Booleans) -> "PairBook":
        at = np.flatnonzero(chosen)
        rows, debts = rows_at(self.rows, at), self.debts.iloc[at]
        due = {name: getattr(self, name)[at] for name in SCHEDULES}
        return replace(self, rows=rows, debts=debts, **due)

    def prepared(self) -> "PairBook":
        """Work out now what every scenario and model needs, so that it is kept with the batch."""
        _ = self._earners, self._traders, self._currencies, self._pledged
        _ = self.whole.schedule.steps, self.capped.schedule.steps
        return self

    @cached_property
    def _earners(self) -> Loans:
        """The loans with only the legs that no market moves."""
        rows, legs = self.rows, earners_legs(self.rows, self.assumed_tolerances)
        is_first_kind = ~rows["is_put"] & (rows["tolerance_source"] != "costs")
        return Loans(
            legs.scaled(self._unhedged[legs.loan]),
            self.schedule,
            asset_volatility=rows["asset_volatility"].where(is_first_kind).fillna(0).to_numpy(),
            asset_correlation=rows["asset_fx_correlation"].fillna(0).to_numpy(),
            income_growth=rows["growth"].to_numpy(),
        )

    @cached_property
    def _traders(self) -> Traders:
        return Traders.among(self.rows, self.debts, self.local)

    @cached_property
    def _unhedged(self) -> Floats:
        return 1 - self.rows["hedged_share"].fillna(0).to_numpy()

    @cached_property
    def _currencies(self) -> tuple[np.ndarray, Iterable[str]]:
        return self.rows["currency"].factorize()

    @cached_property
    def _pledged(self) -> tuple[np.ndarray, Iterable[str]]:
        return self.rows["collateral_currency"].fillna(self.local).factorize()


def pair_book(
    rows: pd.DataFrame,
    book: LoanBook,
    market: Market,
    anchors: Anchors,
    settings: sections.Mismatch,
) -> PairBook:
    """Prepare mismatched loans of one pair. Their borrowers' debts are those in `book`."""
    base, quote = rows["risk_currency"].iat[0], rows["quote"].iat[0]
    market.prices([base, quote])  # to refuse the run here if either has none
    debts = debts_by_currency(book.rows, rows)
    rows = with_strikes(rows, debts, market, anchors, settings)
    schedule = book.schedule(rows)
    whole = Maturities.of(schedule)
    capped = Maturities.of(replace(schedule, cap_days=settings.horizon_days))
    months = rows["payment_months"].fillna(1).to_numpy(np.int64)
    interest = Maturities.of(schedule.interest(months))
    assumed = settings.assumed_tolerances
    return PairBook(base, quote, market.local, rows, debts, whole, capped, interest, assumed)
