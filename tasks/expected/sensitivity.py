"""Today's pressure, and how far pressure moves defaults."""

import pandas as pd

from ...settings import sections
from ...settings.messages import Message
from ...warehouse.datasets import FX
from ...warehouse.tables.expected import DEFAULT_SENSITIVITY, PRESSURE
from ..engine.checks import warn
from ..engine.inputs import LoansInput
from ..engine.nodes import analysis
from ..state.credit.histories import PdHistory
from ..state.expected.economy import Economy
from ..state.expected.response import DefaultResponse


@analysis(version=2, writes=PRESSURE, needs=[FX])
def pressure(
    economy: Economy, history: PdHistory, loans: LoansInput, settings: sections.Mismatch
) -> pd.DataFrame:
    if loans.exists and not economy.incomes.exists:
        warn("pressure", Message("no_past_pressure"))
    source = settings.index if economy.incomes.exists else "none"
    pressures, (first, last) = economy.pressures(history.span), history.span or (None, None)
    return pd.DataFrame(
        {
            "currency": currency,
            "pressure": pressures.today[at, 0],
            "index_source": source,
            "moves_every_pd": at == pressures.dollar,
            "usual_pressure": pressures.usual[at, 0],
            "history_start": first,
            "history_end": last,
        }
        for at, currency in enumerate(economy.currencies[1:], start=1)
        if economy.fixings.route(currency)
    )


@analysis(version=1, writes=DEFAULT_SENSITIVITY, needs=[FX])
def default_sensitivity(response: DefaultResponse) -> pd.DataFrame:
    return pd.DataFrame(
        {"term": term, "low": it.interval[0], "high": it.interval[1]} | it._asdict()
        for term, it in vars(response.fit).items()
    )
