"""How many units of the base currency a rate is for.

A file may say so in a header, a row, a column, a title or a note. Every such statement is
gathered. The plain ones must agree, and a doubtful one that differs from them refuses the file.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from ..cells.hints import gives_the_rest_a_lot, hints_at_a_lot
from ..cells.lots import Lot, bare_lot, has_word, lots_in
from ..cells.numbers import NumberSpellings
from ..currencies import Pair, currencies_in, is_same
from ..grid import Cells, Numbers, Positions
from ..headers import others
from ..journal import Journal, Unreadable, cited, quoted
from ..mapping import Mapping
from ..table import Table
from .scales import (
    holds_lots,
    holds_worded_lots,
    is_multiplier,
    is_scaling,
    names_lots,
    speaks_of_a_scale,
)
from .series import Series, holds_numbers

_FOOTNOTE_MARK = re.compile(r"\(?\*+\)?|\(\w\)|\[\w\]|\d/|[¹²³†]")
_WORDED = re.compile(r"[^\W\d]\W*10|10.{0,12}[^\W\d]")
_SETTLE = (
    "In map.toml, say how many units a rate is for: per = 1 or per = 100, under [constants], "
    "with one pair at a time"
)


@dataclass(frozen=True)
class Statement:
    sizes: float | Numbers
    """One for all the rows, or one a row. NaN says nothing, and infinity is an unknown scale."""
    source: str
    is_plain: bool
    """It can mean nothing else, and is used. Otherwise it is doubtful."""
    advice: str = _SETTLE


@dataclass(frozen=True)
class Lots:
    table: Table
    fields: dict[str, Cells]
    spare: list[Cells]
    mapping: Mapping
    journal: Journal
    naming: tuple[Cells, ...] = ()
    """In a long file, the columns that name each row's currencies."""

    def of(self, series: Series, rows_by_pair: dict[Pair, Positions]) -> Cells:
        """Return the lot of each of a series' rows."""
        sizes = np.ones(len(self.table.rows))
        for pair, rows in rows_by_pair.items():
            sizes[rows] = self._agreed(series, pair, rows)
        lots = Cells(pa.array(sizes).cast(pa.string()), sizes, "the lot", from_file=False)
        # A cell that is no lot stays as it is written, to be faulted with its line.
        columns = (column for pair in rows_by_pair for column in self._lot_columns(series, pair))
        column = self.fields.get("per") or next(columns, None)
        return lots if column is None else column.overlaid(~np.isnan(sizes), lots)

    def _agreed(self, series: Series, pair: Pair, rows: Positions) -> Numbers:
        own = [*self._in_columns(series, pair, rows), *self._above(series, pair)]
        said = own + list(self._in_titles(series, pair, rows, any(s.is_plain for s in own)))
        plain = [statement for statement in said if statement.is_plain]
        sizes = np.broadcast_to(plain[0].sizes if plain else 1.0, len(rows))
        is_settled = "per" in self.mapping.columns or "per" in self.mapping.constants
        for statement in plain if is_settled else said:
            if not (np.abs(statement.sizes - sizes) > 0).any():
                continue
            if statement.is_plain:
                raise Unreadable(
                    f"{plain[0].source} and {statement.source} disagree on how many {pair[0]} "
                    "a rate is for"
                )
            raise Unreadable(
                f"{statement.source} may mean that a rate is not the price of one {pair[0]} in "
                f"{pair[1]}. {statement.advice}"
            )
        if (sizes > 1).any():
            self.journal.notes.append(
                f"{'/'.join(pair)} is written for {np.nanmax(sizes):,.0f} {pair[0]}, as "
                f"{plain[0].source} says, and is stored for one."
            )
        return sizes

    def _in_columns(self, series: Series, pair: Pair, rows: Positions) -> Iterator[Statement]:
        if column := self.fields.get("per"):
            source = f"the column {quoted(column.name)}" if column.from_file else "the mapping"
            yield Statement(self._sizes(column, series, rows), source, True)
        for column in self._lot_columns(series, pair):
            yield Statement(
                self._sizes(column, series, rows),
                f"the column {quoted(column.name)}",
                names_lots(column.name),
                "In a mapping, name it as per under [columns], or list it under ignore",
            )
        for column in self._multipliers:
            if any(map(is_scaling, column.take(rows).distinct[0])) and "per" not in self.fields:
                # SDMX's power of ten scales the price for some publishers, the lot for others.
                raise Unreadable(
                    f"{column.name} scales some rates by a power of ten. In a mapping, name it as "
                    "per under [columns], and give each lot under [values.per], as in "
                    '"0" = 1 and "2" = 100'
                )
        for column in self._worded_columns:
            yield from self._in_cells(column, pair, rows)

    def _in_cells(self, column: Cells, pair: Pair, rows: Positions) -> Iterator[Statement]:
        """Read cells such as "100 JPY". In a remark on a few rows, that may be anything."""
        texts, indices = column.take(rows).distinct
        by_text = [next(_in_header(text, pair), None) for text in texts[:1000]]
        if stating := [found for found in by_text if found and found.sizes > 1]:
            is_trusted = (
                any(column is c for c in self.naming)
                or has_word("unit", column.name)
                or len(texts) == 1
            )
            sizes = np.ones(len(texts))
            sizes[:1000] = [found.sizes if found else 1 for found in by_text]
            is_plain = is_trusted and all(found.is_plain for found in stating)
            if is_trusted or any(found.is_plain for found in stating):
                yield Statement(sizes[indices], stating[0].source, is_plain)

    def _above(self, series: Series, pair: Pair) -> Iterator[Statement]:
        """Read the series' own header, and its cell in each row around the table."""
        for column in series.columns:
            yield from _in_header(column.name, pair)
        places = [self.table.place_of(column) for column in series.columns]
        mark = self._decimal_mark(series)
        for number, row in enumerate(self.table.above + self.table.below):
            heading = " ".join(text for at, text in enumerate(row) if at not in self._series_at)
            sizes = [bare_lot(row[at], mark) for at in self._series_at if row[at]]
            if has_word("counted", heading) and not has_word("unit", heading):
                continue
            for text in filter(None, (row[at] for at in places)):
                source = quoted(f"{heading} {text}".strip())
                if is_multiplier(heading):
                    is_scaled = is_scaling(text) if "unit" in heading.lower() else text != "1"
                    yield Statement(np.inf if is_scaled else np.nan, source, False)
                elif size := bare_lot(text, mark):
                    is_row_of_lots = len(sizes) > 1 and all(sizes) and set(sizes) != {1}
                    if (is_plain := is_row_of_lots or has_word("unit", heading)) or size > 1:
                        yield Statement(size, source, is_plain)
                elif (text.isdecimal() and has_word("unit", heading)) or speaks_of_a_scale(
                    text, of_rates=True
                ):
                    yield Statement(np.inf, source, False)
                elif self._is_header(number):
                    yield from _in_header(text, pair)

    def _in_titles(
        self, series: Series, pair: Pair, rows: Positions, has_its_own: bool
    ) -> Iterator[Statement]:
        titles = [(text, is_over_all, True) for text, is_over_all in self._titles(series)]
        # A sheet's name is among the titles too, and there "100 JPY" is plain.
        titles += [(remark.text, False, False) for remark in self.table.asides]
        for text, is_over_all, may_be_plain in titles:
            for said in self._in_title(text, is_over_all, series, pair, rows, has_its_own):
                source = cited(self.table.remark(text))
                yield replace(said, source=source, is_plain=said.is_plain and may_be_plain)

    def _in_title(
        self,
        text: str,
        is_over_all: bool,
        series: Series,
        pair: Pair,
        rows: Positions,
        has_its_own: bool,
    ) -> Iterator[Statement]:
        for lot in (lot for lot in lots_in(text) if lot.is_written):
            names_another = lot.of or (lot.after and not is_same(lot.after, pair[1]))
            if statement := _about_a_currency(lot, text, pair):
                yield statement
            elif lot.size > 1 and not names_another and not has_its_own:
                is_general = is_over_all and all(is_same(code, pair[1]) for code in lot.near)
                yield from self._about_all(lot, text, is_general, series, rows)
        is_alone = len(self._series_at) == len(series.columns)
        if not has_its_own and _is_left_unread(text, pair, is_alone):
            yield Statement(np.inf, quoted(text), False)

    def _about_all(
        self, lot: Lot, text: str, is_over_all: bool, series: Series, rows: Positions
    ) -> Iterator[Statement]:
        """Read a title that names no currency, such as "per 100 units"."""
        own = [text for column in series.columns for text in column.labels]
        own += [text for column in self.naming for text in column.take(rows).distinct[0]]
        if mark := _FOOTNOTE_MARK.match(text):
            sign = mark[0].strip("()") if "*" in mark[0] else mark[0]
            marked = re.compile(rf"(?<!\*){re.escape(sign)}(?!\*)")
            if any(marked.search(name) for name in self._names):
                if any(map(marked.search, own)):
                    yield Statement(lot.size, quoted(text), lot.is_worded)
                return
        names = [name for name in self._names if name != text]
        is_explained = any(lot.size in (x.size for x in lots_in(name)) for name in names)
        is_plain = is_over_all and lot.is_worded and not has_word("hedge", text)
        if is_plain or not is_explained:
            yield Statement(lot.size, quoted(text), is_plain and not is_explained)

    def _titles(self, series: Series) -> Iterator[tuple[str, bool]]:
        """Return the titles and notes, and whether each surely speaks of this series."""
        table, own = self.table, self.table.place_of(series.columns[0])
        yield from ((caption.text, True) for caption in table.grid.captions)
        yield table.grid.name, False
        for number, row in enumerate(table.above + table.below):
            is_above = number < len(table.above)
            yield " ".join(t for at, t in enumerate(row) if at not in self._series_at), is_above
            beside = [at for at in self._series_at if row[at]]
            if not self._is_header(number) and row[own] and not bare_lot(row[own]):
                yield row[own], True
            if not self._is_header(number) and beside and currencies_in(row[0]):
                yield ", ".join(row), False  # a note that its commas have split into cells
            if row[own] or not beside:
                continue
            # A merged cell is written once, at the left of the columns that it spans.
            may_span = number < table.header_place or any(row[at] == "1" for at in beside)
            if left := [at for at in beside if at < own and may_span]:
                yield row[left[-1]], False
            elif len(beside) == 1 and currencies_in(row[beside[0]]):
                yield row[beside[0]], False

    def _is_header(self, number: int) -> bool:
        """Say whether one of the rows around the table is the header, or goes on with it."""
        return self.table.header_place <= number < len(self.table.above)

    def _sizes(self, column: Cells, series: Series, rows: Positions) -> Numbers:
        mark, cells = self._decimal_mark(series), column.take(rows)

        def size(text: str) -> int | None:
            worded = [lot.size for lot in lots_in(text) if lot.is_written]
            return bare_lot(text, mark) or (worded[0] if len(worded) == 1 else None)

        return cells.converted(size, pa.float64()).to_numpy(zero_copy_only=False)

    def _decimal_mark(self, series: Series) -> str | None:
        """Return what tells a lot of 1.000 from one of a thousand."""
        sample = Cells.of(series.columns[0].sample(20))
        return self.mapping.decimal or NumberSpellings.of(sample).evident_mark()

    def _lot_columns(self, series: Series, pair: Pair) -> list[Cells]:
        """Return the columns of lots, less those headed for another currency: "USD units"."""
        return [
            column
            for column in others(self._holding_lots, series.columns)
            if any(is_same(code, pair[0]) for code in currencies_in(column.name) or pair[:1])
        ]

    @cached_property
    def _holding_lots(self) -> list[Cells]:
        return [column for column in self.spare if holds_lots(column)]

    @cached_property
    def _multipliers(self) -> list[Cells]:
        return [column for column in self.spare if is_multiplier(column.name)]

    @cached_property
    def _worded_columns(self) -> list[Cells]:
        texts = [c for c in self.spare if self.table.place_of(c) not in self._series_at]
        return [c for c in [*self.naming, *texts] if any(map(_WORDED.search, c.distinct[0]))]

    @cached_property
    def _series_at(self) -> list[int]:
        """The places of the columns of figures."""
        prices = [self.fields[name] for name in ("rate", "buy", "sell") if name in self.fields]
        figures = [c for c in self.spare if holds_numbers(c) and not holds_worded_lots(c)]
        return sorted(map(self.table.place_of, [*prices, *figures]))

    @cached_property
    def _names(self) -> list[str]:
        """All that names a series or a row."""
        headers = [text for at in self._series_at for text in self.table.columns[at].labels]
        return headers + [text for column in self.naming for text in column.distinct[0][:1000]]


