"""The positions that would hold each capital ratio still, against the bank's own."""

import math
from typing import Annotated

import pandas as pd

from ...models.capital.neutral import TARGETS, neutral_positions
from ...settings.messages import Message
from ...warehouse.declarations import FRACTION
from ...warehouse.tables.capital import NEUTRAL_POSITION
from ...warehouse.tables.market import POSITIONS
from ..engine.nodes import Figure, Results, Skipped, analysis
from ..state.position.accounts import Accounts
from ..state.position.overall import OverallPosition

_LONG, _SHORT = (
    Figure(
        f"{side}_position_share",
        f"The net position over all currencies by capital.position, if {side}, over capital",
        FRACTION,
    )
    for side in ("long", "short")
)


@analysis(version=1, writes=(NEUTRAL_POSITION, _LONG, _SHORT))
def neutral_position(
    held: Annotated[pd.DataFrame, POSITIONS], accounts: Accounts, overall: OverallPosition
) -> Results:
    bank, actual = accounts.sheet, held.set_index("currency")["net"]
    blocks = []
    targets = {target: (bank, target) for target in TARGETS}
    targets |= {tier: (bank.of_tier(tier), "adequacy") for tier in bank.tiers}
    for target, (sheet, ratio) in targets.items():
        if (positions := neutral_positions(sheet, ratio)) is not None:
            neutral = pd.Series(positions, accounts.by_currency.index)[actual.index]
            rows = pd.DataFrame({"neutral": neutral, "actual": actual})
            rows.loc[accounts.market.local] = sheet.capital - rows.sum()
            gap = rows["actual"] - rows["neutral"]
            blocks.append(rows.assign(target=target, currency=rows.index, gap=gap))
    if not blocks:
        raise Skipped(Message("no_assets"))
    return {
        NEUTRAL_POSITION: pd.concat(blocks, ignore_index=True),
        _LONG: _share(max(overall.net, 0.0), bank.capital),
        _SHORT: _share(max(-overall.net, 0.0), bank.capital),
    }


def _share(position: float, capital: float) -> float:
    if capital > 0:
        return position / capital
    return math.inf if position else 0.0
