"""Which pair each column of a wide file is, and which way up."""

import re
from dataclasses import dataclass
from functools import cached_property

from ...settings.messages import Message
from ..cells.lots import has_word, lots_in, priced_in, without_lots
from ..currencies import (
    Pair,
    currencies_in,
    currency_named,
    is_indexed_unit,
    is_market_order,
    is_same,
    known_currency,
    looks_upside_down,
    pair_in,
    usual_side,
)
from ..grid import Cells
from ..headers import closeness
from ..journal import Journal, Unreadable, listed, quoted, shortened
from ..mapping import Mapping
from ..vocabulary import mentioned, words
from .anchor import is_all_ones, refuse_if_per_euro, shared_side, typical_rate
from .series import Series, the_one

_PAIR_NEEDED = (
    "it does not say which pair its rates are. Give it as --pair USD/UYU, for the price of one "
    "USD in UYU"
)
FOOTNOTE = re.compile(r"\(\d\)$")


@dataclass(frozen=True)
class Columns:
    found: list[Series]
    spare: list[Cells]
    titles: list[str]
    mapping: Mapping
    journal: Journal

    def series_of(self, pair: Pair) -> Series:
        """Return the series that is this pair, and refuse one that says it is another."""
        series = the_one(self._candidates(pair))
        by_code = {code: cells for cells in self.spare if (code := known_currency(cells.name))}
        refuse_if_per_euro({code: typical_rate(cells) for code, cells in by_code.items()}, pair)
        if self.mapping.column is None:
            self._refuse_if_footnote_may_reverse(series, pair)
            self._refuse_if_titled_as_another(series, pair)
        refuse_if_contradicted(series, pair, self.titles, self._codes, self.mapping)
        if _pair_of(series) == pair[::-1] and is_market_order(pair[1], pair[0]):
            self.journal.warnings.append(
                Message(
                    "title_against_pair", title=shortened(series.title), usual=pair[1], base=pair[0]
                )
            )
        return series

    def every_pair(self) -> list[tuple[Series, Pair]]:
        prices = [series for series in self.found if not _is_index(series)] or self.found
        paired = [(series, pair) for series in prices if (pair := _pair_of(series))]
        chosen = _one_each(self._as_stated(paired) if paired else self._against_one(prices))
        for series, pair in chosen:
            refuse_if_contradicted(series, pair, self.titles, self._codes, self.mapping)
        return chosen

    @cached_property
    def _codes(self) -> list[str]:
        return [code for series in self.found for code in _currencies(series)]

    @cached_property
    def _marked(self) -> list[str]:
        """The headers with a footnote's mark. Beside "JPY (100)", "USD (1)" is a lot."""
        titles = [series.title for series in self.found]
        has_lots = any(re.search(r"\(10+\)$", title) for title in titles)
        return [] if has_lots else [title for title in titles if FOOTNOTE.search(title)]

    def _candidates(self, pair: Pair) -> list[Series]:
        # A table against the dollar may list the dollar too, at 1.
        anchors = [series for series in self.found if _is_anchor(series)]
        prices = [s for s in self.found if not _is_anchor(s) and not _is_index(s)]
        prices = prices or [s for s in self.found if len(self.found) == 1 and _is_index(s)]
        fitting = [s for s in prices if (codes := _currencies(s)) and _within(codes, pair)]
        if len(anchors) == 1 and not _within(_currencies(anchors[0]), pair) and fitting:
            raise Unreadable(
                f"its rates are all against {_currencies(anchors[0])[0]}, which is at 1, so none "
                f"is {'/'.join(pair)}. Give --base or --quote in place of --pair"
            )
        silent = [series for series in prices if not _currencies(series)]
        by_likelihood = (
            [s for s in fitting if _pair_of(s) and len(words(s.name)) <= 2],
            [s for s in fitting if currency_named(without_lots(s.name))],
            [s for s in fitting if len(_currencies(s)) == 2],
            fitting,
            [s for s in silent if _within(pair, currencies_in(" | ".join(s.labels)))],
            # Beside columns that name their currencies, one that names none may be any other.
            [s for s in silent if len(silent) == len(prices) or _is_headed_as_a_rate(s)],
            self.found if self.mapping.column else [],
        )
        if not any(by_likelihood):
            raise Unreadable(
                f"none of its series is {'/'.join(pair)}: it has "
                f"{listed(series.title for series in self.found)}. If one is, name it with --column"
            )
        return next(filter(None, by_likelihood))

    def _refuse_if_footnote_may_reverse(self, series: Series, pair: Pair) -> None:
        """The IMF lists units per dollar, and marks with (1) those that are dollars per unit."""
        bases = [code for text in self.titles for code in priced_in(text)]
        bases += [_currencies(other)[0] for other in self.found if _is_anchor(other)]
        has_unmarked = len(self._marked) < len(self.found)
        if series.title in self._marked and has_unmarked and pair[0] in bases:
            raise Unreadable(
                f"{quoted(series.title)} has a footnote, which may say that it is quoted the other "
                f"way up. If so, give --pair {pair[1]}/{pair[0]}. If not, name it with --column"
            )

    def _refuse_if_titled_as_another(self, series: Series, pair: Pair) -> None:
        texts = [text for text in [*self.titles, *series.labels] if not text.islower()]
        titled = {text: found for text in texts if (found := pair_in(text))}
        titled = {text: found for text, found in titled.items() if all(c in text for c in found)}
        is_ours = any(_within(found, pair) for found in titled.values())
        if titled and not is_ours and not _currencies(series):
            raise Unreadable(
                f"it is titled {quoted(next(iter(titled)))}, which is not {'/'.join(pair)}. If "
                f"{quoted(series.title)} is that pair, name it with --column"
            )

    def _as_stated(self, paired: list[tuple[Series, Pair]]) -> list[tuple[Series, Pair]]:
        """Settle which way up headers such as "JPY/ILS" are, with --base or --quote if given."""
        shared = self.mapping.base or self.mapping.quote
        if shared is None:
            for series, pair in paired:
                if not _is_evident(series, pair):
                    raise _either_way(series, pair)
            return paired
        side, at = ("base", 0) if self.mapping.base else ("quote", 1)
        ours = [(series, pair) for series, pair in paired if _within([shared], pair)]
        if not ours:
            titles = listed(quoted(series.title) for series, _ in paired)
            raise Unreadable(f"none of its series has {shared}, the --{side}: it has {titles}")
        against = [(series, pair) for series, pair in ours if not is_same(pair[at], shared)]
        for series, pair in against:
            # Some publishers write every pair as "UYU/USD", for pesos a dollar.
            if len(against) < len(ours) or _is_evident(series, pair):
                raise Unreadable(
                    f"its header {quoted(series.title)} and --{side} {shared} disagree on which "
                    f"currency is priced. Say which with --pair {pair[0]}/{pair[1]} or "
                    f"--pair {pair[1]}/{pair[0]}"
                )
        settled = [(series, (pair[1], pair[0])) for series, pair in against] or ours
        for series, pair in settled:
            if not _is_worded(series) and looks_upside_down(*pair, typical_rate(series.columns[0])):
                raise _either_way(series, pair)
        return settled

    def _against_one(self, prices: list[Series]) -> list[tuple[Series, Pair]]:
        """Pair each column that names one currency with the side that they all share."""
        shared = self.mapping.base or self.mapping.quote or ""
        named = [
            (series, codes[0])
            for series in prices
            if len(codes := [c for c in _currencies(series) if not is_same(c, shared)]) == 1
        ]
        if not named:
            raise Unreadable(_PAIR_NEEDED)
        typical = {code: typical_rate(series.columns[0]) for series, code in named}
        base, quote = shared_side(typical, self.mapping, self.journal)
        if marked := self._marked:
            raise Unreadable(
                f"{listed(map(quoted, marked))} has a footnote, which may say that it is quoted "
                "the other way up. Read each pair by itself, with --pair BASE/QUOTE"
            )
        return [(series, (base or code, quote or code)) for series, code in named]


