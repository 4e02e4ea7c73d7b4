"""Exchange rates, with the pair of each row or column and the lot that it is priced for."""

import re
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

from ...warehouse.datasets import FX
from ..cells.lots import priced_in, without_lots
from ..currencies import (
    Pair,
    currencies_in,
    currency_in_cell,
    currency_named,
    is_same,
    known_currency,
    pair_in,
)
from ..grid import Cells, Mask, Positions
from ..headers import as_extras, others
from ..journal import Journal, Unreadable, listed, quoted
from ..mapping import Mapping
from ..table import Table
from .anchor import refuse_if_per_euro, shared_side, typical_rate
from .directions import refuse_if_direction_in_doubt
from .layout import Layout, stacked
from .lots import Lots
from .pairs import Columns, refuse_if_contradicted
from .series import Series, report_choice, the_one, unused

_SIDES = ("base", "quote")


@dataclass(frozen=True)
class FixingLayout:
    table: Table
    fields: dict[str, Cells]
    spare: list[Cells]
    found: list[Series]
    mapping: Mapping
    journal: Journal

    def layout(self) -> Layout:
        self._refuse_options_at_odds()
        sides = {side: self.fields[side] for side in _SIDES if side in self.fields}
        if len(sides) < 2 and (pairs := self.fields.get("pair")):
            return self._pair_in_each_row(*_split(pairs), pairs)
        named = self.fields.get("currency") if sides else self._column_of_currencies()
        if sides:
            base, quote = (sides.get(side, named) or self._stated(side) for side in _SIDES)
            return self._pair_in_each_row(_codes(base), _codes(quote), base, quote)
        return self._pair_in_each_column() if named is None else self._currency_in_each_row(named)

    @property
    def _pair(self) -> Pair | None:
        mapping = self.mapping
        base, _, quote = (mapping.pair or "").partition("/")
        base, quote = base or mapping.base, quote or mapping.quote
        return (base, quote) if base and quote else None

    def _refuse_options_at_odds(self) -> None:
        for side, code in zip(_SIDES, self._pair or (), strict=False):
            if (given := getattr(self.mapping, side)) and not is_same(given, code):
                raise Unreadable(f"--pair {self.mapping.pair} and --{side} {given} disagree")
        if self._pair and is_same(*self._pair):
            raise Unreadable(f"the base and the quote are both given as {self._pair[0]}")

    def _given(self, side: str) -> str | None:
        return self._pair[_SIDES.index(side)] if self._pair else getattr(self.mapping, side)

    def _stated(self, side: str) -> Cells:
        """Return one side of the pair as the options give it."""
        if (code := self._given(side)) is None:
            raise Unreadable(f"it has no column for the {side} currency. Give --{side} or --pair")
        return Cells.constant(code, len(self.fields["date"]), "the pair")

    def _pair_in_each_row(self, base: Cells, quote: Cells, *naming: Cells) -> Layout:
        sides = {"base": base, "quote": quote}
        if pair := self._pair:
            self._keep(_holds(base, pair[0]) & _holds(quote, pair[1]), naming[0], "/".join(pair))
            if not all(
                cells.equal_to(code).any() for cells, code in zip((base, quote), pair, strict=True)
            ):
                sides = self._constants(*pair)  # the file's UF is stored as the user's CLF
        elif shared := self.mapping.base or self.mapping.quote:
            side, other = _SIDES if self.mapping.base else _SIDES[::-1]
            if len(against := np.flatnonzero(_holds(sides[other], shared))):
                raise Unreadable(
                    f"line {self.table.lines[against[0]]} has {shared} as its {other}, and "
                    f"--{side} {shared} disagrees. Leave --{side} out, or choose with --pair"
                )
            wanted = f"{shared}/…" if side == "base" else f"…/{shared}"
            self._keep(_holds(sides[side], shared), sides[side], wanted)
        # Rows that give both sides need no title to say which way up they are.
        return self._long(sides, naming, [] if base.from_file and quote.from_file else self._titles)

    def _currency_in_each_row(self, written: Cells) -> Layout:
        named, rates = _codes(written), the_one(self.found).columns[0]
        typical = {
            code: typical_rate(rates.take(np.flatnonzero(_holds(named, code))))
            for code in set(map(currency_named, named.distinct[0][:500]))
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
            self._keep(_holds(named, code), written, "/".join(pair))
            self.journal.notes.append(f"The rates are the price of one {pair[0]} in {pair[1]}.")
            return self._long(self._constants(*pair), (written,), self._titles)
        base, quote = shared_side(typical, self.mapping, self.journal)
        anchor = Cells.constant(base or quote or "", len(named), "the pair")
        sides = (anchor, named) if base else (named, anchor)
        return self._long(dict(zip(_SIDES, sides, strict=True)), (written,), self._titles)

    def _pair_in_each_column(self) -> Layout:
        columns = Columns(self.found, self.spare, self._titles, self.mapping, self.journal)
        pair = self._pair
        chosen = [(columns.series_of(pair), pair)] if pair else columns.every_pair()
        codes = [code for series in self.found for code in currencies_in(series.title)]
        for series, its_pair in chosen:
            self._refuse_doubts(series, its_pair, series.columns[0], codes)
        report_choice([series for series, _ in chosen], self.found, self.journal)
        lots = Lots(self.table, self.fields, self.spare, self.mapping, self.journal)
        rows = np.flatnonzero(self._standing)
        own = [
            series.prices | self._constants(*pair) | {"per": lots.of(series, {pair: rows})}
            for series, pair in chosen
        ]
        pairs = listed("/".join(pair) for _, pair in chosen)
        self.journal.notes.append(
            f"The rates are {pairs}: the first currency, priced in the second."
        )
        return stacked(self._shared(), own, [])

    def _column_of_currencies(self) -> Cells | None:
        if "currency" in self.fields:
            return self.fields["currency"]
        # A column of codes outranks one of names, which may stand beside it.
        for names_one in (known_currency, lambda text: currency_named(without_lots(text))):
            coded = [
                column
                for column in self.spare
                if (sample := column.sample())
                and np.mean([bool(names_one(text)) for text in sample]) > 0.8
            ]
            if len(coded) > 1 and not all(_codes(c).text == _codes(coded[0]).text for c in coded):
                raise Unreadable(
                    f"{listed(quoted(column.name) for column in coded)} hold currencies. In a "
                    "mapping, say under [columns] which is the base and which the quote"
                )
            if coded:
                return coded[0]
        return None

    def _keep(self, rows: Mask, cells: Cells, pair: str) -> None:
        if not rows.any():
            raise Unreadable(f"no row is {pair}: {cells.name} has {listed(cells.distinct[0])}")
        self.journal.leave_out(~rows & cells.filled, cells, f"is not of the pair {pair}")

    def _long(
        self, sides: dict[str, Cells], naming: tuple[Cells, ...], titles: list[str]
    ) -> Layout:
        series, rows_by_pair = the_one(self.found), self._rows_by_pair(sides)
        codes = [code for cells in naming for code in _codes(cells).distinct[0]]
        for pair, rows in rows_by_pair.items():
            refuse_if_contradicted(series, pair, titles, codes, self.mapping)
            if titles:
                self._refuse_doubts(series, pair, series.columns[0].take(rows), codes)
        lots = Lots(self.table, self.fields, self.spare, self.mapping, self.journal, naming)
        own = series.prices | sides | {"per": lots.of(series, rows_by_pair)}
        report_choice([series], [series], self.journal)
        if len(self.found) > 1:
            self.journal.notes.append(f"{series.title} is the rate. --column chooses another.")
        extras = others(unused(self.spare, [series]), list(naming))
        return stacked(self._shared(), [own], as_extras(extras, FX, self.table.census))

    def _rows_by_pair(self, sides: dict[str, Cells]) -> dict[Pair, Positions]:
        codes = {
            s: c.converted(currency_in_cell, pa.string()).to_pandas() for s, c in sides.items()
        }
        groups = pd.DataFrame(codes)[self._standing].groupby(list(_SIDES))
        return {(str(base), str(quote)): rows.index.to_numpy() for (base, quote), rows in groups}

    @property
    def _standing(self) -> Mask:
        return self.journal.standing(len(self.table.rows))

    @property
    def _titles(self) -> list[str]:
        """The titles and notes that stand over no one series."""
        rows = self.table.above + self.table.below
        alone = [text for row in rows if len(texts := set(row) - {""}) == 1 for text in texts]
        labels = {text for series in self.found for text in series.labels}
        stray = [*self.table.grid.captions, *self.table.asides]
        return [*(remark.text for remark in stray), *(text for text in alone if text not in labels)]

    def _refuse_doubts(self, series: Series, pair: Pair, rates: Cells, codes: list[str]) -> None:
        """Naming the column says that it is the pair, whatever the titles may mean."""
        if self.mapping.column is None:
            texts = dict.fromkeys([*self._titles, *self._banners, *series.labels])
            remarks = map(self.table.remark, texts)
            refuse_if_direction_in_doubt(series, pair, typical_rate(rates), remarks, codes)

    @property
    def _banners(self) -> list[str]:
        """The titles that share their row with another, as a bank's name and a unit do."""
        rows = self.table.above[: self.table.header_place]
        return [text for row in rows if row[0] and sum(map(bool, row)) == 2 for text in row if text]

    def _shared(self) -> dict[str, Cells]:
        return {name: cells for name, cells in self.fields.items() if name in ("date", "source")}

    def _constants(self, base: str, quote: str) -> dict[str, Cells]:
        rows = len(self.fields["date"])
        return {
            "base": Cells.constant(base, rows, "the pair"),
            "quote": Cells.constant(quote, rows, "the pair"),
        }


def _codes(currencies: Cells) -> Cells:
    """Return `JPY` for `100 JPY` or `Yen (JPY)`. Other text is left, to be refused as it is."""

    def code(text: str) -> str:
        bracketed = next(iter(re.findall(r"\(([A-Z]{3})\)$", text)), "")
        found = currency_in_cell(text) or currency_named(without_lots(text))
        return found or known_currency(bracketed) or text

    return replace(currencies, text=currencies.converted(code, pa.string()))


def _split(pairs: Cells) -> tuple[Cells, Cells]:
    base, quote = (pairs.converted(partial(_side, at=at), pa.string()) for at in (0, 1))
    return replace(pairs, text=base), replace(pairs, text=quote)


def _side(pair: str, at: int) -> str:
    """Return one side of a pair. Text that is no pair is left whole, to be refused as it is."""
    sides = pair_in(pair) or pair_in(without_lots(pair)) or pair.split("/")
    if len(sides) != 2:
        return pair
    return sides[1 - at] if priced_in(pair) == (sides[1],) else sides[at]


def _holds(cells: Cells, code: str) -> Mask:
    return cells.where(lambda text: is_same(currency_in_cell(text) or "", code))
