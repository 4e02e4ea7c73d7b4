"""The performing book, ready for any portfolio model: one PD and one sector for each group."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from ....models.arrays import Integers
from ....models.credit.pooling import largest_and_rest
from ....models.credit.portfolio import Portfolio, Selection
from ....settings import sections
from ....settings.errors import nearest
from ....settings.messages import Message
from ...engine.batches import Batches
from ...engine.checks import warn
from ...engine.memo import memoised
from ...engine.nodes import Skipped, shared
from .groups import PerformingBook


@dataclass(frozen=True, eq=False)
class BatchGroups:
    """One batch's part of the portfolio. Its selections are of its own `groups`."""

    book: PerformingBook
    groups: Portfolio
    rows: Integers
    """Each group's row in the whole portfolio."""
    individual: Selection
    entries: Integers
    """Where each of `individual` is in the whole portfolio's `individual`."""
    pooled: Selection


@dataclass(frozen=True, eq=False)
class CreditPortfolio:
    groups: Portfolio
    """A row a group, in order of their first loans, in local money at today's rates. Sector 0 is
    the economy itself."""
    individual: Selection
    """The groups, and the borrowers of pools, that are simulated one by one."""
    pooled: Selection
    """The rest."""
    batches: Batches[BatchGroups]

    @property
    @memoised
    def pool(self) -> tuple[Portfolio, Integers]:
        """The `pooled` as a row a class, and the class of each of `groups` that has any of them."""
        classes, label = self.groups.part(self.pooled).by_class()
        by_group = np.full(len(self.groups.pd), -1, np.int32)
        by_group[self.pooled.rows] = label
        return classes, by_group  # type: ignore


@shared(version=2)
def credit_portfolio(books: Batches[PerformingBook], credit: sections.Credit) -> CreditPortfolio:
    if unknown := books.union(_ratings_without_pd):
        raise Skipped(Message("no_pd", ratings=[name for _, name in sorted(unknown)]))
    if credit.sector:
        _warn_of_unused_sectors(books, list(credit.sector))
    portfolios = books.kept(partial(_portfolio, credit))
    first_loans = np.concatenate(books.map(_first_loans))
    order = np.argsort(first_loans)
    groups, first_loans = Portfolio.joined(list(portfolios), order), first_loans[order]
    individual, pooled = largest_and_rest(groups, credit.individual_borrowers)

    def placed(book: PerformingBook, own: Portfolio) -> BatchGroups:
        rows = np.searchsorted(first_loans, _first_loans(book))
        entries = np.flatnonzero(np.isin(individual.rows, rows))
        drawn = Selection(
            np.searchsorted(rows, individual.rows[entries]), individual.count[entries]
        )
        return BatchGroups(book, own, rows, drawn, entries, own.without(drawn))

    return CreditPortfolio(groups, individual, pooled, books.kept(placed, portfolios))


def _ratings_without_pd(book: PerformingBook) -> list[tuple[int, str]]:
    states = np.unique(book.group_state[book.group[np.isnan(book.pds)]])
    return [(state, str(book.ratings.states.index[state])) for state in states]


def _first_loans(book: PerformingBook) -> Integers:
    """Return the index of each group's first loan. They ascend."""
    return book.loans.index.to_numpy()[np.unique(book.group, return_index=True)[1]]


def _portfolio(credit: sections.Credit, book: PerformingBook) -> Portfolio:
    sector, own = _group_sectors(book, list(credit.sector)), credit.sector.values()
    correlations = [
        credit.asset_correlation if one.asset_correlation is None else one.asset_correlation
        for one in own
    ]
    return Portfolio(
        exposure=book.by_group(book.loans["net_exposure"]),
        pd=book.mean_pd(book.pds, book.group),
        correlation=np.array([credit.asset_correlation, *correlations], dtype=float)[sector],
        sector=sector,
        factor_correlations=np.array([1.0, *(one.factor_correlation for one in own)]),
        count=book.group_count,
    )


def _warn_of_unused_sectors(books: Batches[PerformingBook], named: list[str]) -> None:
    in_book = sorted(books.union(lambda book: book.loans["sector"].dropna().unique()))
    for name in named:
        if name not in in_book and (near := nearest(name, in_book)):
            warn("unused_sector", Message("misspelt_sector", name=name, nearest=near))
        elif name not in in_book:
            warn("unused_sector", Message("unused_sector", name=name))


def _group_sectors(book: PerformingBook, named: list[str]) -> Integers:
    """Return the sector in which each group owes most: its place in `credit.sector`, or 0."""
    if not named:
        return np.zeros(book.group.max() + 1, dtype=np.int64)
    code, names = pd.factorize(book.loans["sector"], use_na_sentinel=False)
    owed = book.loans["exposure"].groupby([book.group, code]).transform("sum").to_numpy()
    largest_first = np.lexsort((-owed, book.group))
    _, first = np.unique(book.group[largest_first], return_index=True)
    place = pd.Index(named).get_indexer(pd.Index(names)) + 1
    return place[code[largest_first[first]]].astype(np.int64)
