"""Doubts about the rates in use. Each function is named after its setting in `[checks]`."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np
import pandas as pd

from ..context import RunContext
from ..inputs.book import held_currencies
from ..inputs.calendar import business_days
from ..inputs.fixings import pair_history, rate_history, route, screened_pair
from ..inputs.market import latest_curve_points, latest_fixing

_LISTED = 3


def stale_fixing(run: RunContext) -> Iterator[str]:
    bank = run.settings.bank
    for currency in filter(bank.is_foreign, held_currencies(run)):
        pair, (latest, _) = f"{currency}/{bank.currency}", latest_fixing(run, currency)
        if missed := business_days(run.settings, latest + timedelta(1), run.as_of):
            yield f"{pair} has no fixing for {missed[-1]}: the run uses that of {latest}"


def repeated_fixing(run: RunContext) -> Iterator[str]:
    """A frozen feed looks like a calm market. A peg, which seldom moved before, is not one."""
    for pair, history in _windows(run).items():
        moved = np.diff(history.to_numpy()) != 0
        if not moved.any():
            continue
        repeats = 1 + int(np.argmax(moved[::-1]))
        if repeats > run.settings.checks.max_repeated_fixings and moved[: 1 - repeats].mean() > 0.5:
            yield (
                f"{pair} has been {history.iloc[-1]:g} for {repeats} fixings, since "
                f"{history.index[-repeats].date()}"
            )


def fixing_gaps(run: RunContext) -> Iterator[str]:
    for pair, history in _windows(run).items():
        days = history.index.to_numpy().astype("datetime64[D]")
        working = np.array(business_days(run.settings, *days[[0, -1]].tolist()), "datetime64[D]")
        missed = np.searchsorted(working, days[1:]) - np.searchsorted(working, days[:-1], "right")
        if gaps := int((missed > run.settings.checks.max_gap_days).sum()):
            longest = int(missed.argmax())
            others = f", the longest of {gaps} gaps" if gaps > 1 else ""
            yield (
                f"{pair} has no fixing for {missed[longest]} business days between "
                f"{days[longest]} and {days[longest + 1]}{others}: that move counts as one day's"
            )


def doubtful_fixings(run: RunContext) -> Iterator[str]:
    starts = {
        frozenset(pair): pair_history(run, *pair).index[-run.settings.market.window - 1 :][0]
        for currency in held_currencies(run)
        for pair in route(run, currency)
    }
    for pair in sorted(starts, key=sorted):
        findings = screened_pair(run, pair).findings
        recent = findings[findings["date"] >= starts[pair]].sort_values("date", ascending=False)
        for (base, quote, status), rows in recent.groupby(["base", "quote", "status"]):
            latest = "; ".join(
                f"{day.date()} ({reason})"
                for day, reason in zip(rows["date"][:_LISTED], rows["reason"], strict=False)
            )
            more = f"; and {len(rows) - _LISTED} earlier" if len(rows) > _LISTED else ""
            fate = "set aside" if status == "set_aside" else "kept, and flagged"
            yield f"{base}/{quote} fixings {fate}: {latest}{more}"


def stale_curve(run: RunContext) -> Iterator[str]:
    for currency in (run.settings.bank.currency, *held_currencies(run)):
        if not (points := latest_curve_points(run, currency)).empty:
            day = points["date"].iat[0].date()
            if (age := (run.as_of - day).days) > run.settings.checks.max_curve_age_days:
                yield f"the latest {currency} curve is of {day}, {age} days old"


def _windows(run: RunContext) -> dict[str, pd.Series]:
    """Return the estimation window of each foreign currency that the bank holds, by pair."""
    bank, fixings = run.settings.bank, run.settings.market.window + 1
    return {
        f"{currency}/{bank.currency}": rate_history(run, currency).iloc[-fixings:]
        for currency in held_currencies(run)
        if bank.is_foreign(currency) and not rate_history(run, currency).empty
    }
