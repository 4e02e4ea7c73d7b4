"""The whole book's mismatched loans by pair: each batch's, and their totals."""

from collections import defaultdict
from dataclasses import replace
from itertools import chain
from typing import Any, NewType

import pandas as pd

from ....settings import sections
from ...engine.batches import Batches
from ...engine.frames import rows_at
from ...engine.nodes import shared
from ..market.today import Market
from .anchors import Anchors
from .loans import LoanBook
from .pair_books import SCHEDULES, PairBook, pair_book
from .strikes import warn_of_doubtful_tolerances

PairBooks = NewType("PairBooks", list[PairBook])
"""One batch's performing mismatched loans, a `PairBook` for each pair of currencies."""
DefaultedPairs = NewType("DefaultedPairs", list[PairBook])
PairTotals = NewType("PairTotals", pd.DataFrame)
"""By `base` and `quote`, the performing loans' `rows` and `exposure`, and the exposure that has an
`assumed_tolerance` or an `assumed_anchor`."""


@shared(version=2)
def pair_books(
    books: Batches[LoanBook], market: Market, anchors: Anchors, settings: sections.Mismatch
) -> Batches[PairBooks]:
    warn_of_doubtful_tolerances(books, settings)
    return _by_pair(books, "mismatched", market, anchors, settings)


@shared(version=1)
def defaulted_pairs(
    books: Batches[LoanBook], market: Market, anchors: Anchors, settings: sections.Mismatch
) -> Batches[DefaultedPairs]:
    return _by_pair(books, "defaulted", market, anchors, settings)


@shared(version=1)
def pair_totals(batches: Batches[PairBooks]) -> PairTotals:
    def totals(pair: PairBook) -> tuple[Any, ...]:
        rows, exposure = pair.rows, pair.rows["exposure"]
        assumed = rows["tolerance_source"] == "assumed", rows["anchor_is_inferred"]
        return pair.base, pair.quote, len(rows), exposure.sum(), *(exposure @ it for it in assumed)

    columns = ["base", "quote", "rows", "exposure", "assumed_tolerance", "assumed_anchor"]
    found = chain(*batches.map(lambda pairs: [*map(totals, pairs)]))
    return PairTotals(pd.DataFrame(found, columns=columns).groupby(["base", "quote"]).sum())


def _by_pair(
    books: Batches[LoanBook],
    status: str,
    market: Market,
    anchors: Anchors,
    settings: sections.Mismatch,
) -> Batches[Any]:
    def pairs_of(book: LoanBook) -> list[PairBook]:
        by_pair = (rows_at(book.rows, at) for at in book.mismatched_pairs(status).values())
        return [pair_book(rows, book, market, anchors, settings) for rows in by_pair]

    return _with_whole_sizes(books.kept(pairs_of))


def _with_whole_sizes(batches: Batches[list[PairBook]]) -> Batches[list[PairBook]]:
    """Give each batch's schedules the whole book's count of options and longest term.

    Those decide whether prices are interpolated from a table, and on what grid. With each batch's
    own, a loan's value would depend on the size of the batches.
    """

    def sizes(pairs: list[PairBook]) -> list[tuple[Any, int, float]]:
        due = {(it.base, it.quote, name): getattr(it, name) for it in pairs for name in SCHEDULES}
        return [(key, it.options, it.most_years) for key, it in due.items()]

    whole = defaultdict(lambda: {"options": 0, "most_years": 0.0})
    for key, options, years in chain(*batches.map(sizes)):
        whole[key]["options"] += options
        whole[key]["most_years"] = max(whole[key]["most_years"], years)

    def resized(pair: PairBook) -> PairBook:
        own = {name: whole[pair.base, pair.quote, name] for name in SCHEDULES}
        return replace(
            pair, **{name: replace(getattr(pair, name), **own[name]) for name in own}
        ).prepared()

    return batches.kept(lambda pairs: [*map(resized, pairs)])
