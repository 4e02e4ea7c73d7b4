"""Who defaults together: an economic group, or a borrower that is in none."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...models.arrays import Floats, Integers
from ..analysis import Skipped
from ..context import RunContext, once_a_run
from ..inputs.book import loan_book
from .loans import loan_lgds

_COLUMNS = [
    "loan_id", "obligor_id", "group_id", "rating", "currency", "sector", "region", "segment",
    "exposure",
]  # fmt: skip


@dataclass(frozen=True, eq=False)
class PerformingBook:
    loans: pd.DataFrame
    """Indexed by position in `loan_book`, with `lgd` and `net_exposure`: exposure × LGD."""
    borrower: Integers
    """Each loan's borrower, numbered from zero."""
    group: Integers
    """Each loan's group, numbered from zero."""

    @property
    def positions(self) -> Integers:
        return self.loans.index.to_numpy()

    def by_group(self, amounts: Floats | pd.Series) -> Floats:
        return np.bincount(self.group, amounts).astype(float)

    def by_borrower(self, amounts: Floats | pd.Series) -> Floats:
        return np.bincount(self.borrower, amounts).astype(float)


@once_a_run
def performing_book(run: RunContext) -> PerformingBook:
    book = loan_book(run)
    is_performing = book["is_performing"].to_numpy(bool)
    if not is_performing.any():
        raise Skipped("there is no performing loan")
    borrower = pd.factorize(book["obligor_id"])[0]
    group = _joined(run, borrower) if run.settings.credit.by_group else borrower
    lgd = loan_lgds(run)["lgd"]
    loans = book[_COLUMNS].assign(lgd=lgd, net_exposure=book["exposure"] * lgd)
    return PerformingBook(
        loans.reset_index(drop=True)[is_performing],
        pd.factorize(borrower[is_performing])[0],
        pd.factorize(group[is_performing])[0],
    )


def _joined(run: RunContext, borrower: Integers) -> Integers:
    """Return each loan's group. A borrower whose loans name two groups makes them one."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    named, names = pd.factorize(loan_book(run)["group_id"])
    borrowers, linked = int(borrower.max()) + 1, named >= 0
    size = borrowers + len(names)
    links = (np.ones(linked.sum()), (borrower[linked], borrowers + named[linked]))
    _, component = connected_components(coo_array(links, shape=(size, size)), directed=False)
    if (is_merged := pd.Index(component[borrowers:]).duplicated(keep=False)).any():
        run.warn(
            "joined_groups",
            f'{is_merged.sum():,} groups, such as "{names[is_merged][0]}", share a borrower with '
            "another, and count as one with it",
        )
    return component[borrower].astype(np.int64)
