"""What each scenario does to each currency."""

import pandas as pd

from ...warehouse.tables.capital_stress import SCENARIOS
from ..engine.nodes import analysis
from ..state.market.today import Market
from ..state.scenarios import ExposedCurrencies, Scenarios


@analysis(version=1, writes=SCENARIOS)
def scenarios(shocks: Scenarios, today: Market, exposed: ExposedCurrencies) -> pd.DataFrame:
    markets = {name: today.shocked(shock) for name, shock in shocks.items()}
    return pd.DataFrame(
        {
            "scenario": name,
            "currency": currency,
            "depreciation": market.move(currency),
            "spot": market.spot(currency),
            "volatility_factor": market.shock.volatility_factor,
            "rate_shift": market.shock.rate_shifts.get(currency, 0.0),
        }
        for name, market in markets.items()
        for currency in (today.local, *exposed)
    )
