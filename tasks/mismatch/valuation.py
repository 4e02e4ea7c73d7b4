"""The mismatched book today: loan by loan, under each model, and against what is held for it."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ...settings import sections
from ...warehouse.declarations import LOCAL_MONEY
from ...warehouse.tables.mismatch import (
    LOAN_MISMATCH,
    MISMATCH,
    MISMATCH_PROVISIONS,
    MISMATCH_TOLERANCES,
    TERMS,
    TOLERANCE_SOURCES,
)
from ..engine.inputs import BalanceInput
from ..engine.nodes import Figure, Results, analysis
from ..engine.workers import Workers
from ..state.book.loan_values import value_and_delta, valued_loans
from ..state.book.pair_models import MODEL_NAMES
from ..state.book.priced_book import PricedBatches, PricedBook

_VALUE = Figure("mismatch_value", "The value of the mismatch under the headline model", LOCAL_MONEY)
_TABLES = (LOAN_MISMATCH, MISMATCH, MISMATCH_PROVISIONS, MISMATCH_TOLERANCES)
_TERM_ENDS_IN_YEARS = (0.25, 0.5, 1, 3, 5)


@analysis(version=3, writes=(*_TABLES, _VALUE))
def mismatch(
    batches: PricedBatches,
    balance: BalanceInput,
    settings: sections.Mismatch,
    bank: sections.Bank,
    workers: Workers,
) -> Results:
    if not batches[0].pairs:
        return {_VALUE: 0.0, **{table: pd.DataFrame(columns=table.names) for table in _TABLES}}
    loans = pd.concat(workers.map(_valued, batches)).rename(columns={"borrowers": "loans"})
    by_model = []
    for model in MODEL_NAMES:
        rows = loans
        if model != settings.model:
            values = pd.concat(workers.map(partial(_revalued, model), batches))
            rows = loans.assign(value=values["value"], delta_ccy=values["delta_ccy"])
        groups = rows.groupby(list(MISMATCH.key[1:]), dropna=False, as_index=False)
        totals = groups[["loans", "exposure", "value", "provision", "delta_ccy"]].sum()
        by_model.append(totals.assign(model=model))
    ranges = pd.DataFrame(workers.map(_assumed_range, batches)).sum()
    return {
        LOAN_MISMATCH: loans.sort_index()[LOAN_MISMATCH.names],
        MISMATCH: pd.concat(by_model),
        MISMATCH_PROVISIONS: _against_provisions(loans, balance.rows, settings, bank.minimum_ratio),
        MISMATCH_TOLERANCES: _by_source(loans, pd.Timestamp(batches[0].market.as_of), ranges),
        _VALUE: loans["value"].sum(),
    }


def _valued(batch: PricedBook) -> pd.DataFrame:
    return pd.concat([valued_loans(batch, pair, batch.settings.model) for pair in batch.pairs])


def _revalued(model: str, batch: PricedBook) -> pd.DataFrame:
    least = batch.worth_a_table(model)
    return pd.concat([value_and_delta(batch, pair, model, least) for pair in batch.pairs])


def _assumed_range(batch: PricedBook) -> dict[str, float]:
    """Value the loans with no known tolerance as if all had the highest, or the lowest, assumed."""
    tolerances, model = batch.settings.assumed_tolerances, batch.settings.model
    chosen = [(pair, pair.rows["tolerance_source"] == "assumed") for pair in batch.pairs]
    pairs = [pair.where(is_assumed) for pair, is_assumed in chosen if is_assumed.any()]

    def value(tolerance: float) -> float:
        assuming = (replace(pair, assumed_tolerances=[tolerance]) for pair in pairs)
        return sum(value_and_delta(batch, pair, model)["value"].sum() for pair in assuming)

    return {"value_low": value(max(tolerances)), "value_high": value(min(tolerances))}


def _against_provisions(
    loans: pd.DataFrame, balance: pd.DataFrame, settings: sections.Mismatch, minimum_ratio: float
) -> pd.DataFrame:
    weights = balance.set_index("currency")["risk_weight"]
    weight = loans["currency"].map(weights).astype(float).fillna(1.0)
    if (foreign_weight := settings.foreign_loan_weight) is not None:
        weight = weight.where(loans["owes_local"], foreign_weight)
    loans = loans.assign(
        term=np.searchsorted(_TERM_ENDS_IN_YEARS, loans["years"]),
        required_capital=minimum_ratio * weight * loans["exposure"],
    )
    totals = loans.groupby(["rating", "term"], as_index=False).sum(numeric_only=True)
    return totals.assign(
        term=[TERMS[at] for at in totals["term"]],
        shortfall=totals["value"] - totals["provision"],
        total_shortfall=totals["total_loss"] - totals["provision"] - totals["required_capital"],
    )


def _by_source(loans: pd.DataFrame, today: pd.Timestamp, assumed_range: pd.Series) -> pd.DataFrame:
    is_old = loans["anchor"] < today - pd.DateOffset(years=1)
    loans = loans.assign(
        inferred_anchor=loans["exposure"] * loans["anchor_is_inferred"],
        old_anchor=loans["exposure"] * is_old,
        assumed_bullets=loans["exposure"] * loans["assumed"].str.contains("bullet"),
    )
    totals = loans.groupby("tolerance_source").sum(numeric_only=True)
    totals = totals.loc[[source for source in TOLERANCE_SOURCES if source in totals.index]]
    for end, value in assumed_range.items():
        totals[end] = totals["value"].mask(totals.index == "assumed", value)
    share = (totals["exposure"] / totals["exposure"].sum()).fillna(0.0)
    return totals.assign(share=share).reset_index()
