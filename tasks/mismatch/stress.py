"""The mismatched book's value and loss in each scenario, under each model."""

from functools import partial
from typing import NamedTuple

import pandas as pd

from ...warehouse.tables.mismatch import (
    DEFAULTED_STRESS,
    LOAN_STRESS,
    MISMATCH_PARAMETERS,
    MISMATCH_STRESS,
)
from ..engine.batches import Batches
from ..engine.nodes import Results, analysis
from ..state.book.pair_models import MODEL_NAMES
from ..state.book.priced_book import LoanListing, PricedBook
from ..state.scenarios import Scenarios


class _Stressed(NamedTuple):
    by_loan: pd.DataFrame
    performing: pd.DataFrame
    """By scenario, model and currency."""
    defaulted: pd.DataFrame


@analysis(
    version=3, writes=(LOAN_STRESS, MISMATCH_STRESS, DEFAULTED_STRESS), needs=[MISMATCH_PARAMETERS]
)
def mismatch_stress(batches: Batches[PricedBook], scenarios: Scenarios) -> Results:
    stressed = batches.kept(partial(_stressed, scenarios))
    return {
        LOAN_STRESS: stressed.kept(lambda it: it.by_loan),
        MISMATCH_STRESS: stressed.added(lambda it: it.performing).reset_index(),
        DEFAULTED_STRESS: stressed.added(lambda it: it.defaulted).reset_index(),
    }


def _stressed(scenarios: Scenarios, book: PricedBook) -> _Stressed:
    listing, in_default = LoanListing(book.pairs), LoanListing(book.defaulted.pairs)
    by_loan, performing, defaulted, headline = [], {}, {}, book.settings.model
    for scenario, shock in scenarios.items():
        shocked = book.shocked(shock)
        for model in MODEL_NAMES:
            amounts = shocked.stressed_amounts(model, book.worth_a_table(model))
            performing[scenario, model] = listing.by_currency(amounts)
            if model == headline:
                loans = listing.by_loan(amounts).drop(columns=["obligor_id", "borrowers"])
                by_loan.append(loans.assign(scenario=scenario))
        defaulted[scenario] = in_default.by_currency(shocked.defaulted.stressed_amounts(headline))
    return _Stressed(
        pd.concat(by_loan),
        pd.concat(performing, names=["scenario", "model"]),
        pd.concat(defaulted, names=["scenario"]),
    )
