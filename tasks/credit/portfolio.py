"""The performing book, ready for any portfolio model: one PD and one sector for each group."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...models.arrays import Floats, Integers
from ...models.credit.portfolio import Portfolio
from ...settings.errors import suggestion
from ..analysis import Skipped
from ..context import RunContext, once_a_run
from .groups import PerformingBook, performing_book
from .rating_pd import rating_model


@dataclass(frozen=True, eq=False)
class CreditPortfolio:
    book: PerformingBook
    """The loans, and the group of each."""
    groups: Portfolio
    """A row a group, in local money at today's rates. Sector 0 is the economy itself."""
    state: Integers
    """Each group's position in `rating_model(run).states`."""


@once_a_run
def credit_portfolio(run: RunContext) -> CreditPortfolio:
    book, credit = performing_book(run), run.settings.credit
    state, states = group_states(run), rating_model(run).states
    if unknown := [*states.index[np.intersect1d(state, np.flatnonzero(states["pd"].isna()))]]:
        raise Skipped(
            f"there is no PD for {', '.join(unknown)}: pin one in credit.pd, or load rating "
            "history or provisions"
        )
    sector, own = _group_sectors(run), credit.sector.values()
    correlations = [
        credit.asset_correlation if one.asset_correlation is None else one.asset_correlation
        for one in own
    ]
    groups = Portfolio(
        exposure=book.by_group(book.loans["net_exposure"]),
        pd=states["pd"].to_numpy()[state],
        correlation=np.array([credit.asset_correlation, *correlations], dtype=float)[sector],
        sector=sector,
        factor_correlations=np.array([1.0, *(one.factor_correlation for one in own)]),
    )
    return CreditPortfolio(book, groups, state)


@once_a_run
def group_states(run: RunContext) -> Integers:
    return _riskiest(run, performing_book(run).group)


@once_a_run
def borrower_states(run: RunContext) -> Integers:
    return _riskiest(run, performing_book(run).borrower)


def loan_pds(run: RunContext) -> Floats:
    """Return each performing loan's PD, which is its group's. NaN where that is unknown."""
    return rating_model(run).states["pd"].to_numpy()[group_states(run)][performing_book(run).group]


def _riskiest(run: RunContext, owner: Integers) -> Integers:
    """Return the state with the highest PD among each owner's loans.

    A withdrawn mark with no PD of its own yields to any rating. A rating with none prevails.
    """
    states = rating_model(run).states
    says_nothing = states.index.isin(run.settings.credit.withdrawn) & (
        states["pd"].isna() | (states["pd_source"] == "book_average")
    )
    safest_first = np.argsort(states["pd"].mask(says_nothing, -1).to_numpy(), kind="stable")
    rank = states.index[safest_first].get_indexer(pd.Index(performing_book(run).loans["rating"]))
    highest = np.zeros(owner.max() + 1, dtype=np.int64)
    np.maximum.at(highest, owner, rank)
    return safest_first[highest]


def _group_sectors(run: RunContext) -> Integers:
    """Return the sector in which each group owes most: its place in `credit.sector`, or 0."""
    book, named = performing_book(run), list(run.settings.credit.sector)
    if not named:
        return np.zeros(book.group.max() + 1, dtype=np.int64)
    in_book = book.loans["sector"].dropna().unique().tolist()
    for name in named:
        if name not in in_book:
            hint = f": {suggestion(name, in_book)}" if in_book else ""
            run.warn("unused_sector", f'no performing loan is in credit.sector."{name}"{hint}')
    code, names = pd.factorize(book.loans["sector"], use_na_sentinel=False)
    owed = book.loans["exposure"].groupby([book.group, code]).transform("sum").to_numpy()
    largest_first = np.lexsort((-owed, book.group))
    _, first = np.unique(book.group[largest_first], return_index=True)
    place = pd.Index(named).get_indexer(pd.Index(names)) + 1
    return place[code[largest_first[first]]].astype(np.int64)
