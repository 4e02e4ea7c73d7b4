"""Exchange rates: which pair each series is, and which way up."""

import re
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pyarrow as pa

from ...settings.messages import Message
from ...warehouse.datasets import FX
from ..currencies import (
    currencies_in,
    currency_in_cell,
    is_market_order,
    known_currency,
    looks_upside_down,
    pair_in,
    usual_side,
)
from ..grid import Cells, Mask, matching
from ..headers import as_extras, others
from ..journal import Journal, Unreadable, listed, quoted, shortened
from ..mapping import Mapping
from ..vocabulary import key
from .anchor import is_all_ones, refuse_if_per_euro, shared_side, typical_rate
from .layout import Layout, stacked
from .series import Series, report_choice, the_one, unused

_PAIR_NEEDED = (
    "it does not say which pair its rates are. Give it as --pair USD/UYU, for the price of one "
    "USD in UYU"
)
_SIDES = ("base", "quote")


@dataclass(frozen=True)
class FixingLayout:
    fields: dict[str, Cells]
    spare: list[Cells]
    found: list[Series]
    mapping: Mapping
    journal: Journal

    def layout(self) -> Layout:
        sides = {side: self.fields[side] for side in _SIDES if side in self.fields}
        if len(sides) < 2 and "pair" in self.fields:
            return self._pair_in_each_row(*_split(self.fields["pair"]))
        if len(sides) == 2:
            return self._pair_in_each_row(sides["base"], sides["quote"])
        named = self.fields.get("currency") if sides else self._column_of_currencies()
        if sides:
            base, quote = (sides.get(side, named) or self._stated(side) for side in _SIDES)
            return self._pair_in_each_row(base, quote)
        return self._pair_in_each_column() if named is None else self._currency_in_each_row(named)

    @property
    def _pair(self) -> tuple[str, str] | None:
        mapping = self.mapping
        base, _, quote = (mapping.pair or "").partition("/")
        base, quote = base or mapping.base, quote or mapping.quote
        return (base, quote) if base and quote else None

    def _stated(self, side: str) -> Cells:
        """Return one side of the pair as the options give it."""
        code = self._pair[_SIDES.index(side)] if self._pair else getattr(self.mapping, side)
        if code is None:
            raise Unreadable(f"it has no column for the {side} currency. Give --{side} or --pair")
        return Cells.constant(code, len(self.fields["date"]), "the pair")

    def _pair_in_each_row(self, base: Cells, quote: Cells) -> Layout:
        if pair := self._pair:
            self._keep(_holds(base, pair[0]) & _holds(quote, pair[1]), base, "/".join(pair))
        return self._long({"base": base, "quote": quote})

    def _currency_in_each_row(self, named: Cells) -> Layout:
        rates = the_one(self.found).columns[0]
        typical = {
            code: typical_rate(rates.take(np.flatnonzero(_holds(named, code))))
            for code in set(map(known_currency, named.distinct[0][:500]))
            if code
        }
        if pair := self._pair:
            refuse_if_per_euro(typical, pair)
            listed_sides = [code for code in pair if typical.get(code, 1) != 1]
            if len(listed_sides) == 2:
                raise Unreadable(
                    f"it prices both {pair[0]} and {pair[1]} in some other currency. Name that one "
                    "with --quote or --base, in place of --pair"
                )
            code = [*listed_sides, pair[0] if _holds(named, pair[0]).any() else pair[1]][0]
            self._keep(_holds(named, code), named, "/".join(pair))
            self.journal.notes.append(f"The rates are the price of one {pair[0]} in {pair[1]}.")
            return self._long(self._constants(*pair), named)
        base, quote = shared_side(typical, self.mapping, self.journal)
        anchor = Cells.constant(base or quote or "", len(named), "the pair")
        sides = (anchor, named) if base else (named, anchor)
        return self._long(dict(zip(_SIDES, sides, strict=True)))

    def _pair_in_each_column(self) -> Layout:
        pair = self._pair
        chosen = [(self._series_of(pair), pair)] if pair else self._every_pair()
        report_choice([series for series, _ in chosen], self.found, self.journal)
        own = [
            series.prices | self._constants(*pair) | self._per(series, pair[0])
            for series, pair in chosen
        ]
        pairs = listed("/".join(pair) for _, pair in chosen)
        self.journal.notes.append(
            f"The rates are {pairs}: the first currency, priced in the second."
        )
        return stacked(self._shared(), own, [])

    def _series_of(self, pair: tuple[str, str]) -> Series:
        """Return the series that is this pair, and refuse one that says it is another."""
        said = [(series, _currencies(series)) for series in self.found]
        # A table against the dollar may list the dollar too, at 1.
        anchors = [s for s, codes in said if len(codes) == 1 and is_all_ones(s.columns[0])]
        said = [(s, codes) for s, codes in said if not any(s is anchor for anchor in anchors)]
        fitting = [series for series, codes in said if codes and set(codes) <= set(pair)]
        if len(anchors) == 1 and _currencies(anchors[0])[0] not in pair and fitting:
            raise Unreadable(
                f"its rates are all against {_currencies(anchors[0])[0]}, which is at 1, so none "
                f"is {'/'.join(pair)}. Give --base or --quote in place of --pair"
            )
        plain = [series for series in fitting if known_currency(series.name)]
        silent = [series for series, codes in said if not codes]
        described = [s for s in silent if set(currencies_in(" | ".join(s.labels))) >= set(pair)]
        candidates = (
            plain or fitting or described or silent or (self.found if self.mapping.column else [])
        )
        if not candidates:
            titles = listed(series.title for series in self.found)
            raise Unreadable(
                f"none of its series is {'/'.join(pair)}: it has {titles}. If one is, name it "
                "with --column"
            )
        series = the_one(candidates)
        reversed_by = [
            text
            for text in series.labels
            if (per := re.search(r"(?i)(?<![a-z])(?:per|por|into)[ _](.+)", text))
            and currencies_in(per[1]) == [pair[1]]
        ]
        by_code = {code: cells for cells in self.spare if (code := known_currency(cells.name))}
        refuse_if_per_euro({code: typical_rate(cells) for code, cells in by_code.items()}, pair)
        if reversed_by:
            raise Unreadable(
                f"its header {quoted(reversed_by[0])} says that it is the price of one {pair[1]}. "
                f"Give --pair {pair[1]}/{pair[0]}"
            )
        if _pair_of(series) == pair[::-1] and is_market_order(pair[1], pair[0]):
            self.journal.warnings.append(
                Message(
                    "title_against_pair", title=shortened(series.title), usual=pair[1], base=pair[0]
                )
            )
        return series

    def _every_pair(self) -> list[tuple[Series, tuple[str, str]]]:
        paired = [(series, pair) for series in self.found if (pair := _pair_of(series))]
        for series, (base, quote) in paired:
            worded = re.search(r"(?i)(?<![a-z])p[eo]r(?![a-z])", series.title)
            usual = is_market_order(base, quote) or usual_side(base, quote)
            if not worded and (
                not usual or looks_upside_down(base, quote, typical_rate(series.columns[0]))
            ):
                raise Unreadable(
                    f"{quoted(series.title)} may be the price of one {base} or of one {quote}. "
                    f"Say which with --pair {base}/{quote} or --pair {quote}/{base}"
                )
        if paired:
            return _one_each(paired)
        typical = self._typical_by_currency()
        if not typical:
            raise Unreadable(_PAIR_NEEDED)
        base, quote = shared_side(typical, self.mapping, self.journal)
        if marked := [s.title for s in self.found if re.search(r"\(\d\)$", s.title)]:
            raise Unreadable(
                f"{listed(map(quoted, marked))} has a footnote, which may say that it is quoted "
                "the other way up. Read each pair by itself, with --pair BASE/QUOTE"
            )
        return _one_each(
            [
                (series, (base or codes[0], quote or codes[0]))
                for series in self.found
                if len(codes := _currencies(series)) == 1 and codes[0] not in (base, quote)
            ]
        )

    def _typical_by_currency(self) -> dict[str, float]:
        return {
            codes[0]: typical_rate(series.columns[0])
            for series in self.found
            if len(codes := _currencies(series)) == 1
        }

    def _column_of_currencies(self) -> Cells | None:
        if "currency" in self.fields:
            return self.fields["currency"]
        coded = [
            column
            for column in self.spare
            if (sample := column.sample())
            and np.mean([bool(known_currency(t)) for t in sample]) > 0.8
        ]
        if len(coded) > 1:
            raise Unreadable(
                f"{listed(quoted(column.name) for column in coded)} hold currencies. In a mapping, "
                "say under [columns] which is the base and which the quote"
            )
        return coded[0] if coded else None

    def _keep(self, rows: Mask, cells: Cells, pair: str) -> None:
        if not rows.any():
            raise Unreadable(f"no row is {pair}: {cells.name} has {listed(cells.distinct[0])}")
        self.journal.leave_out(~rows & cells.filled, cells, f"is not of the pair {pair}")

    def _long(self, sides: dict[str, Cells], *used: Cells) -> Layout:
        series = the_one(self.found)
        for column in self.spare:
            # SDMX's power of ten scales the price for some publishers, and the lot for others.
            scaled = (
                key(column.name).startswith("unitmult") and matching(column.text, "^[1-9]").any()
            )
            if scaled and "per" not in self.fields:
                raise Unreadable(
                    f"{column.name} scales some rates by a power of ten. In a mapping, name it as "
                    'per under [columns], and give each lot under [values.per], as in "2" = 100'
                )
        report_choice([series], [series], self.journal)
        if len(self.found) > 1:
            self.journal.notes.append(f"{series.title} is the rate. --column chooses another.")
        extras = others(unused(self.spare, [series]), [*sides.values(), *used])
        return stacked(self._shared(), [series.prices | sides], as_extras(extras, FX))

    def _shared(self) -> dict[str, Cells]:
        kept = ("date", "base", "quote", "source", "per")
        return {name: cells for name, cells in self.fields.items() if name in kept}

    def _constants(self, base: str, quote: str) -> dict[str, Cells]:
        rows = len(self.fields["date"])
        return {
            "base": Cells.constant(base, rows, "the pair"),
            "quote": Cells.constant(quote, rows, "the pair"),
        }

    def _per(self, series: Series, base: str) -> dict[str, Cells]:
        """Return how many units a price is for, as in the header "100 JPY"."""
        if "per" in self.fields:
            return {}
        lot = re.search(r"(?<![\d.,=])(10{2,4})(?![\d.,])", series.title)
        if lot and base not in _currencies(series):
            raise Unreadable(f"{quoted(series.title)} has a {lot[1]} that fits no base currency")
        if lot:
            self.journal.notes.append(f"{series.title} is the price of {lot[1]} {base}.")
        return {"per": Cells.constant(int(lot[1]) if lot else 1, len(self.fields["date"]), "")}


