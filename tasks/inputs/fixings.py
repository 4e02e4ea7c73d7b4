"""Each currency's price in the bank's own, from whatever pairs were fixed."""

from itertools import pairwise

import pandas as pd

from ...settings.errors import DataRefused
from ...warehouse.datasets import FX
from ..context import RunContext, once_a_run
from ..intake.screening import Screened, screen_fixings

_CROSSES = ((), ("USD",), ("EUR",), ("EUR", "USD"), ("USD", "EUR"))
_NO_FIXINGS = pd.Series([], index=pd.DatetimeIndex([]), dtype=float)


@once_a_run
def screened_fixings(run: RunContext) -> Screened:
    return screen_fixings(run.rows(FX), run.settings.fixings)


@once_a_run
def rate_history(run: RunContext, currency: str) -> pd.Series:
    """Return a currency's price in local money on each day with a fixing, oldest first."""
    legs = [pair_history(run, base, quote) for base, quote in route(run, currency)]
    if not legs:
        return _NO_FIXINGS.rename(currency)
    return pd.concat(legs, axis=1, join="inner").prod(axis=1).sort_index().rename(currency)


def cross_history(run: RunContext, base: str, quote: str) -> pd.Series:
    """Return the price of one currency in another, from the prices of both in local money."""
    if quote == run.settings.bank.currency:
        return rate_history(run, base)
    return (rate_history(run, base) / rate_history(run, quote)).dropna()


def route(run: RunContext, currency: str) -> list[tuple[str, str]]:
    """Return the pairs that price a currency: direct or inverse, else through USD, else EUR."""
    fixed = _by_pair(run)
    for through in _CROSSES:
        pairs = list(pairwise((currency, *through, run.settings.bank.currency)))
        if all(pair in fixed or pair[::-1] in fixed for pair in pairs):
            return pairs
    return []


def quoted_currencies(run: RunContext) -> list[str]:
    """Return every currency that has a price in the bank's."""
    named = {currency for pair in _by_pair(run) for currency in pair}
    return sorted(other for other in named - {run.settings.bank.currency} if route(run, other))


@once_a_run
def _by_pair(run: RunContext) -> dict[tuple[str, str], pd.DataFrame]:
    usable = screened_fixings(run).usable
    return {
        (rows["base"].iat[0], rows["quote"].iat[0]): rows
        for _, rows in usable.groupby(["base", "quote"])
    }


@once_a_run
def pair_history(run: RunContext, base: str, quote: str) -> pd.Series:
    """Return a pair as it was fixed, either way round, with no cross."""
    fixed = _by_pair(run)
    directions = [
        rows.assign(rate=rows["rate"] ** power)
        for pair, power in (((base, quote), 1), ((quote, base), -1))
        if (rows := fixed.get(pair)) is not None
    ]
    if not directions:
        return _NO_FIXINGS
    rows = pd.concat(directions)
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
