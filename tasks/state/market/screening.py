"""Which stored fixings a run may use."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....models.arrays import Booleans, Integers
from ....models.market.screening import is_reciprocal, placeholders, power_of_ten, slips
from ....settings.messages import Message
from ....settings.sections.fixings import Fixings, NamedFixings
from ....sources.currencies import looks_upside_down, usual_side

SET_ASIDE, FLAGGED = "set_aside", "flagged"
_DAYS_APART = 10
"""Two series of one pair are compared on fixings at most this far apart."""


@dataclass(frozen=True)
class Screened:
    usable: pd.DataFrame
    findings: pd.DataFrame
    """date, base, quote, source, rate, status (`set_aside` or `flagged`) and reason."""


def screen_fixings(rows: pd.DataFrame, settings: Fixings) -> Screened:
    """Set aside the fixings that are clerical errors, and flag other large moves."""
    screen = _Screen(rows, settings)
    groups = rows.groupby(["base", "quote", "source"], dropna=False, sort=False).indices
    by_pair: dict[frozenset[str], list[_Series]] = {}
    for positions in groups.values():
        series = screen.series(np.asarray(positions))
        screen.set_aside_errors(series)
        by_pair.setdefault(frozenset((series.base, series.quote)), []).append(series)
    for rivals in by_pair.values():
        reference, *others = sorted(rivals, key=screen.seniority)
        for series in others:
            screen.set_aside_against(series, reference)
        for series in rivals:
            screen.flag(series)

    found = np.flatnonzero(screen.reasons != "")
    findings = rows.iloc[found][["date", "base", "quote", "source", "rate"]].assign(
        status=np.where(screen.usable[found], FLAGGED, SET_ASIDE),
        reason=screen.reasons[found].astype(str),
    )
    return Screened(
        rows[screen.usable], findings.sort_values(["base", "quote", "date"], ignore_index=True)
    )


@dataclass(frozen=True)
class _Series:
    base: str
    quote: str
    source: str | None
    positions: Integers
    """Its rows, oldest first."""

    @property
    def pair(self) -> str:
        return f"{self.base}/{self.quote}"


class _Screen:
    def __init__(self, rows: pd.DataFrame, settings: Fixings) -> None:
        self._rows = rows
        self._flag_above = settings.flag_above
        self._rates = rows["rate"].to_numpy(np.float64)
        self._dates = rows["date"].to_numpy("datetime64[D]")
        self._days = self._dates.astype(np.int64)
        self._accepted = self._named(settings.accept)
        self.usable = ~self._named(settings.reject)
        self.reasons = np.full(len(rows), "", dtype=object)
        self.reasons[~self.usable] = Message("rejected_in_settings")

    def series(self, positions: Integers) -> _Series:
        base, quote, source = self._rows.iloc[positions[0]][["base", "quote", "source"]]
        in_order = positions[np.argsort(self._days[positions], kind="stable")]
        return _Series(base, quote, None if pd.isna(source) else source, in_order)

    def set_aside_errors(self, series: _Series) -> None:
        kept = self._kept(series)
        for value in placeholders(self._rates[kept]):
            self._set_aside(
                kept[self._rates[kept] == value],
                Message("placeholder_rate", rate=value),
            )
        kept = self._kept(series)
        side = usual_side(series.base, series.quote)
        for slip in slips(self._rates[kept], self._days[kept], self._accepted[kept], side):
            good, first = kept[slip.reference], self._dates[kept[slip.start]]
            other = Message("rate_of_day", rate=self._rates[good], day=self._dates[good])
            remedy = Message("accept_if_real", fixing=f"{series.pair} {first}")
            reason = Message.joined([_compared(slip.power, other), remedy])
            self._set_aside(kept[slip.start : slip.stop], reason)

    def seniority(self, series: _Series) -> tuple[bool, int, int, str]:
        """Order a pair's series: the first is the one that the others must agree with."""
        doubtful = not len(self._kept(series)) or self._looks_upside_down(series)
        start = int(self._days[series.positions[0]])
        return doubtful, start, -len(series.positions), f"{series.pair} {series.source}"

    def set_aside_against(self, series: _Series, reference: _Series) -> None:
        ours, theirs = self._kept(series), self._kept(reference)
        if not len(theirs):
            return
        before = np.searchsorted(self._days[theirs], self._days[ours], side="right") - 1
        theirs = theirs[np.maximum(before, 0)]
        close = np.abs(self._days[theirs] - self._days[ours]) <= _DAYS_APART
        expected = self._rates[theirs] ** (1 if series.base == reference.base else -1)
        reciprocal = is_reciprocal(self._rates[ours], expected)
        powers = np.where(reciprocal, 0, power_of_ten(self._rates[ours], expected))
        wrong = close & (reciprocal | (powers != 0))
        if not wrong.any():
            return
        # The fixings that follow on from a wrong one are wrong too, with or without a rival.
        last_compared = np.maximum.accumulate(np.where(close, np.arange(len(ours)), close.argmax()))
        other = Message("stored_pair", pair=reference.pair)
        if reference.source:
            other = Message("stored_pair_from", pair=reference.pair, source=reference.source)
        for power in np.unique(powers[wrong]):
            self._set_aside(
                ours[(wrong & (powers == power))[last_compared]],
                _compared(int(power), other),
            )

    def flag(self, series: _Series) -> None:
        kept = self._kept(series)
        moves = self._rates[kept[1:]] / self._rates[kept[:-1]] - 1
        for at in np.flatnonzero((np.abs(moves) > self._flag_above) & ~self._accepted[kept[1:]]):
            before = kept[at]
            self.reasons[kept[at + 1]] = Message(
                "large_move", move=moves[at], rate=self._rates[before], day=self._dates[before]
            )
        if len(kept) and not self._accepted[kept[-1]] and self._looks_upside_down(series):
            self.reasons[kept[-1]] = Message(
                "series_upside_down", pair=series.pair, base=series.base, quote=series.quote
            )

    def _looks_upside_down(self, series: _Series) -> bool:
        return looks_upside_down(series.base, series.quote, self._rates[self._kept(series)[-1]])

    def _kept(self, series: _Series) -> Integers:
        return series.positions[self.usable[series.positions]]

    def _set_aside(self, positions: Integers, reason: str) -> None:
        positions = positions[~self._accepted[positions]]
        self.usable[positions] = False
        self.reasons[positions] = reason

    def _named(self, names: list[str]) -> Booleans:
        named = np.zeros(len(self._rows), dtype=bool)
        for base, quote, first, last, source in map(NamedFixings.parse, names):
            during = (self._dates >= np.datetime64(first)) & (self._dates <= np.datetime64(last))
            rows = self._rows[during]
            matches = rows["base"].isin([base, quote]) & rows["quote"].isin([base, quote])
            if source is not None:
                matches &= rows["source"].isin([source])
            named[during] |= matches.to_numpy(bool)
        return named


def _compared(power: int, other: Message) -> str:
    if power == 0:
        return Message("rate_upside_down", other=other)
    code = "rate_too_large" if power > 0 else "rate_too_small"
    return Message(code, factor=10 ** abs(power), other=other)
