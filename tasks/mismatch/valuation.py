"""The mismatched book today: loan by loan, under each model, and against what is held for it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...models.options.pricing import WORTH_A_TABLE
from ...warehouse.datasets import BALANCE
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
from ..analysis import Analysis, Figure, Tables
from ..context import RunContext, once_a_run
from .loan_values import value_and_delta, valued_loans
from .pair_books import QUICK_TABLE, PairBook, pair_books
from .parameters import MODEL_NAMES

_WRITES = (LOAN_MISMATCH, MISMATCH, MISMATCH_PROVISIONS, MISMATCH_TOLERANCES)
_TERM_ENDS_IN_YEARS = (0.25, 0.5, 1, 3, 5)


@once_a_run
def book_parts(run: RunContext) -> list[list[PairBook]]:
    """Split the mismatched loans for `run.map`. Without a cluster, or if few, they are one part."""
    books = pair_books(run)
    if len(run.partitions(sum(len(book.rows) for book in books))) < 2:
        return [books]
    return [
        [book.where(pd.Series(book.rows.index.isin(book.rows.index[rows])))]
        for book in books
        for rows in run.partitions(len(book.rows))
    ]


def worth_a_table(run: RunContext, model: str) -> int:
    """Return how many options are worth a price table under this model."""
    return WORTH_A_TABLE if model == run.settings.mismatch.model else QUICK_TABLE


def _valued(run: RunContext, books: list[PairBook]) -> pd.DataFrame:
    return pd.concat([valued_loans(run, book, run.settings.mismatch.model) for book in books])


def _revalued(run: RunContext, part: tuple[str, list[PairBook]]) -> pd.DataFrame:
    model, books = part
    return pd.concat(
        [value_and_delta(run, book, model, worth_a_table(run, model)) for book in books]
    )


def _compute(run: RunContext) -> Tables:
    if not pair_books(run):
        return {table: pd.DataFrame(columns=table.names) for table in _WRITES}
    loans = pd.concat(run.map(_valued, book_parts(run))).assign(loans=1)
    return {
        LOAN_MISMATCH: loans.sort_index()[LOAN_MISMATCH.names],
        MISMATCH: pd.concat([_under_model(run, loans, model) for model in MODEL_NAMES]),
        MISMATCH_PROVISIONS: _against_provisions(run, loans),
        MISMATCH_TOLERANCES: _by_source(run, loans),
    }


def _under_model(run: RunContext, loans: pd.DataFrame, model: str) -> pd.DataFrame:
    if model != run.settings.mismatch.model:
        values = pd.concat(run.map(_revalued, [(model, books) for books in book_parts(run)]))
        loans = loans.assign(value=values["value"], delta_ccy=values["delta_ccy"])
    groups = loans.groupby(list(MISMATCH.key[1:]), dropna=False, as_index=False)
    return (
        groups[["loans", "exposure", "value", "provision", "delta_ccy"]].sum().assign(model=model)
    )


def _against_provisions(run: RunContext, loans: pd.DataFrame) -> pd.DataFrame:
    weights = run.rows(BALANCE).set_index("currency")["risk_weight"]
    weight = loans["currency"].map(weights).astype(float).fillna(1.0)
    if (foreign_weight := run.settings.mismatch.foreign_loan_weight) is not None:
        weight = weight.where(loans["owes_local"], foreign_weight)
    loans = loans.assign(
        term=np.searchsorted(_TERM_ENDS_IN_YEARS, loans["years"]),
        required_capital=run.settings.bank.minimum_ratio * weight * loans["exposure"],
    )
    totals = loans.groupby(["rating", "term"], as_index=False).sum(numeric_only=True)
    return totals.assign(
        term=[TERMS[at] for at in totals["term"]],
        shortfall=totals["value"] - totals["provision"],
        total_shortfall=totals["total_loss"] - totals["provision"] - totals["required_capital"],
    )


def _by_source(run: RunContext, loans: pd.DataFrame) -> pd.DataFrame:
    is_old = loans["anchor"] < pd.Timestamp(run.as_of) - pd.DateOffset(years=1)
    loans = loans.assign(
        inferred_anchor=loans["exposure"] * loans["anchor_is_inferred"],
        old_anchor=loans["exposure"] * is_old,
        assumed_bullets=loans["exposure"] * loans["assumed"].str.contains("bullet"),
    )
    totals = loans.groupby("tolerance_source").sum(numeric_only=True)
    totals = totals.loc[[source for source in TOLERANCE_SOURCES if source in totals.index]]
    tolerances = run.settings.mismatch.assumed_tolerances
    for end, tolerance in (("value_low", max(tolerances)), ("value_high", min(tolerances))):
        totals[end] = totals["value"].mask(totals.index == "assumed", _assuming(run, tolerance))
    share = (totals["exposure"] / totals["exposure"].sum()).fillna(0.0)
    return totals.assign(share=share).reset_index()


def _assuming(run: RunContext, tolerance: float) -> float:
    """Return the value of the loans with no known tolerance, if they all had this one."""
    model = run.settings.mismatch.model
    books = [replace(book, assumed_tolerances=[tolerance]) for book in _without_tolerance(run)]
    return sum(value_and_delta(run, book, model)["value"].sum() for book in books)


@once_a_run
def _without_tolerance(run: RunContext) -> list[PairBook]:
    return [
        book.where(is_assumed)
        for book in pair_books(run)
        if (is_assumed := book.rows["tolerance_source"] == "assumed").any()
    ]


ANALYSIS = Analysis(
    "mismatch",
    2,
    _compute,
    _WRITES,
    needs=(MISMATCH_PARAMETERS,),
    figures=(
        Figure(
            "mismatch_value",
            "The value of the mismatch under the headline model",
            LOCAL_MONEY,
            lambda run: float(run.needed(LOAN_MISMATCH)["value"].sum()),
        ),
    ),
)
