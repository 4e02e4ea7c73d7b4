"""Each past day's VaR against the next day's loss, rebuilt from the inputs."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ...models.market.backtest import (
    BACKTEST_CONFIDENCE,
    BACKTEST_DAYS,
    christoffersen,
    kupiec,
    p_value,
    traffic_light,
)
from ...warehouse.declarations import DAYS
from ...warehouse.tables.market import BACKTEST, BACKTEST_SUMMARY, FX_VAR
from ..analysis import Analysis, Figure, Skipped, Tables
from ..context import RunContext
from ..volatility.returns import history_key, shared_returns
from .day_risk import DayRisk
from .holdings import Holdings, held_overnight, own_position
from .past_prices import spot_on

_ALWAYS_TESTED = (
    "parametric_sma",
    "parametric_ewma",
    "parametric_garch",
    "historical",
    "filtered_historical",
)
# As a share of the gross position: a loss that ties with VaR must not pass it by rounding.
_ROUNDING = 1e-12


def compute(run: RunContext) -> Tables:
    rows, left_out = [], []
    for eve, day in pairwise(dates_with_var(run)[-BACKTEST_DAYS - 1 :]):
        try:
            rows += [*_tested(run, eve, day)]
        except Skipped as reason:
            left_out.append(reason)
    if not rows:
        window = run.settings.market.window
        raise Skipped(left_out[-1] if left_out else f"no day has {window} returns before it")
    if left_out:
        run.warn("backtest", f"the backtest leaves out {len(left_out)} days: {left_out[-1]}")
    days = pd.DataFrame(rows)
    summaries = [_summary(run, own) for _, own in days.groupby("method", sort=False)]
    return {BACKTEST: days, BACKTEST_SUMMARY: pd.DataFrame(summaries)}


def dates_with_var(run: RunContext) -> list[date]:
    """Return the fixing dates of today's currencies that have a full window up to them."""
    dates = shared_returns(run, own_position(run).currencies).fixing_dates
    return dates[run.settings.market.window :].tolist()


def headline_backtest(run: RunContext) -> pd.Series | None:
    if (summary := run.result(BACKTEST_SUMMARY)) is None:
        return None
    return summary[summary["method"] == run.settings.market.method].iloc[0]


def _tested(run: RunContext, eve: date, day: date) -> Iterator[dict[str, Any]]:
    held = held_overnight(run, eve, day)
    later = [spot_on(run, currency, day) for currency in held.currencies]
    key = ("backtest", held, later, history_key(run, held.currencies, held.day))
    assumed = {"position_assumed": held.is_assumed, "prices_assumed": held.prices_assumed}
    for row in run.cached(key, lambda: [*_against_loss(run, held, day)]):
        yield row | {"date": day} | assumed


def _against_loss(run: RunContext, held: Holdings, day: date) -> Iterator[dict[str, Any]]:
    loss, noise = held.loss_by(run, day), _ROUNDING * np.abs(held.portfolio.exposures).sum()
    for method in dict.fromkeys([*_ALWAYS_TESTED, run.settings.market.method]):
        var = DayRisk(run, held, method, BACKTEST_CONFIDENCE).over(1).var
        yield {"method": method, "var": var, "loss": loss, "exception": bool(loss > var + noise)}


def _summary(run: RunContext, days: pd.DataFrame) -> dict[str, Any]:
    exceptions = days["exception"].to_numpy(bool)
    count, coverage = int(exceptions.sum()), kupiec(exceptions, BACKTEST_CONFIDENCE)
    zone, plus = traffic_light(count, run.settings.capital.backtest_plus)
    independence, is_whole = christoffersen(exceptions), len(days) == BACKTEST_DAYS
    return {
        "method": days["method"].iat[0],
        "observations": len(days),
        "exceptions": count,
        "zone": zone if is_whole else None,
        "plus": plus if is_whole else None,
        "provisional": bool(days["position_assumed"].any()),
        "kupiec_p": p_value(coverage),
        "christoffersen_p": p_value(independence),
        "conditional_coverage_p": p_value(coverage + independence, degrees=2),
    }


def _exceptions(run: RunContext) -> float | None:
    return None if (tested := headline_backtest(run)) is None else float(tested["exceptions"])


ANALYSIS = Analysis(
    "backtest",
    1,
    compute,
    writes=(BACKTEST, BACKTEST_SUMMARY),
    needs=(FX_VAR,),
    figures=(
        Figure("backtest_exceptions", "Days whose loss passed the headline VaR", DAYS, _exceptions),
    ),
)
