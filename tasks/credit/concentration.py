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
from ...warehouse.datasets import BALANCE, CAPITAL, LOANS
from ...warehouse.declarations import FRACTION
from ...warehouse.tables.credit import CONCENTRATION
from ..analysis import Analysis, Figure, Tables
from ..capital.balance_sheet import balance_sheet
from ..context import RunContext
from .groups import performing_book
from .portfolio import loan_pds

_DIMENSIONS = ("sector", "region", "segment", "currency")
_NO_BUCKET = "(none)"
_BULK = 0.6


def compute(run: RunContext) -> Tables:
    loans = performing_book(run).loans
    cuts = {"book": pd.Series("all", loans.index)} | {name: loans[name] for name in _DIMENSIONS}
    buckets = pd.concat(
        [_buckets(run, names).assign(dimension=dimension) for dimension, names in cuts.items()]
    )
    levels = run.settings.credit.confidence
    return {CONCENTRATION: pd.concat([_with_limits(run, buckets, level) for level in levels])}


def book_row(run: RunContext) -> pd.Series:
    """Return the row of the whole book at the lowest confidence."""
    rows = run.needed(CONCENTRATION)
    return rows[rows["dimension"] == "book"].sort_values("confidence").iloc[0]


def _capital(run: RunContext) -> float:
    """NaN when nothing states it, which leaves every limit null."""
    if run.has(BALANCE):
        return balance_sheet(run).capital
    return float(run.rows(CAPITAL)["capital"].sum(min_count=1))


def _buckets(run: RunContext, names: pd.Series) -> pd.DataFrame:
    book = performing_book(run)
    exposure, net = (book.loans[name].to_numpy() for name in ("exposure", "net_exposure"))
    at_risk = np.where(exposure > 0, exposure * loan_pds(run), 0)
    rows = []
    for bucket, inside in names.groupby(names.fillna(_NO_BUCKET)).indices.items():
        owed = np.bincount(pd.factorize(book.group[inside])[0], exposure[inside]).astype(float)
        size, index = owed.sum(), herfindahl(owed)
        rows.append(
            {
                "bucket": bucket,
                "exposure": size,
                "borrowers": np.count_nonzero(owed),
                "largest_exposure": owed.max(),
                "herfindahl": index,
                "effective_borrowers": 1 / index,
                "borrowers_to_60": borrowers_holding(owed, _BULK),
                "pd": np.minimum(at_risk[inside].sum() / size, 1) if size else math.nan,
                "lgd": net[inside].sum() / size if size else math.nan,
            }
        )
    return pd.DataFrame(rows)


def _with_limits(run: RunContext, buckets: pd.DataFrame, confidence: float) -> pd.DataFrame:
    credit, capital = run.settings.credit, _capital(run)
    size, index, p, lgd = (buckets[n].to_numpy() for n in ("exposure", "herfindahl", "pd", "lgd"))
    total = performing_book(run).loans["exposure"].sum()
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


def _largest_over(run: RunContext, allowed: float) -> float | None:
    if math.isnan(allowed):
        return None
    largest = float(book_row(run)["largest_exposure"])
    if allowed > 0:
        return largest / allowed
    return math.inf if largest else 0.0


ANALYSIS = Analysis(
    "concentration",
    version=1,
    compute=compute,
    writes=(CONCENTRATION,),
    needs=(LOANS,),
    figures=(
        Figure(
            "largest_group_to_capital",
            "The largest group's performing exposure over capital",
            FRACTION,
            lambda run: _largest_over(run, _capital(run)),
        ),
        Figure(
            "largest_group_to_limit",
            "The largest group's exposure over the book's obligor_limit",
            FRACTION,
            lambda run: _largest_over(run, book_row(run)["obligor_limit"]),
        ),
    ),
)
