"""The bank's own FX position on a day: its balance sheet and its derivatives together."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from ....models.arrays import Floats, checked
from ....models.market.option_book import LOCAL, OptionBook
from ....models.market.portfolio import Portfolio
from ....settings.messages import Message
from ....warehouse.sql import memory_database
from ...engine.checks import warn
from ...engine.inputs import BalanceInput, Input
from ...engine.memo import memoised
from ...engine.nodes import Skipped, shared
from ..market.returns import Currencies
from ..market.today import HeldCurrencies, Shock
from .past_prices import PastPrices
from .trade_table import TradeTable
from .trades import TradeHistory
from .valuation import Valuer


@dataclass(frozen=True)
class Holdings:
    day: date
    currencies: Currencies
    """The foreign currencies, in the order of every array here and in `portfolio`."""
    spots: Floats
    portfolio: Portfolio
    local_cash: float
    """The linear position in local money and indexed units."""
    is_assumed: bool
    """Whether a later snapshot stands in for this day's."""
    prices_assumed: bool
    """Whether a later curve, or a historical volatility, values any live trade."""

    @property
    def value(self) -> float:
        """Net assets plus the whole value of the derivatives, in local money."""
        portfolio = self.portfolio
        return float(self.local_cash + portfolio.linear.sum() + portfolio.option_values.sum())

    def gains(self, moves: Mapping[str, ArrayLike]) -> Floats:
        """Return the gain in local money when currencies rise by `moves`, options repriced.

        Moves are scalars or arrays that broadcast, and the result has their shape. A currency
        that is left out does not move.
        """
        shape = np.broadcast_shapes(*map(np.shape, moves.values()))
        matrix = np.zeros((int(np.prod(shape)), len(self.currencies)))
        for column, currency in enumerate(self.currencies):
            move = checked("a move", moves.get(currency, 0.0), above=-1)
            matrix[:, column] = np.broadcast_to(move, shape).ravel()
        return self.portfolio.gains(matrix).reshape(shape)

    def loss_by(self, prices: PastPrices, day: date) -> float:
        """Return what this position, left as it is, has lost at a later day's rates."""
        later = np.array([prices.spot(currency, day) for currency in self.currencies])
        return -float(self.portfolio.gains((later / self.spots - 1)[np.newaxis])[0])


@dataclass(frozen=True, eq=False)
class Position:
    """The bank's holdings on the run's date or any earlier day. With no balance they skip."""

    as_of: date
    prices: PastPrices
    trades: TradeHistory
    balance: Input
    held_currencies: list[str]

    @property
    @memoised
    def today(self) -> Holdings:
        return self._holdings(Valuer(self.prices, self.as_of))

    @property
    def currencies(self) -> Currencies:
        """Today's foreign currencies, those that trades settled in too. None with no balance."""
        return self.today.currencies if self.balance.exists else ()

    @property
    def balance_dates(self) -> list[date]:
        if not self.balance.whole_snapshots:
            raise Skipped(Message("no_data", name="balance", day=self.as_of))
        return self.balance.whole_snapshots

    def on(self, day: date) -> Holdings:
        """Past days are not kept: a year of a large book's trees would fill the memory."""
        return self.today if day == self.as_of else self._holdings(Valuer(self.prices, day))

    def remarked(self, shock: Shock) -> Holdings:
        """Return today's holdings at today's spots, with a shock's volatilities and curves."""
        if shock.volatility_factor == 1 and not shock.rate_shifts:
            return self.today
        return self._holdings(Valuer(self.prices, self.as_of, shock))

    def overnight(self, last_fixing: date, day: date) -> Holdings:
        """Return what the bank took into `day`. A month end may fall between two fixings."""
        snapshots = (*self.balance_dates, *self.trades.dates)
        return self.on(max([last_fixing, *(dated for dated in snapshots if dated < day)]))

    def trades_on(self, day: date) -> TradeTable:
        """Return the live trades, and those that have matured since the balance's date."""
        return self._unsettled(self._balance_date(day), self._trades_date(day), day == self.as_of)

    @memoised
    def _unsettled(self, balance_date: date, snapshot: date | None, is_today: bool) -> TradeTable:
        listed = self.trades.unsettled(balance_date, snapshot)
        return TradeTable.of([*listed, *self.trades.dealt] if is_today else listed, self.prices)

    def _holdings(self, valuer: Valuer) -> Holdings:
        day = valuer.day
        balance_date, trades = self._balance_date(day), self.trades_on(day)
        cash = defaultdict(float, self._net_assets().get(balance_date, {}))
        named = {*cash, *trades.currencies}
        if day == self.as_of:
            named |= {*self.held_currencies}
        currencies = tuple(sorted(filter(self.prices.today.bank.is_foreign, named)))
        column = defaultdict(lambda: LOCAL, {name: at for at, name in enumerate(currencies)})

        claims = valuer.claims(trades)
        is_option, discounted = claims.is_live_option, trades.currencies_of(claims.is_live)
        columns = np.array([column[currency] for currency in trades.currencies], np.int64)
        options = OptionBook(
            claims.options,
            spot=claims.cross[is_option],
            size=(trades.notional * claims.counter_spot)[is_option],
            currency=columns[trades.currency[is_option]],
            counter=columns[trades.counter[is_option]],
        )
        for currency, amount in trades.by_currency(*claims.legs).items():
            cash[currency] += amount
        linear = np.zeros(len(currencies) + 1)
        for currency, amount in cash.items():
            linear[column[currency]] += amount * valuer.spot(currency)
        return Holdings(
            day,
            currencies,
            np.array([valuer.spot(currency) for currency in currencies]),
            Portfolio(linear[:LOCAL], options),
            local_cash=float(linear[LOCAL]),
            is_assumed=max(balance_date, self._trades_date(day) or day) > day,
            prices_assumed=bool(np.isnan(trades.volatility[is_option]).any())
            or any(self.prices.precedes_curves(currency, day) for currency in discounted),
        )

    def _balance_date(self, day: date) -> date:
        """Days before the first balance use that balance."""
        return self.balance_dates[max(bisect_right(self.balance_dates, day) - 1, 0)]

    def _trades_date(self, day: date) -> date | None:
        """The first trades go with the first balance, unless a second balance came before them."""
        balances, listings = self.balance_dates, self.trades.dates
        if (in_force := self.trades.snapshot_on(max(day, balances[0]))) or not listings:
            return in_force
        if len(balances) == 1 or listings[0] < balances[1]:
            return listings[0]
        warn("no_earlier_trades", Message("no_earlier_trades", day=listings[0]))
        return None

    @memoised
    def _net_assets(self) -> dict[date, dict[str, float]]:
        """Return assets less liabilities by date and currency, each in its own currency."""
        by_date: dict[date, dict[str, float]] = defaultdict(dict)
        with memory_database() as database:
            for day, currency, net in database.sql(
                f"""SELECT as_of, currency, assets - liabilities FROM ({self.balance.query()})
                WHERE assets <> 0 OR liabilities <> 0 ORDER BY ALL"""
            ).fetchall():
                by_date[day][currency] = net
        return by_date


@shared(version=3)
def position(
    as_of: date,
    prices: PastPrices,
    trades: TradeHistory,
    balance: BalanceInput,
    held: HeldCurrencies,
) -> Position:
    return Position(as_of, prices, trades, balance, held)
