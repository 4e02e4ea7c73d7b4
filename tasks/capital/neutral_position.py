"""The positions that would hold each capital ratio still, against the bank's own."""

import math

import pandas as pd

from ...models.capital.neutral import TARGETS, neutral_positions
from ...warehouse.declarations import FRACTION
from ...warehouse.tables.capital import NEUTRAL_POSITION
from ...warehouse.tables.market import POSITIONS
from ..analysis import Analysis, Figure, Skipped, Tables
from ..context import RunContext
from .balance_sheet import balance_by_currency, balance_sheet


def compute(run: RunContext) -> Tables:
    bank, actual = balance_sheet(run), run.needed(POSITIONS).set_index("currency")["net"]
    blocks = []
    for target in TARGETS:
        if (positions := neutral_positions(bank, target)) is not None:
            neutral = pd.Series(positions, balance_by_currency(run).index)[actual.index]
            rows = pd.DataFrame({"neutral": neutral, "actual": actual})
            rows.loc[run.settings.bank.currency] = bank.capital - rows.sum()
            gap = rows["actual"] - rows["neutral"]
            blocks.append(rows.assign(target=target, currency=rows.index, gap=gap))
    if not blocks:
        raise Skipped("the balance has no assets")
    return {NEUTRAL_POSITION: pd.concat(blocks, ignore_index=True)}


def _overall_share(run: RunContext, sign: int) -> float:
    position = max(sign * float(run.needed(POSITIONS)["net"].sum()), 0.0)
    if (capital := balance_sheet(run).capital) > 0:
        return position / capital
    return math.inf if position else 0.0


ANALYSIS = Analysis(
    "neutral_position",
    1,
    compute,
    writes=(NEUTRAL_POSITION,),
    needs=(POSITIONS,),
    figures=(
        Figure(
            "long_position_share",
            "The net position over all foreign currencies, if long, over capital",
            FRACTION,
            lambda run: _overall_share(run, 1),
        ),
        Figure(
            "short_position_share",
            "The net position over all foreign currencies, if short, over capital",
            FRACTION,
            lambda run: _overall_share(run, -1),
        ),
    ),
)