def refuse_if_contradicted(
    series: Series, pair: Pair, titles: list[str], listed_codes: list[str], mapping: Mapping
) -> None:
    """Refuse a series that the file says is the price of another currency than the pair's base.

    A title may speak of one of the file's other currencies, which are `listed_codes`.
    """
    # The Bank of England writes "US $ into Sterling" for the price of a pound.
    own = {
        code: text
        for text in (*series.labels, series.title)
        for code in priced_in(re.sub(r"(?i)\binto\b", "per", text))
    }
    # "Except those marked (1)" still speaks of every series that has no mark.
    titled = {
        code: text
        for text in titles
        if not has_word("hedge", text) or re.search(r"\(\d\)", text)
        for code in priced_in(text)
    }
    if mapping.column is not None or FOOTNOTE.search(series.title):
        titled = {}
    for priced in (own, titled):
        if _within(pair[:1], list(priced)):
            return
        for code, text in priced.items():
            said = f"{quoted(text)} says that its rates are the price of {code}, not of {pair[0]}"
            if is_same(code, pair[1]):
                raise Unreadable(f"{said}. Give --pair {pair[1]}/{pair[0]}")
            is_for_all = all(lot.size == 1 for lot in lots_in(text)) and not _pair_of(series)
            if priced is titled and is_for_all and not _within([code], listed_codes):
                raise Unreadable(f"{said}. Give --base {code}, or name a series with --column")


