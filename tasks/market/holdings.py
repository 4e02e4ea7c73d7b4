"""The bank's own FX position on a day: its balance sheet and its derivatives together."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from ...models.arrays import Floats, checked
from ...models.market.portfolio import LOCAL, Option, Portfolio
from ...warehouse.datasets import BALANCE
from ..analysis import Skipped
from ..context import RunContext, once_a_run
from ..inputs.book import held_currencies, whole_snapshots
from ..inputs.market import Shock
from ..volatility.returns import Currencies
from .past_prices import precedes_curves, spot_on
from .trades import Trade, ledger, snapshot_dates, snapshot_on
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

    def loss_by(self, run: RunContext, day: date) -> float:
        """Return what this position, left as it is, has lost at a later day's rates."""
        later = np.array([spot_on(run, currency, day) for currency in self.currencies])
        return -float(self.portfolio.gains((later / self.spots - 1)[np.newaxis])[0])


def own_position(run: RunContext) -> Holdings:
    return holdings_on(run, run.as_of)


@once_a_run
def holdings_on(run: RunContext, day: date) -> Holdings:
    return _holdings(Valuer(run, day))


def remarked_position(run: RunContext, shock: Shock) -> Holdings:
    """Return today's position at today's spots, with a shock's volatilities and interest rates."""
    if shock.volatility_factor == 1 and not shock.rate_shifts:
        return own_position(run)
    return _holdings(Valuer(run, run.as_of, shock))


def held_overnight(run: RunContext, last_fixing: date, day: date) -> Holdings:
    """Return what the bank took into `day`. A month end may fall between two fixings."""
    snapshots = (*balance_dates(run), *snapshot_dates(run))
    return holdings_on(run, max([last_fixing, *(dated for dated in snapshots if dated < day)]))


def trades_on(run: RunContext, day: date) -> list[Trade]:
    """Return the live trades, and those that have matured since the balance's date."""
    return ledger(run, _balance_date(run, day), _trades_date(run, day)).closing


@once_a_run
def balance_dates(run: RunContext) -> list[date]:
    if not (dates := whole_snapshots(run, BALANCE)):
        raise Skipped(f"there is no balance data on or before {run.as_of}")
    return dates


def _holdings(valuer: Valuer) -> Holdings:
    run, day = valuer.run, valuer.day
    balance_date, trades = _balance_date(run, day), trades_on(run, day)
    cash = defaultdict(float, _net_assets(run).get(balance_date, {}))
    named = {*cash, *(side for trade in trades for side in (trade.currency, trade.counter))}
    if day == run.as_of:
        named |= {*held_currencies(run)}
    currencies = tuple(sorted(filter(run.settings.bank.is_foreign, named)))
    column = defaultdict(lambda: LOCAL, {currency: at for at, currency in enumerate(currencies)})

    options, discounted, lacks_volatility = [], set(), False
    for trade in trades:
        claim = valuer.claim(trade)
        cash[trade.currency] += trade.notional * claim.in_currency
        cash[trade.counter] += trade.notional * claim.in_counter
        if claim.status == "live":
            discounted |= {trade.currency, trade.counter}
        if claim.option:
            lacks_volatility |= trade.volatility is None
            size = trade.notional * valuer.spot(trade.counter)
            sides = column[trade.currency], column[trade.counter]
            options.append(Option(claim.option, valuer.cross(trade), size, *sides))
    linear = np.zeros(len(currencies) + 1)
    for currency, amount in cash.items():
        linear[column[currency]] += amount * valuer.spot(currency)
    return Holdings(
        day,
        currencies,
        np.array([valuer.spot(currency) for currency in currencies]),
        Portfolio(linear[:LOCAL], tuple(options)),
        local_cash=float(linear[LOCAL]),
        is_assumed=max(balance_date, _trades_date(run, day) or day) > day,
        prices_assumed=lacks_volatility or any(precedes_curves(run, c, day) for c in discounted),
    )


def _balance_date(run: RunContext, day: date) -> date:
    """Days before the first balance use that balance."""
    dates = balance_dates(run)
    return dates[max(bisect_right(dates, day) - 1, 0)]


def _trades_date(run: RunContext, day: date) -> date | None:
    """The first trades go with the first balance, unless a second balance came before them."""
    balances, listings = balance_dates(run), snapshot_dates(run)
    if (in_force := snapshot_on(run, max(day, balances[0]))) or not listings:
        return in_force
    if len(balances) == 1 or listings[0] < balances[1]:
        return listings[0]
    run.warn(
        "no_earlier_trades",
        f"the first derivatives snapshot is of {listings[0]}: the position of earlier days, in "
        "the backtest and in capital, is the balance sheet's alone",
    )
    return None


@once_a_run
def _net_assets(run: RunContext) -> dict[date, dict[str, float]]:
    """Return assets less liabilities by date and currency, each in its own currency."""
    by_date: dict[date, dict[str, float]] = defaultdict(dict)
    rows = run.inputs.rows(BALANCE).select(["as_of", "currency", "assets", "liabilities"])
    for row in rows.to_pylist():
        if row["assets"] or row["liabilities"]:
            by_date[row["as_of"]][row["currency"]] = row["assets"] - row["liabilities"]
    return by_date
