"""The bank's derivatives, followed from one snapshot to the next."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise

from ....settings import sections
from ....settings.errors import DataRefused
from ....warehouse.sql import literal, memory_database
from ...engine.inputs import DerivativesInput, Input
from ...engine.memo import memoised
from ...engine.nodes import shared

_LIKENESSES = 4


@dataclass(frozen=True)
class Trade:
    """A row of `derivatives`: a trade, or a leg of a swap."""

    trade_id: str
    kind: str
    currency: str
    counter: str
    notional: float
    strike: float
    maturity: date
    volatility: float | None
    american: bool
    barrier: float | None
    first_listed: date
    """The first snapshot that shows it. The rate then says on which side its barrier is."""

    @property
    def is_option(self) -> bool:
        return self.kind in ("call", "put")

    def likenesses(self, day: date) -> list[Hashable | None]:
        """Return what may identify it in another snapshot, surest first.

        A strike may be corrected, ids may be row numbers, and a live trade may be extended.
        """
        kind, is_swap = (self.kind, self.currency, self.counter), self.kind == "swap"
        dated = (*kind, self.maturity, self.notional > 0 if is_swap else None)
        return [
            (*dated, self.trade_id, self.strike),
            (*dated, self.strike, self.notional),
            (*dated, self.trade_id),
            (*kind, self.trade_id, self.strike) if self.maturity > day and not is_swap else None,
        ]


@dataclass(frozen=True)
class Dealing:
    """Notional that was bought, or sold if negative, at what it was worth on a snapshot's date."""

    trade: Trade
    notional: float
    day: date


@dataclass(frozen=True)
class Ledger:
    """The trades that a balance sheet does not yet show as cash."""

    opening: list[Trade] = field(default_factory=list)
    dealings: list[Dealing] = field(default_factory=list)
    closing: list[Trade] = field(default_factory=list)
    """Those of the last snapshot, and those that left an earlier one by maturing."""


@dataclass(frozen=True, eq=False)
class TradeHistory:
    derivatives: Input
    local: str
    dealt: tuple[Trade, ...] = ()
    """Trades that a what-if makes on the run's date, at no cost. No earlier day holds them."""

    @property
    def dates(self) -> list[date]:
        return self.derivatives.whole_snapshots

    def snapshot_on(self, day: date) -> date | None:
        return self.dates[at - 1] if (at := bisect_right(self.dates, day)) else None

    def listed(self, snapshot: date) -> list[Trade]:
        return self._listings(snapshot.year).get(snapshot, [])

    def live_currencies(self, day: date) -> set[str]:
        """Return both sides of the latest snapshot's trades that mature after a day."""
        rows = self.derivatives.rows
        live = rows[rows["maturity_date"].dt.date > day]
        return {*live["currency"], *live["counter_currency"].fillna(self.local)}

    @memoised
    def ledger(self, balance_date: date, snapshot: date | None) -> Ledger:
        """Follow the trades from a balance's date to a snapshot's.

        A forward costs nothing to enter. An option's premium, and the price of closing any trade
        early, are not in the data: each is taken as the value on the snapshot that first shows it.
        """
        if snapshot is None:
            return Ledger()
        start, *later = self._followed(balance_date, snapshot)
        opening = held = _unsettled(self.listed(start), balance_date)
        dealings = []
        for day in later:
            listed = _unsettled(self.listed(day), balance_date)
            kept, gone, new = _matched(held, listed, day)
            changes = [
                *((trade, -trade.notional) for trade in gone if trade.maturity > day),
                *((trade, trade.notional - earlier.notional) for earlier, trade in kept),
                *((trade, trade.notional) for trade in new if trade.is_option),
            ]
            dealings += [Dealing(trade, bought, day) for trade, bought in changes if bought]
            held = [trade for trade in gone if trade.maturity <= day] + listed
        return Ledger(opening, dealings, held)

    def unsettled(self, balance_date: date, snapshot: date | None) -> list[Trade]:
        """Return the `ledger`'s closing trades. Only those that have matured need to be matched."""
        if snapshot is None:
            return []
        days, gone = self._followed(balance_date, snapshot), []
        for eve, day in pairwise(days):
            before, now = (
                [trade for trade in self.listed(listed) if balance_date < trade.maturity <= day]
                for listed in (eve, day)
            )
            _, gone, _ = _matched(gone + before, now, day)
        return gone + _unsettled(self.listed(days[-1]), balance_date)

    def _followed(self, balance_date: date, snapshot: date) -> list[date]:
        start = self.snapshot_on(balance_date) or self.dates[0]
        return [start, *(day for day in self.dates if start < day <= snapshot)]

    @memoised
    def _listings(self, year: int) -> dict[date, list[Trade]]:
        """Read a year's snapshots at once: a backtest needs hundreds, and not the whole history."""
        with memory_database() as database:
            rows = database.sql(
                f"""SELECT as_of, trade_id, kind, currency,
                    coalesce(counter_currency, {literal(self.local)}),
                    notional, strike, maturity_date, volatility,
                    exercise IS NOT DISTINCT FROM 'american', barrier,
                    min(as_of) OVER (PARTITION BY trade_id, kind, currency, strike, barrier)
                FROM ({self.derivatives.query()}) QUALIFY year(as_of) = {year} ORDER BY ALL"""
            ).fetchall()
        listings = defaultdict(list)
        for day, *columns in rows:
            listings[day].append(_coherent(Trade(*columns), day))
        return listings


@shared(version=1)
def trade_history(derivatives: DerivativesInput, bank: sections.Bank) -> TradeHistory:
    return TradeHistory(derivatives, bank.currency)


def _matched(
    gone: list[Trade], new: list[Trade], day: date
) -> tuple[list[tuple[Trade, Trade]], list[Trade], list[Trade]]:
    """Pair the trades of two snapshots. Return the pairs, and what is left of each list."""
    kept = []
    for sureness in range(_LIKENESSES):
        waiting, unmatched = defaultdict(list), []
        for trade in gone:
            waiting[trade.likenesses(day)[sureness]].append(trade)
        for trade in new:
            if (likeness := trade.likenesses(day)[sureness]) and waiting[likeness]:
                kept.append((waiting[likeness].pop(0), trade))
            else:
                unmatched.append(trade)
        gone, new = [trade for trades in waiting.values() for trade in trades], unmatched
    return kept, gone, new


def _unsettled(trades: list[Trade], balance_date: date) -> list[Trade]:
    return [trade for trade in trades if trade.maturity > balance_date]


def _coherent(trade: Trade, day: date) -> Trade:
    place = f'the trade "{trade.trade_id}" in the derivatives of {day}'
    if trade.currency == trade.counter:
        raise DataRefused(f"{place} exchanges {trade.currency} for itself: give counter_currency")
    if trade.barrier is not None and not trade.is_option:
        raise DataRefused(f"{place} is a {trade.kind} with a barrier: only options may have one")
    return trade