def _split(pairs: Cells) -> tuple[Cells, Cells]:
    base, quote = (pairs.converted(partial(_side, at=at), pa.string()) for at in (0, 1))
    return replace(pairs, text=base), replace(pairs, text=quote)


def _side(pair: str, at: int) -> str:
    """Return one side of a pair. Text that is no pair is left whole, to be refused as it is."""
    sides = pair_in(pair) or pair.split("/")
    return sides[at] if len(sides) == 2 else pair


def _holds(cells: Cells, code: str) -> Mask:
    return cells.where(lambda text: currency_in_cell(text) == code)


def _pair_of(series: Series) -> tuple[str, str] | None:
    return pair_in(series.title) or pair_in(series.name)


def _currencies(series: Series) -> list[str]:
    return list(_pair_of(series) or currencies_in(series.name) or currencies_in(series.title))


def _one_each(
    pairs: list[tuple[Series, tuple[str, str]]],
) -> list[tuple[Series, tuple[str, str]]]:
    """Where several series are one pair, keep the one that is named for the currency alone."""
    chosen = []
    for pair in dict.fromkeys(pair for _, pair in pairs):
        rivals = [series for series, other in pairs if other == pair]
        chosen.append((the_one([s for s in rivals if known_currency(s.name)] or rivals), pair))
    if not chosen:
        raise Unreadable(_PAIR_NEEDED)
    return chosen
