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
from ...settings import sections
from ...settings.messages import Message
from ...warehouse.declarations import DAYS
from ...warehouse.tables.market import BACKTEST, BACKTEST_SUMMARY, FX_VAR
from ..engine.checks import warn
from ..engine.nodes import Figure, Results, Skipped, analysis
from ..state.market.estimates import Estimates
from ..state.position.day_risk import DayRisk, dates_with_var
from ..state.position.holdings import Holdings, Position

_EXCEPTIONS = Figure("backtest_exceptions", "Days whose loss passed the headline VaR", DAYS)
_ALWAYS_TESTED = (
    "parametric_sma",
    "parametric_ewma",
    "parametric_garch",
    "historical",
    "filtered_historical",
)
# As a share of the gross position: a loss that ties with VaR must not pass it by rounding.
_ROUNDING = 1e-12


@analysis(version=1, writes=(BACKTEST, BACKTEST_SUMMARY, _EXCEPTIONS), needs=[FX_VAR])
def backtest(
    position: Position, estimates: Estimates, market: sections.Market, rules: sections.Capital
) -> Results:
    rows, left_out = [], []
    for eve, day in pairwise(dates_with_var(position, estimates.returns)[-BACKTEST_DAYS - 1 :]):
        try:
            rows += _tested(position, estimates, position.overnight(eve, day), day)
        except Skipped as reason:
            left_out.append(str(reason))
    if not rows:
        raise Skipped(
            left_out[-1] if left_out else Message("no_backtest_day", window=market.window)
        )
    if left_out:
        warn("backtest", Message("backtest_days_left_out", days=len(left_out), reason=left_out[-1]))
    days = pd.DataFrame(rows)
    summaries = [_summary(own, rules) for _, own in days.groupby("method", sort=False)]
    return {
        BACKTEST: days,
        BACKTEST_SUMMARY: pd.DataFrame(summaries),
        _EXCEPTIONS: float(days["exception"][days["method"] == market.method].sum()),
    }


def _tested(
    position: Position, estimates: Estimates, held: Holdings, day: date
) -> list[dict[str, Any]]:
    """Return each method's VaR of what was held overnight, beside its loss on the day."""

    def against_loss() -> Iterator[dict[str, Any]]:
        loss = held.loss_by(position.prices, day)
        noise = _ROUNDING * np.abs(held.portfolio.exposures).sum()
        for method in dict.fromkeys([*_ALWAYS_TESTED, estimates.returns.settings.method]):
            var = DayRisk(estimates, held, method, BACKTEST_CONFIDENCE).over(1).var
            yield {
                "method": method,
                "var": var,
                "loss": loss,
                "exception": bool(loss > var + noise),
            }

    later = [position.prices.spot(currency, day) for currency in held.currencies]
    key = ("backtest", held, later, estimates.returns.cache_key(held.currencies, held.day))
    labels = {
        "date": day,
        "position_assumed": held.is_assumed,
        "prices_assumed": held.prices_assumed,
    }
    return [row | labels for row in estimates.cache.get(key, lambda: [*against_loss()])]


def _summary(days: pd.DataFrame, rules: sections.Capital) -> dict[str, Any]:
    exceptions = days["exception"].to_numpy(bool)
    count, coverage = int(exceptions.sum()), kupiec(exceptions, BACKTEST_CONFIDENCE)
    zone, plus = traffic_light(count, rules.backtest_plus)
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
