"""Whether each currency's returns in the window look normal and stationary."""

import pandas as pd

from ...models.volatility.diagnostics import diagnose
from ...warehouse.tables.volatility import SERIES_DIAGNOSTICS, VOLATILITY
from ..engine.nodes import analysis
from ..state.market.returns import ReturnHistory
from .measured import MeasuredCurrencies


@analysis(version=1, writes=SERIES_DIAGNOSTICS, needs=[VOLATILITY])
def series_diagnostics(measured: MeasuredCurrencies, history: ReturnHistory) -> pd.DataFrame:
    window = history.settings.window
    rows = [
        {"currency": currency, "observations": window} | diagnose(returns[-window:])._asdict()
        for currency in measured
        if len(returns := history.of((currency,)).values[:, 0]) >= window
    ]
    return pd.DataFrame(rows)
