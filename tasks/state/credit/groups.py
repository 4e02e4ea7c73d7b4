"""Who defaults together: an economic group, or a borrower that is in none."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....models.arrays import Floats, Integers
from ....settings import sections
from ....settings.messages import Message
from ....warehouse.datasets import LOANS
from ...engine.checks import warn
from ...engine.nodes import Skipped, shared
from .ratings import RatingModel
from .terms import CreditTerms

_COLUMNS = [
    "loan_id", "obligor_id", "group_id", "rating", "currency", "sector", "region", "segment",
    "exposure",
]  # fmt: skip


@dataclass(frozen=True, eq=False)
class PerformingBook:
    loans: pd.DataFrame
    """Indexed as in the loan book, with `lgd` and `net_exposure`: exposure × LGD."""
    borrower: Integers
    """Each loan's borrower, numbered from zero."""
    group: Integers
    """Each loan's group, numbered from zero."""
    ratings: RatingModel
    borrower_state: Integers
    """Each borrower's riskiest rating, as a position in `ratings.states`."""
    group_state: Integers
    """The same for each group."""

    @property
    def pds(self) -> Floats:
        """Each loan's PD, which is its group's. NaN where that is unknown."""
        return self.ratings.states["pd"].to_numpy()[self.group_state][self.group]

    @property
    def pd_sources(self) -> np.ndarray:
        return self.ratings.states["pd_source"].to_numpy()[self.group_state][self.group]

    @property
    def positions(self) -> Integers:
        return self.loans.index.to_numpy()

    def by_group(self, amounts: Floats | pd.Series) -> Floats:
        return np.bincount(self.group, amounts).astype(float)

    def by_borrower(self, amounts: Floats | pd.Series) -> Floats:
        return np.bincount(self.borrower, amounts).astype(float)


@shared(version=1, needs=[LOANS])
def performing_book(
    terms: CreditTerms, ratings: RatingModel, credit: sections.Credit
) -> PerformingBook:
    book, lgd = terms.book.rows, terms.rows["lgd"]
    is_performing = book["is_performing"].to_numpy(bool)
    if not is_performing.any():
        raise Skipped(Message("no_performing_loan"))
    loans = book[_COLUMNS].assign(lgd=lgd, net_exposure=book["exposure"] * lgd)[is_performing]
    borrower = group = pd.factorize(loans["obligor_id"])[0]
    if credit.by_group:
        numbers, joined = terms.book.groups()
        group = pd.factorize(numbers[is_performing])[0]
        if joined:
            warn("joined_groups", Message("joined_groups", some=len(joined), name=joined[0]))
    states = (
        _riskiest(loans["rating"], owner, ratings.states, credit) for owner in (borrower, group)
    )
    return PerformingBook(loans, borrower, group, ratings, *states)


def _riskiest(
    rating: pd.Series, owner: Integers, states: pd.DataFrame, credit: sections.Credit
) -> Integers:
    """Return the state with the highest PD among each owner's loans.

    A withdrawn mark with no PD of its own yields to any rating. A rating with none prevails.
    """
    says_nothing = states.index.isin(credit.withdrawn) & (
        states["pd"].isna() | (states["pd_source"] == "book_average")
    )
    safest_first = np.argsort(states["pd"].mask(says_nothing, -1).to_numpy(), kind="stable")
    rank = states.index[safest_first].get_indexer(pd.Index(rating))
    highest = np.zeros(owner.max() + 1, dtype=np.int64)
    np.maximum.at(highest, owner, rank)
    return safest_first[highest]
