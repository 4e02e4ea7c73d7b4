"""Each borrower's expected loss, part in the book's ES, and room under the limit."""

import numpy as np
import pandas as pd

from ...warehouse.datasets import LOANS
from ...warehouse.tables.credit import CONCENTRATION, OBLIGOR_RISK
from ..analysis import Analysis, Tables
from ..context import RunContext
from .concentration import book_row
from .portfolio import borrower_states, credit_portfolio
from .rating_pd import rating_model
from .simulations import es_contributions


def compute(run: RunContext) -> Tables:
    portfolio, states = credit_portfolio(run), rating_model(run).states
    book, loans = portfolio.book, portfolio.book.loans
    _, first_loan = np.unique(book.borrower, return_index=True)
    group = book.group[first_loan]
    used = states.iloc[portfolio.state[group]]

    # A group defaults as one, so its members share its contribution as they share its loss.
    net, group_net = book.by_borrower(loans["net_exposure"]), portfolio.groups.exposure[group]
    share = np.divide(net, group_net, out=np.zeros(len(net)), where=group_net > 0)
    contribution = es_contributions(run, max(run.settings.credit.confidence))[group] * share
    group_exposure = book.by_group(loans["exposure"])[group]
    borrowers = {
        "obligor_id": loans["obligor_id"].array[first_loan],
        "group_id": loans["group_id"].groupby(book.borrower).first().array,
        "exposure": book.by_borrower(loans["exposure"]),
        "group_exposure": group_exposure,
        "rating": used.index,
        "pd": used["pd"].array,
        "pd_source": used["pd_source"].array,
        "own_pd": states["pd"].to_numpy()[borrower_states(run)],
        "expected_loss": net * used["pd"].to_numpy(),
        "es_contribution": contribution,
        "headroom": book_row(run)["obligor_limit"] - book.by_borrower(loans["exposure"]),
        "group_headroom": book_row(run)["obligor_limit"] - group_exposure,
    }
    return {OBLIGOR_RISK: pd.DataFrame(borrowers)}


ANALYSIS = Analysis(
    "obligor_risk", version=2, compute=compute, writes=(OBLIGOR_RISK,), needs=(LOANS, CONCENTRATION)
)
