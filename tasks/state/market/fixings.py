"""Each currency's price in the bank's own, from whatever pairs were fixed."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ....settings import sections
from ....settings.errors import DataRefused
from ....settings.messages import Message
from ...engine.checks import warn
from ...engine.inputs import FxInput
from ...engine.memo import memoised
from ...engine.nodes import shared
from .screening import Screened, screen_fixings

_CROSSES = ((), ("USD",), ("EUR",), ("EUR", "USD"), ("USD", "EUR"))
_NO_FIXINGS = pd.Series([], index=pd.DatetimeIndex([]), dtype=float)


@dataclass(frozen=True, eq=False)
class Fixings:
    """Exchange rates up to a date. A pair is screened only when it is first asked for."""

    as_of: date
    local: str
    rows: pd.DataFrame
    choices: sections.Inputs
    verdicts: sections.Fixings

    @memoised
    def latest(self, currency: str) -> tuple[date, float]:
        """Return a currency's latest local price and its date. Refuse the run if it is too old."""
        pair, limit = f"{currency}/{self.local}", self.choices.max_fixing_age_days
        if (day := self._last_fixed(self.route(currency))) is None:
            raise DataRefused(
                f"there is no {pair} rate on or before {self.as_of}, directly or through USD or EUR"
            )
        if (age := (self.as_of - day).days) > limit:
            raise DataRefused(
                f"the latest usable {pair} fixing is of {day}, {age} days old, and "
                f"inputs.max_fixing_age_days is {limit}"
            )
        return day, float(self.in_force(currency, self.local).iloc[-1])

    def spot(self, currency: str) -> float:
        return 1.0 if currency == self.local else self.latest(currency)[1]

    @memoised
    def history(self, currency: str) -> pd.Series:
        """Return a currency's local price on the days that all its legs were fixed: for returns."""
        return self._legs(currency).dropna().prod(axis=1).rename(currency)

    def cross_history(self, base: str, quote: str) -> pd.Series:
        """Return the price of one currency in another, from the prices of both in local money."""
        prices = [1.0 if side == self.local else self.history(side) for side in (base, quote)]
        return pd.Series(prices[0] / prices[1]).dropna()

    @memoised
    def in_force(self, base: str, quote: str) -> pd.Series:
        """Return a price on each day that any leg was fixed, the others as they last were.

        A holiday in Frankfurt must not hide a devaluation in Montevideo.
        """
        legs = [self._legs(base)]
        if quote != self.local:
            legs.append(1 / self._legs(quote))
        return pd.concat(legs, axis=1, sort=True).ffill().dropna().prod(axis=1)

    @memoised
    def pair_history(self, base: str, quote: str) -> pd.Series:
        """Return a pair as it was fixed, either way round, with no cross."""
        usable = self.screened(frozenset((base, quote))).usable
        if usable.empty:
            return _NO_FIXINGS
        is_direct = usable["base"] == base
        rows = pd.concat([usable[is_direct], usable.assign(rate=1 / usable["rate"])[~is_direct]])
        chosen = rows[rows["source"].fillna("") == self._source(base, quote)]
        return chosen.drop_duplicates("date").set_index("date")["rate"].sort_index()

    @memoised
    def screened(self, pair: frozenset[str]) -> Screened:
        positions = [at for fixed, at in self._stored_pairs().items() if frozenset(fixed) == pair]
        rows = self.rows.iloc[np.sort(np.concatenate(positions)) if positions else []]
        return screen_fixings(rows, self.verdicts)

    @memoised
    def route(self, currency: str) -> list[tuple[str, str]]:
        """Return the pairs that price a currency: direct or inverse, else through USD, else EUR.

        A route that is too old to use gives way to one that is not.
        """
        routes = [list(pairwise((currency, *through, self.local))) for through in _CROSSES]
        routes = [pairs for pairs in routes if all(map(self._is_fixed, pairs))]
        if len(routes) < 2:
            return routes[0] if routes else []
        oldest = self.as_of - timedelta(self.choices.max_fixing_age_days)
        chosen = next((r for r in routes if (self._last_fixed(r) or date.min) >= oldest), routes[0])
        if chosen != routes[0]:
            pair, ended = f"{currency}/{self.local}", self._last_fixed(routes[0])
            through = [quote for _, quote in chosen[:-1]]
            warn("fx_route", Message("crossed_rate", pair=pair, day=ended, currencies=through))
        return chosen

    def last_of_legs(self, currency: str) -> list[tuple[str, date]]:
        """Return the source and the last usable date of each pair that prices a currency."""
        return [
            (self._source(*pair), self._last_fixed([pair]) or date.min)
            for pair in self.route(currency)
        ]

    def quoted_currencies(self) -> list[str]:
        """Return every currency that has a price in the bank's."""
        named = {currency for pair in self._stored_pairs() for currency in pair}
        return sorted(filter(self.route, named - {self.local}))

    def _is_fixed(self, pair: tuple[str, str]) -> bool:
        is_stored = bool({pair, pair[::-1]} & self._stored_pairs().keys())
        return is_stored and not self.screened(frozenset(pair)).usable.empty

    def _last_fixed(self, route: list[tuple[str, str]]) -> date | None:
        """Return the date of the oldest leg in a route's latest price."""
        return min((self.pair_history(*pair).index[-1].date() for pair in route), default=None)

    @memoised
    def _legs(self, currency: str) -> pd.DataFrame:
        legs = [self.pair_history(base, quote) for base, quote in self.route(currency)]
        return pd.concat(legs or [_NO_FIXINGS], axis=1, sort=True)

    @memoised
    def _stored_pairs(self) -> dict[Any, Any]:
        """Return the positions of each (base, quote) among the rows."""
        return self.rows.groupby(["base", "quote"], sort=False).indices

    def _source(self, base: str, quote: str) -> str:
        """One source feeds a pair: splicing two would make a return of the gap between them."""
        usable = self.screened(frozenset((base, quote))).usable
        sources = sorted(usable["source"].fillna("").unique())
        if len(sources) == 1:
            return sources[0]
        for preferred in self.choices.fx_sources:
            if preferred in sources:
                return preferred
        listed = ", ".join(f'"{source}"' for source in sources)
        raise DataRefused(
            f"{base}/{quote} has fixings from several sources. Put them in order of preference "
            f"under [inputs] in descalce.toml: fx_sources = [{listed}]"
        )


@shared(version=1)
def fixings(
    as_of: date,
    fx: FxInput,
    bank: sections.Bank,
    choices: sections.Inputs,
    verdicts: sections.Fixings,
) -> Fixings:
    return Fixings(as_of, bank.currency, fx.rows, choices, verdicts)
