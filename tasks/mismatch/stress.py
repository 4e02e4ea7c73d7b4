"""The mismatched book's value and loss in each scenario, under each model."""

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ...warehouse.tables.mismatch import DEFAULTED_STRESS, LOAN_STRESS, MISMATCH_STRESS
from ..engine.nodes import Results, analysis
from ..engine.workers import Workers
from ..state.book.pair_models import MODEL_NAMES
from ..state.book.priced_book import LoanListing, PricedBatches, PricedBook
from ..state.scenarios import Scenarios


@analysis(version=3, writes=(LOAN_STRESS, MISMATCH_STRESS, DEFAULTED_STRESS))
def mismatch_stress(
    batches: PricedBatches, book: PricedBook, scenarios: Scenarios, workers: Workers
) -> Results:
    listing = LoanListing([pair for batch in batches for pair in batch.pairs])
    in_default, headline = LoanListing(book.defaulted.pairs), book.settings.model
    by_loan, by_currency, defaulted = [], [], []
    for scenario, shock in scenarios.items():
        parts = workers.map(_under_each_model, [batch.shocked(shock) for batch in batches])
        for model in MODEL_NAMES:
            amounts = np.hstack([part[model] for part in parts])
            by_currency.append(listing.by_currency(amounts).assign(scenario=scenario, model=model))
            if model == headline:
                loans = listing.by_loan(amounts).drop(columns=["obligor_id", "borrowers"])
                by_loan.append(loans.assign(scenario=scenario))
        amounts = book.defaulted.shocked(shock).stressed_amounts(headline)
        defaulted.append(in_default.by_currency(amounts).assign(scenario=scenario))
    return {
        LOAN_STRESS: pd.concat(by_loan),
        MISMATCH_STRESS: pd.concat(by_currency).reset_index(),
        DEFAULTED_STRESS: pd.concat(defaulted).reset_index(),
    }


def _under_each_model(batch: PricedBook) -> dict[str, Floats]:
    return {name: batch.stressed_amounts(name, batch.worth_a_table(name)) for name in MODEL_NAMES}
