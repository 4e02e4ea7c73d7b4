"""Concentration of the performing book by each dimension, and the single-borrower limits."""

import math
from collections import defaultdict
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...models.arrays import Floats, Integers, floats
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
from ..engine.batches import Batches
from ..engine.nodes import Figure, Results, analysis
from ..state.credit.groups import PerformingBook
from ..state.position.capital import Capital
from .large_exposures import LendingLimits, over

_DIMENSIONS = ("book", "sector", "region", "segment", "currency")
_BULK = 0.6

_TO_CAPITAL = Figure(
    "largest_group_to_capital", "The largest group's performing exposure over capital", FRACTION
)
_TO_LIMIT = Figure(
    "largest_group_to_limit", "The largest group's exposure over the book's obligor_limit", FRACTION
)


@analysis(version=2, writes=(CONCENTRATION, _TO_CAPITAL, _TO_LIMIT))
def concentration(
    books: Batches[PerformingBook], capital: Capital, legal: LendingLimits, credit: sections.Credit
) -> Results:
    """With no capital stated, every limit is null."""
    buckets = pd.concat(_buckets(books, cut).assign(dimension=cut) for cut in _DIMENSIONS)
    total = buckets["exposure"].iat[0]
    rows = pd.concat(
        _with_limits(buckets, total, capital, legal.most, credit, it) for it in credit.confidence
    )
    largest, limit = book_row(rows)[["largest_exposure", "obligor_limit"]]
    return {
        CONCENTRATION: rows,
        _TO_CAPITAL: over(largest, capital),
        _TO_LIMIT: over(largest, limit),
    }


def book_row(rows: pd.DataFrame) -> pd.Series:
    """Return the row of the whole book at the lowest confidence."""
    return rows[rows["dimension"] == "book"].sort_values("confidence").iloc[0]


class _Bucket(NamedTuple):
    name: str
    owed: Floats
    """By group."""
    borrowers: Integers
    at_risk: float
    """Σ exposure × PD."""
    net_exposure: float


def _in_buckets(dimension: str, book: PerformingBook) -> list[_Bucket]:
    loans, buckets = book.loans, []
    names = pd.Series("all", loans.index) if dimension == "book" else loans[dimension]
    exposure, net = (loans[name].to_numpy() for name in ("exposure", "net_exposure"))
    at_risk = np.where(exposure > 0, exposure * book.pds, 0)
    for name, inside in names.groupby(names.fillna(NOT_STATED)).indices.items():
        member, groups = pd.factorize(book.group[inside])
        owed, count = floats(np.bincount(member, exposure[inside])), book.group_count[groups]
        buckets.append(_Bucket(str(name), owed, count, at_risk[inside].sum(), net[inside].sum()))
    return buckets


def _buckets(books: Batches[PerformingBook], dimension: str) -> pd.DataFrame:
    by_name, rows = defaultdict(list), []
    for part in chain(*books.map(partial(_in_buckets, dimension))):
        by_name[part.name].append(part[1:])
    for bucket, parts in sorted(by_name.items()):
        owed, count, at_risk, net = map(np.hstack, zip(*parts, strict=True))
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
                "pd": np.minimum(at_risk.sum() / size, 1) if size else math.nan,
                "lgd": net.sum() / size if size else math.nan,
            }
        )
    return pd.DataFrame(rows)


def _with_limits(
    buckets: pd.DataFrame,
    total: float,
    capital: float,
    most: float,
    credit: sections.Credit,
    confidence: float,
) -> pd.DataFrame:
    size, index, p, lgd = (buckets[n].to_numpy() for n in ("exposure", "herfindahl", "pd", "lgd"))
    ratio = capital / total if total else math.nan
    correlation = default_correlation(p, credit.asset_correlation)

    limit = np.minimum(size * largest_share(ratio, p, confidence, lgd, correlation), most)
    return buckets.assign(
        confidence=confidence,
        min_capital_ratio=least_capital_ratio(index, p, confidence, lgd, correlation),
        obligor_limit=limit,
        min_capital_ratio_independent=least_capital_ratio(index, p, confidence),
        obligor_limit_independent=size * largest_share(ratio, p, confidence),
    )
