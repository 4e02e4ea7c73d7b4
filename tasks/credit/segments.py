"""The book by segment, currency and mismatch, and the shares that a credit committee follows."""

import math
from functools import partial

import numpy as np
import pandas as pd

from ...warehouse.datasets import LOANS
from ...warehouse.declarations import FRACTION
from ...warehouse.tables.credit import NOT_STATED
from ...warehouse.tables.segments import SEGMENTS
from ..engine.batches import Batches
from ..engine.nodes import Figure, Results, analysis
from ..state.book.security import collateral_worth
from ..state.credit.groups import PerformingBook
from ..state.credit.terms import CreditTerms
from ..state.market.today import Market

_DOLLARISATION, _MISMATCHED, _DEFAULTED = (
    Figure(name, f"The share of the loan book's exposure that is {what}", FRACTION)
    for name, what in (
        ("dollarisation", "in foreign currency"),
        ("mismatched_share", "mismatched, in default or not"),
        ("defaulted_share", "in default"),
    )
)
_COVERAGE = Figure(
    "default_coverage", "All provisions over the exposure in default", FRACTION, True
)


@analysis(
    version=1, writes=(SEGMENTS, _DOLLARISATION, _MISMATCHED, _DEFAULTED, _COVERAGE), needs=[LOANS]
)
def segments(
    terms: Batches[CreditTerms], performing: Batches[PerformingBook] | None, market: Market
) -> Results:
    rows = terms.added(partial(_totals, market), performing).reset_index()
    rows["pd"] /= rows["exposure"] - rows["defaulted"]
    rows["lgd"] /= rows["exposure"]
    exposure, defaulted = rows["exposure"], rows["defaulted"].sum()
    parts = {
        _DOLLARISATION: exposure[rows["is_foreign"]].sum(),
        _MISMATCHED: exposure[rows["mismatched"]].sum(),
        _DEFAULTED: defaulted,
    }
    return {
        SEGMENTS: rows,
        _COVERAGE: rows["provision"].sum() / defaulted if defaulted else math.inf,
        **{name: part / exposure.sum() if exposure.any() else None for name, part in parts.items()},
    }


def _totals(market: Market, terms: CreditTerms, performing: PerformingBook | None) -> pd.DataFrame:
    """`pd` and `lgd` are times the exposure."""
    book = terms.book.rows
    exposure, pds = book["exposure"], np.zeros(len(book))
    if performing:
        pds[performing.positions] = performing.pds
    loans = pd.DataFrame(
        {
            "segment": book["segment"].fillna(NOT_STATED),
            "currency": book["currency"],
            "mismatched": book["kind"] != "",
            "is_foreign": ~book["owes_local"],
            "exposure": exposure,
            "borrowers": book["borrowers"],
            "defaulted": exposure * book["in_default"],
            "provision": book["provision_held"],
            "collateral": collateral_worth(book, market),
            "secured": exposure * book["covered"],
            "pd": exposure * pds,
            "lgd": exposure * terms.rows["lgd"],
        }
    )
    is_counted = ~book["status"].isin(["written_off", "credit_balance"]).to_numpy()
    loans, keys = loans[is_counted], [*SEGMENTS.key, "is_foreign"]
    owners = {"row": loans.groupby(keys).ngroup(), "borrower": terms.borrower[is_counted]}
    loans["borrowers"] *= ~pd.DataFrame(owners).duplicated()
    return loans.groupby(keys).sum(skipna=False)
