"""Concentration of the performing book by each dimension, and the single-borrower limits."""

import math

import numpy as np
import pandas as pd

from ...models.credit.concentration import (
    borrowers_holding,
    default_correlation,
    herfindahl,
    largest_share,
    least_capital_ratio,
)
from ...settings import sections
from ...warehouse.declarations import FRACTION
from ...warehouse.tables.credit import CONCENTRATION, NOT_STATED
from ..engine.nodes import Figure, Results, analysis
from ..state.credit.groups import PerformingBook
from ..state.position.capital import Capital

_DIMENSIONS = ("sector", "region", "segment", "currency")
_BULK = 0.6

_TO_CAPITAL = Figure(
    "largest_group_to_capital", "The largest group's performing exposure over capital", FRACTION
)
_TO_LIMIT = Figure(
    "largest_group_to_limit", "The largest group's exposure over the book's obligor_limit", FRACTION
)


@analysis(version=2, writes=(CONCENTRATION, _TO_CAPITAL, _TO_LIMIT))
def concentration(book: PerformingBook, capital: Capital, credit: sections.Credit) -> Results:
    """With no capital stated, every limit is null."""
    loans = book.loans
    cuts = {"book": pd.Series("all", loans.index)} | {name: loans[name] for name in _DIMENSIONS}
    buckets = pd.concat(_buckets(book, names).assign(dimension=cut) for cut, names in cuts.items())
    total = loans["exposure"].sum()
    rows = pd.concat(_with_limits(buckets, total, capital, credit, it) for it in credit.confidence)
    largest, limit = book_row(rows)[["largest_exposure", "obligor_limit"]]
    return {
        CONCENTRATION: rows,
        _TO_CAPITAL: _over(largest, capital),
        _TO_LIMIT: _over(largest, limit),
    }


def book_row(rows: pd.DataFrame) -> pd.Series:
    """Return the row of the whole book at the lowest confidence."""
    return rows[rows["dimension"] == "book"].sort_values("confidence").iloc[0]


def _buckets(book: PerformingBook, names: pd.Series) -> pd.DataFrame:
    exposure, net = (book.loans[name].to_numpy() for name in ("exposure", "net_exposure"))
    at_risk = np.where(exposure > 0, exposure * book.pds, 0)
    rows = []
    for bucket, inside in names.groupby(names.fillna(NOT_STATED)).indices.items():
        member, groups = pd.factorize(book.group[inside])
        owed, count = np.bincount(member, exposure[inside]).astype(float), book.group_count[groups]
        size, index = owed.sum(), herfindahl(owed, count)
        rows.append(
            {
                "bucket": bucket,
                "exposure": size,
                "borrowers": count[owed > 0].sum(),
                "largest_exposure": np.max(owed / count),
                "herfindahl": index,
                "effective_borrowers": 1 / index,
                "borrowers_to_60": borrowers_holding(owed, _BULK, count),
                "pd": np.minimum(at_risk[inside].sum() / size, 1) if size else math.nan,
                "lgd": net[inside].sum() / size if size else math.nan,
            }
        )
    return pd.DataFrame(rows)


def _with_limits(
    buckets: pd.DataFrame, total: float, capital: float, credit: sections.Credit, confidence: float
) -> pd.DataFrame:
    size, index, p, lgd = (buckets[n].to_numpy() for n in ("exposure", "herfindahl", "pd", "lgd"))
    ratio = capital / total if total else math.nan
    correlation = default_correlation(p, credit.asset_correlation)

    limit = size * largest_share(ratio, p, confidence, lgd, correlation)
    if credit.legal_limit is not None:
        limit = np.minimum(limit, credit.legal_limit * np.maximum(capital, 0))
    return buckets.assign(
        confidence=confidence,
        min_capital_ratio=least_capital_ratio(index, p, confidence, lgd, correlation),
        obligor_limit=limit,
        min_capital_ratio_independent=least_capital_ratio(index, p, confidence),
        obligor_limit_independent=size * largest_share(ratio, p, confidence),
    )


def _over(largest: float, allowed: float) -> float | None:
    if math.isnan(allowed):
        return None
    if allowed <= 0:
        return math.inf if largest else 0.0
    return largest / allowed
