"""The mismatched book today: loan by loan, under each model, and against what is held for it."""

from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from ...settings import sections
from ...warehouse.declarations import LOCAL_MONEY
from ...warehouse.tables.mismatch import (
    LOAN_MISMATCH,
    MISMATCH,
    MISMATCH_PARAMETERS,
    MISMATCH_PROVISIONS,
    MISMATCH_TOLERANCES,
    TERMS,
    TOLERANCE_SOURCES,
)
from ..engine.batches import Batches
from ..engine.inputs import BalanceInput
from ..engine.nodes import Figure, Results, analysis
from ..state.book.loan_values import value_and_delta, valued_loans
from ..state.book.pair_models import MODEL_NAMES
from ..state.book.priced_book import PricedBook

_VALUE = Figure("mismatch_value", "The value of the mismatch under the headline model", LOCAL_MONEY)
_TABLES = (LOAN_MISMATCH, MISMATCH, MISMATCH_PROVISIONS, MISMATCH_TOLERANCES)
_TERM_ENDS_IN_YEARS = (0.25, 0.5, 1, 3, 5)


@analysis(version=3, writes=(*_TABLES, _VALUE), needs=[MISMATCH_PARAMETERS])
def mismatch(
    batches: Batches[PricedBook],
    as_of: date,
    balance: BalanceInput,
    settings: sections.Mismatch,
    bank: sections.Bank,
) -> Results:
    if (loans := batches.kept(_valued)).is_empty:
        return {_VALUE: 0.0, **{table: pd.DataFrame(columns=table.names) for table in _TABLES}}
    weights = balance.rows.set_index("currency")["risk_weight"]
    by_term = loans.added(partial(_by_term, weights, settings, bank.minimum_ratio)).reset_index()
    by_source = loans.added(partial(_by_source, pd.Timestamp(as_of)))
    return {
        LOAN_MISMATCH: loans,
        MISMATCH: loans.added(_by_model, batches).reset_index(),
        MISMATCH_PROVISIONS: _against_provisions(by_term),
        MISMATCH_TOLERANCES: _with_range(by_source, batches.added(_assumed_range)),
        _VALUE: by_source["value"].sum(),
    }


def _valued(batch: PricedBook) -> pd.DataFrame | None:
    if not batch.pairs:
        return None
    loans = pd.concat([valued_loans(batch, pair, batch.settings.model) for pair in batch.pairs])
    return loans.rename(columns={"borrowers": "loans"}).sort_index()


def _by_model(loans: pd.DataFrame, batch: PricedBook) -> pd.DataFrame:
    totals = {}
    for model in MODEL_NAMES:
        rows, least = loans, batch.worth_a_table(model)
        if model != batch.settings.model:
            values = pd.concat([value_and_delta(batch, it, model, least) for it in batch.pairs])
            rows = loans.assign(value=values["value"], delta_ccy=values["delta_ccy"])
        groups = rows.groupby(list(MISMATCH.key[1:]), dropna=False)
        totals[model] = groups[["loans", "exposure", "value", "provision", "delta_ccy"]].sum()
    return pd.concat(totals, names=["model"])


def _assumed_range(batch: PricedBook) -> pd.Series:
    """Value the loans with no known tolerance as if all had the highest, or the lowest, assumed."""
    tolerances, model = batch.settings.assumed_tolerances, batch.settings.model
    chosen = [(pair, pair.rows["tolerance_source"] == "assumed") for pair in batch.pairs]
    pairs = [pair.where(is_assumed) for pair, is_assumed in chosen if is_assumed.any()]

    def value(tolerance: float) -> float:
        assuming = (replace(pair, assumed_tolerances=[tolerance]) for pair in pairs)
        return sum(value_and_delta(batch, pair, model)["value"].sum() for pair in assuming)

    return pd.Series({"value_low": value(max(tolerances)), "value_high": value(min(tolerances))})


def _by_term(
    weights: pd.Series, settings: sections.Mismatch, minimum_ratio: float, loans: pd.DataFrame
) -> pd.DataFrame:
    weight = loans["currency"].map(weights).astype(float).fillna(1.0)
    if (foreign_weight := settings.foreign_loan_weight) is not None:
        weight = weight.where(loans["owes_local"], foreign_weight)
    loans = loans.assign(
        term=np.searchsorted(_TERM_ENDS_IN_YEARS, loans["years"]),
        required_capital=minimum_ratio * weight * loans["exposure"],
    )
    return loans.groupby(["rating", "term"]).sum(numeric_only=True)


def _against_provisions(totals: pd.DataFrame) -> pd.DataFrame:
    return totals.assign(
        term=[TERMS[at] for at in totals["term"]],
        shortfall=totals["value"] - totals["provision"],
        total_shortfall=totals["total_loss"] - totals["provision"] - totals["required_capital"],
    )


def _by_source(today: pd.Timestamp, loans: pd.DataFrame) -> pd.DataFrame:
    is_old = loans["anchor"] < today - pd.DateOffset(years=1)
    loans = loans.assign(
        inferred_anchor=loans["exposure"] * loans["anchor_is_inferred"],
        old_anchor=loans["exposure"] * is_old,
        assumed_bullets=loans["exposure"] * loans["assumed"].str.contains("bullet"),
    )
    return loans.groupby("tolerance_source").sum(numeric_only=True)


def _with_range(totals: pd.DataFrame, assumed_range: pd.Series) -> pd.DataFrame:
    totals = totals.loc[[source for source in TOLERANCE_SOURCES if source in totals.index]]
    for end, value in assumed_range.items():
        totals[end] = totals["value"].mask(totals.index == "assumed", value)
    share = (totals["exposure"] / totals["exposure"].sum()).fillna(0.0)
    return totals.assign(share=share).reset_index()