def _either_way(series: Series, pair: Pair) -> Unreadable:
    base, quote = pair
    return Unreadable(
        f"{quoted(series.title)} may be the price of one {base} or of one {quote}. "
        f"Say which with --pair {base}/{quote} or --pair {quote}/{base}"
    )


def _is_evident(series: Series, pair: Pair) -> bool:
    """Say whether a header's words, or custom and its rates, show which way up it is."""
    is_usual = is_market_order(*pair) or usual_side(*pair)
    return _is_worded(series) or bool(
        is_usual and not looks_upside_down(*pair, typical_rate(series.columns[0]))
    )


def _is_worded(series: Series) -> bool:
    return bool(priced_in(series.columns[0].name))


def _is_anchor(series: Series) -> bool:
    return len(_currencies(series)) == 1 and is_all_ones(series.columns[0])


def _is_index(series: Series) -> bool:
    is_unit = any(map(is_indexed_unit, _currencies(series)))
    # "Câmbio real/dólar" is Brazil's money, and no real exchange rate.
    title = re.sub(r"(?i)real(?= ?/| p[eo]r )", "", series.columns[0].name)
    return "index" in mentioned("series", title) and not is_unit


def _is_headed_as_a_rate(series: Series) -> bool:
    is_rate = closeness(series.name, "rate") is not None or not series.name
    return is_rate or "rate" in mentioned("series", series.title)


def _within(codes: Pair | list[str] | tuple[str], others: Pair | list[str]) -> bool:
    return all(any(is_same(code, other) for other in others) for code in codes)


def _pair_of(series: Series) -> Pair | None:
    header = series.columns[0].name
    pair = pair_in(header) or pair_in(without_lots(header)) or pair_in(series.name)
    # In "DZD/100 JPY", the lot shows which currency is priced.
    return (pair[1], pair[0]) if pair and priced_in(header) == pair[1:] else pair


def _currencies(series: Series) -> list[str]:
    if code := currency_named(series.name):
        return [code]
    named = _pair_of(series) or currencies_in(series.columns[0].name)
    return list(named or currencies_in(series.name))


def _one_each(pairs: list[tuple[Series, Pair]]) -> list[tuple[Series, Pair]]:
    """Where several series are one pair, keep the one that is named for the currency alone."""
    chosen = []
    for pair in dict.fromkeys(pair for _, pair in pairs):
        rivals = [series for series, other in pairs if other == pair]
        plain = [series for series in rivals if currency_named(without_lots(series.name))]
        chosen.append((the_one(plain or rivals), pair))
    return chosen
