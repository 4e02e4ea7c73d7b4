"""Whether each currency's returns in the window look normal and stationary."""

import pandas as pd

from ...models.volatility.diagnostics import diagnose
from ...warehouse.tables.volatility import SERIES_DIAGNOSTICS, VOLATILITY
from ..analysis import Analysis, Tables
from ..context import RunContext
from .returns import measured_currencies, shared_returns


def compute(run: RunContext) -> Tables:
    window = run.settings.market.window
    rows = [
        {"currency": currency, "observations": window} | diagnose(returns[-window:])._asdict()
        for currency in measured_currencies(run)
        if len(returns := shared_returns(run, (currency,)).values[:, 0]) >= window
    ]
    return {SERIES_DIAGNOSTICS: pd.DataFrame(rows)}


ANALYSIS = Analysis(
    "series_diagnostics", 1, compute, writes=(SERIES_DIAGNOSTICS,), needs=(VOLATILITY,)
)
