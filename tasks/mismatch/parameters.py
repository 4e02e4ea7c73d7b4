"""The parameters of each pair's three models, and where each came from."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import pandas as pd

from ...models.options.pricing import price
from ...settings.messages import Message
from ...warehouse.datasets import LOANS
from ...warehouse.tables.mismatch import MISMATCH_PARAMETERS
from ..engine.checks import warn
from ..engine.nodes import analysis
from ..state.book.pair_books import PairBooks
from ..state.book.pair_models import PairModels
from ..state.market.curves import Curves
from ..state.market.today import Market

# As a share of spot, for a one-year call 60% out of the money.
_RISKLESS_BELOW = 1e-4


@analysis(version=2, writes=MISMATCH_PARAMETERS, needs=[LOANS])
def mismatch_parameters(
    pairs: PairBooks, models: PairModels, market: Market, curves: Curves
) -> pd.DataFrame:
    # Before anything can be skipped: a missing curve refuses the run.
    for book in pairs:
        for currency in (book.base, book.quote):
            market.required_curve(currency, "mismatched loans")
            curves.warn_if_stretched(currency, int(book.schedule.days_to_maturity().max()))
    return pd.DataFrame([row for book in pairs for row in _rows(models, book.base, book.quote)])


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
