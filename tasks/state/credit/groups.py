"""Who defaults together: an economic group, or a borrower that is in none."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from ....models.arrays import Booleans, Floats, Integers
from ....models.credit.portfolio import mean_pd
from ....settings import sections
from ....settings.messages import Message
from ....warehouse.datasets import LOANS
from ...engine.batches import Batches
from ...engine.checks import warn
from ...engine.nodes import Skipped, shared
from ..book.economic_groups import economic_groups
from .ratings import RatingModel
from .segments import SegmentFactors
from .terms import CreditTerms

_COLUMNS = [
    "loan_id", "obligor_id", "group_id", "rating", "currency", "sector", "region", "segment",
    "exposure", "borrowers",
]  # fmt: skip


@dataclass(frozen=True, eq=False)
class SeparatePds:
    """Each performing loan's PD before its group is looked at: its own, or else its rating's."""

    state: Integers
    """Its rating, as a position in `RatingModel.states`."""
    rating_pds: Floats
    """Its rating's PD, with no factor."""
    pds: Floats
    is_own: Booleans
    is_unrated: Booleans
    """Whether its rating is a withdrawn mark with no PD of its own."""

    def riskiest(self, owner: Integers) -> Integers:
        """Return each owner's loan with the highest PD.

        One that has only the book's mean yields to any other. An unknown PD prevails.
        """
        return self._highest(np.where(self.is_unrated & ~self.is_own, -1, self.pds), owner)

    def worst_state(self, owner: Integers) -> Integers:
        """Return the rating with the highest PD among each owner's loans."""
        says_nothing = self.is_unrated | (self.is_own & np.isnan(self.rating_pds))
        return self.state[self._highest(np.where(says_nothing, -1, self.rating_pds), owner)]

    def within(self, owner: Integers) -> Integers:
        """Return the loan whose PD each one takes: itself if it has its own, else the riskiest."""
        return np.where(self.is_own, np.arange(len(owner)), self.riskiest(owner)[owner])

    def _highest(self, risk: Floats, owner: Integers) -> Integers:
        """Return each owner's loan with the most risk, and of those the worst rating."""
        risk = np.nan_to_num(risk, nan=np.inf)
        highest = np.full(owner.max() + 1, -np.inf)
        np.maximum.at(highest, owner, risk)
        tied, chosen = np.flatnonzero(risk == highest[owner]), np.zeros(len(highest), np.int64)
        np.maximum.at(chosen, owner[tied], self.state[tied] * len(owner) + tied)
        return chosen % len(owner)


@dataclass(frozen=True, eq=False)
class PerformingBook:
    loans: pd.DataFrame
    """Indexed as in the loan book, with `lgd` and `net_exposure`: exposure × LGD."""
    positions: Integers
    """Each loan's place among the rows of its `LoanBook`."""
    borrower: Integers
    """Each loan's borrower or pool, numbered from zero."""
    group: Integers
    """Each loan's group, numbered from zero."""
    group_count: Integers
    """How many each group stands for: 1, but for a pool whose borrowers default apart."""
    ratings: RatingModel
    separate: SeparatePds
    group_state: Integers
    """Each group's riskiest rating, as a position in `ratings.states`."""
    pds: Floats
    """Each loan's PD: its own, or else its group's highest. NaN where that is unknown."""
    pd_sources: ExtensionArray
    """Where each comes from, as in `loan_credit`. NaN where it is unknown."""

    @property
    def obligor(self) -> Integers:
        """Each loan's `obligor_id`, numbered from zero. Several pools may share one."""
        is_pooled = (self.loans["borrowers"] > 1).any()
        return pd.factorize(self.loans["obligor_id"])[0] if is_pooled else self.borrower

    def by_group(self, amounts: Floats | pd.Series) -> Floats:
        return np.bincount(self.group, amounts).astype(float)

    def mean_pd(self, pds: Floats, owner: Integers) -> Floats:
        """Return the PD that gives each owner its loans' expected loss."""
        return mean_pd(pds, self.loans["net_exposure"].to_numpy(), owner)


@shared(version=2, needs=[LOANS])
def performing_book(
    terms: Batches[CreditTerms],
    ratings: RatingModel,
    factors: SegmentFactors,
    credit: sections.Credit,
) -> Batches[PerformingBook]:
    if (books := terms.kept(partial(_performing, ratings, factors, credit))).is_empty:
        raise Skipped(Message("no_performing_loan"))
    if credit.by_group and not (joined := terms.joined(_joined_groups)).empty:
        warn("joined_groups", Message("joined_groups", some=len(joined), name=joined.iat[0]))
    return books


def _joined_groups(terms: CreditTerms) -> pd.Series:
    named = terms.book.rows["group_id"]
    joined = economic_groups(terms.borrower, named)[1] if named.notna().any() else []
    return named[named.isin(joined)].drop_duplicates()


def _performing(
    ratings: RatingModel, factors: SegmentFactors, credit: sections.Credit, terms: CreditTerms
) -> PerformingBook | None:
    book, lgd = terms.book.rows, terms.rows["lgd"]
    is_performing = book["is_performing"].to_numpy(bool)
    if not is_performing.any():
        return None
    loans = book[_COLUMNS].assign(lgd=lgd, net_exposure=book["exposure"] * lgd)[is_performing]
    borrower = pd.factorize(terms.borrower[is_performing])[0]
    numbers, counts = _groups(terms, credit.by_group)
    group, used = pd.factorize(numbers[is_performing])

    own, factor = book["pd"].to_numpy(float)[is_performing], factors.by_loan(terms)[is_performing]
    separate = _separate_pds(loans["rating"], own, factor, ratings.states, credit)
    taken = separate.within(group)
    sources = pd.array([*ratings.states["pd_source"], "loan"], dtype="str")
    return PerformingBook(
        loans=loans,
        positions=np.flatnonzero(is_performing),
        borrower=borrower,
        group=group,
        group_count=counts[used],
        ratings=ratings,
        separate=separate,
        group_state=separate.worst_state(group),
        pds=separate.pds[taken],
        pd_sources=sources[np.where(separate.is_own, -1, separate.state)[taken]],
    )


def _groups(terms: CreditTerms, by_group: bool) -> tuple[Integers, Integers]:
    """Return each loan's group, and how many each group stands for."""
    book, group = terms.book.rows, terms.borrower
    if by_group:
        group, _ = economic_groups(group, book["group_id"])
    counts = np.ones(group.max() + 1, dtype=np.int64)
    counts[group] = book["borrowers"]
    if by_group:
        counts[group[book["group_id"].notna()]] = 1
    return group, counts


def _separate_pds(
    rating: pd.Series, own: Floats, factor: Floats, states: pd.DataFrame, credit: sections.Credit
) -> SeparatePds:
    code, names = pd.factorize(rating)
    state, is_own = states.index.get_indexer(names)[code], ~np.isnan(own)
    by_rating, source = states["pd"].to_numpy()[state], states["pd_source"]
    is_estimated = (source == "duration").to_numpy()[state]
    pds = np.where(is_estimated, np.clip(by_rating * factor, credit.pd_floor, 1), by_rating)
    is_unrated = (source.isna() | (source == "book_average")) & states.index.isin(credit.withdrawn)
    return SeparatePds(
        state, by_rating, np.where(is_own, own, pds), is_own, is_unrated.to_numpy()[state]
    )
