"""The parameters of each pair's three models, and where each came from."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import pandas as pd

from ...models.market.curves import DAYS_PER_YEAR
from ...models.options.pricing import price
from ...settings.messages import Message
from ...warehouse.datasets import LOANS
from ...warehouse.tables.mismatch import MISMATCH_PARAMETERS
from ..engine.batches import Batches
from ..engine.checks import warn
from ..engine.nodes import analysis
from ..state.book.pair_books import PairBook
from ..state.book.pair_models import PairModels
from ..state.book.pairs import DefaultedPairs, PairBooks
from ..state.market.curves import Curves
from ..state.market.incomes import Incomes
from ..state.market.today import Market

# As a share of spot, for a one-year call 60% out of the money.
_RISKLESS_BELOW = 1e-4
_INFLATIONARY_GAP = 0.05


@analysis(version=3, writes=MISMATCH_PARAMETERS, needs=[LOANS])
def mismatch_parameters(
    performing: Batches[PairBooks],
    defaulted: Batches[DefaultedPairs],
    incomes: Incomes,
    models: PairModels,
    market: Market,
    curves: Curves,
) -> pd.DataFrame:
    terms = sorted(performing.union(_longest_terms) | defaulted.union(_longest_terms))
    # Before anything can be skipped: a missing curve refuses the run.
    for base, quote, days in terms:
        for currency in (base, quote):
            market.required_curve(currency, "mismatched loans")
            curves.warn_if_stretched(currency, days)
    pairs = sorted({(base, quote) for base, quote, _ in terms})
    if not incomes.exists:
        _warn_of_unindexed_strikes(market, [base for base, quote in pairs if quote == market.local])
    return pd.DataFrame([row for pair in pairs for row in _rows(models, *pair)])


def _longest_terms(pairs: list[PairBook]) -> list[tuple[str, str, int]]:
    return [(it.base, it.quote, round(it.whole.most_years * DAYS_PER_YEAR)) for it in pairs]


def _warn_of_unindexed_strikes(market: Market, currencies: list[str]) -> None:
    """High local rates mean inflation, which raises the forward and should raise incomes too."""
    for currency in currencies:
        curves = (market.required_curve(it, "mismatched loans") for it in (market.local, currency))
        local, foreign = (float(curve.at(DAYS_PER_YEAR)) for curve in curves)
        if round(local - foreign, 9) > _INFLATIONARY_GAP:
            rates = {"local": market.local, "currency": currency, "gap": 100 * (local - foreign)}
            warn("index", Message("no_index", **rates))


def _rows(models: PairModels, base: str, quote: str) -> Iterator[dict[str, Any]]:
    chosen, fitted, headline = (
        models.of(base, quote),
        models.fitted(base, quote),
        models.settings.model,
    )
    if price(chosen[headline].model, 1.0, 1.6, 1.0, 0.0, 0.0) < _RISKLESS_BELOW:
        warn("mismatch_parameters", Message("thin_tail", model=headline, pair=f"{base}/{quote}"))
    for name, one in chosen.items():
        for parameter, value in asdict(one.model).items():
            yield {
                "base": base,
                "quote": quote,
                "model": name,
                "parameter": parameter,
                "value": float(value),
                "origin": one.volatility_origin if parameter == "volatility" else one.jumps_origin,
                "fitted": float(getattr(fitted[name], parameter)) if fitted else None,
            }
