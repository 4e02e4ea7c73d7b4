"""Each borrower's expected loss, part in the book's ES, and room under the limit."""

from typing import Annotated

import numpy as np
import pandas as pd

from ...settings import sections
from ...warehouse.tables.credit import CONCENTRATION, OBLIGOR_RISK
from ..engine.nodes import analysis
from .concentration import book_row
from .simulations import DefaultMode


@analysis(version=2, writes=OBLIGOR_RISK)
def obligor_risk(
    limits: Annotated[pd.DataFrame, CONCENTRATION], defaults: DefaultMode, credit: sections.Credit
) -> pd.DataFrame:
    portfolio, states = defaults.portfolio, defaults.portfolio.book.ratings.states
    book, loans = portfolio.book, portfolio.book.loans
    _, first_loan = np.unique(book.borrower, return_index=True)
    group = book.group[first_loan]
    used = states.iloc[book.group_state[group]]

    # A group defaults as one, so its members share its contribution as they share its loss.
    net, group_net = book.by_borrower(loans["net_exposure"]), portfolio.groups.exposure[group]
    share = np.divide(net, group_net, out=np.zeros(len(net)), where=group_net > 0)
    contribution = defaults.es_contributions(max(credit.confidence))[group] * share
    group_exposure = book.by_group(loans["exposure"])[group]
    borrowers = {
        "obligor_id": loans["obligor_id"].array[first_loan],
        "group_id": loans["group_id"].groupby(book.borrower).first().array,
        "exposure": book.by_borrower(loans["exposure"]),
        "group_exposure": group_exposure,
        "rating": used.index,
        "pd": used["pd"].array,
        "pd_source": used["pd_source"].array,
        "own_pd": states["pd"].to_numpy()[book.borrower_state],
        "expected_loss": net * used["pd"].to_numpy(),
        "es_contribution": contribution,
        "headroom": book_row(limits)["obligor_limit"] - book.by_borrower(loans["exposure"]),
        "group_headroom": book_row(limits)["obligor_limit"] - group_exposure,
    }
    return pd.DataFrame(borrowers)
