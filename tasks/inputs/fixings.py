"""Each currency's price in the bank's own, from whatever pairs were fixed."""

from datetime import date, timedelta
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ...settings.errors import DataRefused
from ...warehouse.datasets import FX
from ..context import RunContext, once_a_run
from ..intake.screening import Screened, screen_fixings

_CROSSES = ((), ("USD",), ("EUR",), ("EUR", "USD"), ("USD", "EUR"))
_NO_FIXINGS = pd.Series([], index=pd.DatetimeIndex([]), dtype=float)


@once_a_run
def screened_pair(run: RunContext, pair: frozenset[str]) -> Screened:
    """Screen a pair's fixings, either way round. A publisher's other pairs cost nothing."""
    positions = [at for fixed, at in _stored_pairs(run).items() if frozenset(fixed) == pair]
    rows = run.rows(FX).iloc[np.sort(np.concatenate(positions)) if positions else []]
    return screen_fixings(rows, run.settings.fixings)


@once_a_run
def rate_history(run: RunContext, currency: str) -> pd.Series:
    """Return a currency's local price on the days that all its legs were fixed: for returns."""
    return _legs(run, currency).dropna().prod(axis=1).rename(currency)


def cross_history(run: RunContext, base: str, quote: str) -> pd.Series:
    """Return the price of one currency in another, from the prices of both in local money."""
    if quote == run.settings.bank.currency:
        return rate_history(run, base)
    return (rate_history(run, base) / rate_history(run, quote)).dropna()


@once_a_run
def rates_in_force(run: RunContext, base: str, quote: str) -> pd.Series:
    """Return a price on each day that any leg was fixed, the others as they last were.

    A holiday in Frankfurt must not hide a devaluation in Montevideo.
    """
    legs = [_legs(run, base)]
    if quote != run.settings.bank.currency:
        legs.append(1 / _legs(run, quote))
    return pd.concat(legs, axis=1, sort=True).ffill().dropna().prod(axis=1)


def last_fixed(run: RunContext, currency: str) -> date | None:
    """Return the date of the oldest leg in a currency's latest price."""
    return _last_fixed(run, route(run, currency))


@once_a_run
def route(run: RunContext, currency: str) -> list[tuple[str, str]]:
    """Return the pairs that price a currency: direct or inverse, else through USD, else EUR.

    A route that is too old to use gives way to one that is not.
    """
    local = run.settings.bank.currency
    routes = [list(pairwise((currency, *through, local))) for through in _CROSSES]
    routes = [pairs for pairs in routes if all(_is_fixed(run, pair) for pair in pairs)]
    if len(routes) < 2:
        return routes[0] if routes else []
    oldest = run.as_of - timedelta(run.settings.inputs.max_fixing_age_days)
    chosen = next((r for r in routes if (_last_fixed(run, r) or date.min) >= oldest), routes[0])
    if chosen != routes[0]:
        run.warn(
            "fx_route",
            f"the usual {currency}/{local} rate ends on {_last_fixed(run, routes[0])}, so it is "
            f"crossed through {' and '.join(quote for _, quote in chosen[:-1])} instead",
        )
    return chosen


def _is_fixed(run: RunContext, pair: tuple[str, str]) -> bool:
    is_stored = bool({pair, pair[::-1]} & _stored_pairs(run).keys())
    return is_stored and not screened_pair(run, frozenset(pair)).usable.empty


def _last_fixed(run: RunContext, pairs: list[tuple[str, str]]) -> date | None:
    return min((pair_history(run, *pair).index[-1].date() for pair in pairs), default=None)


@once_a_run
def _legs(run: RunContext, currency: str) -> pd.DataFrame:
    legs = [pair_history(run, base, quote) for base, quote in route(run, currency)]
    return pd.concat(legs or [_NO_FIXINGS], axis=1, sort=True)


def quoted_currencies(run: RunContext) -> list[str]:
    """Return every currency that has a price in the bank's."""
    named = {currency for pair in _stored_pairs(run) for currency in pair}
    return sorted(other for other in named - {run.settings.bank.currency} if route(run, other))


@once_a_run
def _stored_pairs(run: RunContext) -> dict[Any, Any]:
    """Return the positions of each (base, quote) among the fixings."""
    return run.rows(FX).groupby(["base", "quote"], sort=False).indices


@once_a_run
def pair_history(run: RunContext, base: str, quote: str) -> pd.Series:
    """Return a pair as it was fixed, either way round, with no cross."""
    usable = screened_pair(run, frozenset((base, quote))).usable
    if usable.empty:
        return _NO_FIXINGS
    is_direct = usable["base"] == base
    rows = pd.concat([usable[is_direct], usable.assign(rate=1 / usable["rate"])[~is_direct]])
    sources = rows["source"].fillna("")
    chosen = rows[sources == _source(run, f"{base}/{quote}", sorted(sources.unique()))]
    return chosen.drop_duplicates("date").set_index("date")["rate"].sort_index()


def _source(run: RunContext, pair: str, sources: list[str]) -> str:
    """One source feeds a pair: splicing two would make a return of the gap between them."""
    if len(sources) == 1:
        return sources[0]
    for preferred in run.settings.inputs.fx_sources:
        if preferred in sources:
            return preferred
    listed = ", ".join(f'"{source}"' for source in sources)
    raise DataRefused(
        f"{pair} has fixings from several sources. Put them in order of preference under "
        f"[inputs] in descalce.toml: fx_sources = [{listed}]"
    )
