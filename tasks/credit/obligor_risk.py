"""Each borrower's expected loss, part in the book's ES, and room under the limit."""

from typing import Annotated

import numpy as np
import pandas as pd

from ...models.arrays import Floats, floats
from ...settings import sections
from ...warehouse.tables.credit import CONCENTRATION, OBLIGOR_RISK
from ..engine.batches import Batches
from ..engine.nodes import analysis
from ..state.credit.groups import PerformingBook
from .concentration import book_row
from .simulations import DefaultMode


@analysis(version=3, writes=OBLIGOR_RISK)
def obligor_risk(
    limits: Annotated[pd.DataFrame, CONCENTRATION], defaults: DefaultMode, credit: sections.Credit
) -> Batches[pd.DataFrame]:
    """A row an `obligor_id`. Of a pool it gives the totals, and the headroom of one borrower."""
    contributions = defaults.es_contributions(max(credit.confidence))
    limit = book_row(limits)["obligor_limit"]
    return defaults.portfolio.batches.kept(
        lambda batch: _borrowers(batch.book, contributions[batch.rows], limit)
    )


def _borrowers(book: PerformingBook, group_contributions: Floats, limit: float) -> pd.DataFrame:
    loans, separate, obligor = book.loans, book.separate, book.obligor
    exposure, count = loans["exposure"].to_numpy(), loans["borrowers"].to_numpy()

    def total(amounts: Floats) -> Floats:
        return floats(np.bincount(obligor, amounts))

    def largest(amounts: Floats) -> Floats:
        return floats(pd.Series(amounts).groupby(obligor).max())

    # A group defaults as one, so its members share its contribution as they share its mean loss.
    expected = loans["net_exposure"].to_numpy() * book.pds
    of_group = book.by_group(expected)[book.group]
    share = np.divide(expected, of_group, out=np.zeros(len(loans)), where=of_group > 0)
    contribution = group_contributions[book.group] * share

    riskiest = separate.riskiest(obligor)
    one_borrower = np.bincount(book.borrower, exposure)[book.borrower] / count
    group_exposure = largest((book.by_group(exposure) / book.group_count)[book.group])
    _, first_loan = np.unique(book.borrower, return_index=True)
    borrowers = {
        "obligor_id": loans["obligor_id"].array[riskiest],
        "group_id": loans["group_id"].groupby(obligor).first().array,
        "borrowers": np.bincount(obligor[first_loan], count[first_loan]).astype(np.int64),
        "exposure": total(exposure),
        "group_exposure": group_exposure,
        "rating": book.ratings.states.index[book.group_state[book.group[riskiest]]],
        "pd": book.mean_pd(book.pds, obligor),
        "pd_source": book.pd_sources[riskiest],
        "own_pd": separate.pds[riskiest],
        "expected_loss": total(expected),
        "es_contribution": total(contribution),
        "headroom": limit - largest(one_borrower),
        "group_headroom": limit - group_exposure,
    }
    return pd.DataFrame(borrowers, loans.index[np.unique(obligor, return_index=True)[1]])
