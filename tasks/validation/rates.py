"""Doubts about the rates in use. Each function is named after its setting in `[checks]`."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from ...settings.messages import Message
from ...settings.publishers import overdue_fixings
from ...settings.sections import Settings
from ..state.calendar import business_days
from ..state.market.curves import Curves
from ..state.market.fixings import Fixings
from ..state.market.returns import daily_part

_LISTED = 3


def stale_fixing(fixings: Fixings, held: list[str], settings: Settings) -> Iterator[str]:
    bank = settings.bank
    for currency in filter(bank.is_foreign, held):
        pair, (latest, _) = f"{currency}/{bank.currency}", fixings.latest(currency)
        legs = fixings.last_of_legs(currency)
        if missed := [
            day for leg in legs for day in overdue_fixings(settings, *leg, fixings.as_of)
        ]:
            yield Message("stale_fixing", pair=pair, missed=max(missed), used=latest)


def repeated_fixing(fixings: Fixings, held: list[str], settings: Settings) -> Iterator[str]:
    """A frozen feed looks like a calm market. A peg, which seldom moved before, is not one."""
    for pair, history in _windows(fixings, held, settings).items():
        moved = np.diff(history.to_numpy()) != 0
        if not moved.any():
            continue
        repeats = 1 + int(np.argmax(moved[::-1]))
        if repeats > settings.checks.max_repeated_fixings and moved[: 1 - repeats].mean() > 0.5:
            rate, since = history.iloc[-1], history.index[-repeats]
            yield Message("repeated_fixing", pair=pair, rate=rate, times=repeats, day=since)


def fixing_gaps(fixings: Fixings, held: list[str], settings: Settings) -> Iterator[str]:
    for pair, window in _windows(fixings, held, settings).items():
        if len(history := daily_part(window)) < len(window):
            yield Message("fixings_not_daily", pair=pair, day=history.index[0])
        days = history.index.to_numpy().astype("datetime64[D]")
        working = np.array(business_days(settings, *days[[0, -1]].tolist()), "datetime64[D]")
        missed = np.searchsorted(working, days[1:]) - np.searchsorted(working, days[:-1], "right")
        if gaps := int((missed > settings.checks.max_gap_days).sum()):
            longest = int(missed.argmax())
            gap = {"days": missed[longest], "first": days[longest], "last": days[longest + 1]}
            if gaps > 1:
                yield Message("fixing_gaps", pair=pair, gaps=gaps, **gap)
            else:
                yield Message("fixing_gap", pair=pair, **gap)


def doubtful_fixings(fixings: Fixings, held: list[str], settings: Settings) -> Iterator[str]:
    starts = {
        frozenset(pair): daily_part(fixings.pair_history(*pair)).index[
            -settings.market.window - 1 :
        ][0]
        for currency in held
        for pair in fixings.route(currency)
    }
    for pair in sorted(starts, key=sorted):
        findings = fixings.screened(pair).findings
        recent = findings[findings["date"] >= starts[pair]].sort_values("date", ascending=False)
        for (base, quote, status), rows in recent.groupby(["base", "quote", "status"]):
            latest = [
                Message("dated_reason", day=day, reason=reason)
                for day, reason in zip(rows["date"][:_LISTED], rows["reason"], strict=False)
            ]
            if len(rows) > _LISTED:
                latest.append(Message("more_earlier", more=len(rows) - _LISTED))
            code = "fixings_set_aside" if status == "set_aside" else "fixings_flagged"
            yield Message(code, pair=f"{base}/{quote}", which=Message.joined(latest))


def unfit_history(fixings: Fixings, held: list[str], settings: Settings) -> Iterator[str]:
    for pair, history in _windows(fixings, held, settings).items():
        if (times := history.max() / history.min()) > settings.checks.max_history_multiple:
            yield Message("unfit_history", pair=pair, times=times, day=history.index[0])


def stale_curve(as_of: date, curves: Curves, held: list[str], settings: Settings) -> Iterator[str]:
    for currency in (settings.bank.currency, *held):
        for day in curves.dates(currency)[-1:]:
            if (age := (as_of - day).days) > settings.checks.max_curve_age_days:
                yield Message("stale_curve", currency=currency, day=day, age=age)


def _windows(fixings: Fixings, held: list[str], settings: Settings) -> dict[str, pd.Series]:
    """Return the estimation window of each foreign currency that the bank holds, by pair."""
    bank, count = settings.bank, settings.market.window + 1
    return {
        f"{currency}/{bank.currency}": fixings.history(currency).iloc[-count:]
        for currency in held
        if bank.is_foreign(currency) and not fixings.history(currency).empty
    }
