"""The performing book, ready for any portfolio model: one PD and one sector for each group."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....models.arrays import Integers
from ....models.credit.pooling import largest_and_rest
from ....models.credit.portfolio import Portfolio, Selection
from ....settings import sections
from ....settings.errors import nearest
from ....settings.messages import Message
from ...engine.checks import warn
from ...engine.nodes import Skipped, shared
from .groups import PerformingBook


@dataclass(frozen=True, eq=False)
class CreditPortfolio:
    book: PerformingBook
    """The loans, and the group of each."""
    groups: Portfolio
    """A row a group, in local money at today's rates. Sector 0 is the economy itself."""
    individual: Selection
    """The groups, and the borrowers of pools, that are simulated one by one."""
    pooled: Selection
    """The rest."""


@shared(version=2)
def credit_portfolio(book: PerformingBook, credit: sections.Credit) -> CreditPortfolio:
    pds = book.mean_pd(book.pds, book.group)
    if unknown := [*book.ratings.states.index[np.unique(book.group_state[np.isnan(pds)])]]:
        raise Skipped(Message("no_pd", ratings=unknown))
    sector, own = _group_sectors(book, list(credit.sector)), credit.sector.values()
    correlations = [
        credit.asset_correlation if one.asset_correlation is None else one.asset_correlation
        for one in own
    ]
    groups = Portfolio(
        exposure=book.by_group(book.loans["net_exposure"]),
        pd=pds,
        correlation=np.array([credit.asset_correlation, *correlations], dtype=float)[sector],
        sector=sector,
        factor_correlations=np.array([1.0, *(one.factor_correlation for one in own)]),
        count=book.group_count,
    )
    return CreditPortfolio(book, groups, *largest_and_rest(groups, credit.individual_borrowers))


def _group_sectors(book: PerformingBook, named: list[str]) -> Integers:
    """Return the sector in which each group owes most: its place in `credit.sector`, or 0."""
    if not named:
        return np.zeros(book.group.max() + 1, dtype=np.int64)
    in_book = book.loans["sector"].dropna().unique().tolist()
    for name in named:
        if name not in in_book and (near := nearest(name, in_book)):
            warn("unused_sector", Message("misspelt_sector", name=name, nearest=near))
        elif name not in in_book:
            warn("unused_sector", Message("unused_sector", name=name))
    code, names = pd.factorize(book.loans["sector"], use_na_sentinel=False)
    owed = book.loans["exposure"].groupby([book.group, code]).transform("sum").to_numpy()
    largest_first = np.lexsort((-owed, book.group))
    _, first = np.unique(book.group[largest_first], return_index=True)
    place = pd.Index(named).get_indexer(pd.Index(names)) + 1
    return place[code[largest_first[first]]].astype(np.int64)