def _in_header(text: str, pair: Pair) -> Iterator[Statement]:
    """Read a text that belongs to the series, so that any lot in it is about the series."""
    for lot in lots_in(text, in_header=True):
        names_base = any(is_same(code, pair[0]) for code in currencies_in(text))
        is_of_another = lot.of and not is_same(lot.of, pair[0])
        if lot.size > 1 and is_of_another:
            yield Statement(np.inf if names_base else lot.size, quoted(text), False)
        elif not is_of_another:
            follows_another = lot.after and not any(is_same(lot.after, code) for code in pair)
            is_about_base = lot.of or ((names_base or lot.is_worded) and not follows_another)
            is_plain = lot.is_written and bool(is_about_base)
            yield Statement(lot.size, quoted(text), is_plain)
    if speaks_of_a_scale(text, of_rates=True) or hints_at_a_lot(text):
        yield Statement(np.inf, quoted(text), False)


def _is_left_unread(text: str, pair: Pair, is_alone: bool) -> bool:
    """Say whether a title seems to give the base a lot, in a way that has no plain reading."""
    named = currencies_in(text)
    names_base = any(is_same(code, pair[0]) for code in named)
    may_apply = names_base or all(is_same(code, pair[1]) for code in named)
    return (
        speaks_of_a_scale(text, of_rates=is_alone or (names_base and has_word("per", text)))
        or (may_apply and hints_at_a_lot(text))
        or (not names_base and gives_the_rest_a_lot(text))
    )


def _about_a_currency(lot: Lot, text: str, pair: Pair) -> Statement | None:
    """Read a title's lot that stands with currencies, if the base is one of them."""
    if is_same(lot.of or lot.after or "", pair[0]):
        is_plain = lot.of or lot.is_worded or lot.size >= 100
        return Statement(lot.size, quoted(text), bool(is_plain))
    has_another = any(is_same(other.of or "", pair[0]) for other in lots_in(text))
    if any(is_same(code, pair[0]) for code in lot.near) and not has_another:
        return Statement(lot.size, quoted(text), False)
    return None
