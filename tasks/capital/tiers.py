"""Each tier of capital against its minimum and the buffers, as reported."""

import pandas as pd

from ...models.capital.ratio import surpluses
from ...warehouse.datasets import BALANCE
from ...warehouse.declarations import FRACTION, LOCAL_MONEY
from ...warehouse.tables.capital_stress import CAPITAL_TIERS
from ..engine.nodes import Figure, Results, analysis
from ..state.position.accounts import Accounts

_TIER1, _CET1 = (
    Figure(f"{tier}_ratio_reported", f"The ratio of {name} as the bank sees it", FRACTION, True)
    for tier, name in (("tier1", "tier 1"), ("cet1", "common equity tier 1"))
)
_SURPLUS = Figure(
    "buffer_surplus",
    "The least that any tier holds today above its minimum and the buffers",
    LOCAL_MONEY,
    higher_is_safer=True,
)


@analysis(version=1, writes=(CAPITAL_TIERS, _TIER1, _CET1, _SURPLUS), needs=[BALANCE])
def capital_tiers(accounts: Accounts) -> Results:
    today, bank = accounts.ratios(), accounts.market.bank
    amounts = {"capital": today.capital, **accounts.sheet.tiers}
    buffered = bank.minimums(with_buffers=True)
    surplus = surpluses(amounts, today.rwa, buffered)
    columns = {
        "amount": amounts,
        "ratio": {"capital": today.ratio, "tier1": today.tier1_ratio, "cet1": today.cet1_ratio},
        "minimum": bank.minimums(),
        "with_buffers": buffered,
        "surplus": surplus,
    }
    rows = pd.DataFrame(columns, index=list(amounts), dtype=float)
    return {
        CAPITAL_TIERS: rows.reset_index(names="tier"),
        _TIER1: today.tier1_ratio,
        _CET1: today.cet1_ratio,
        _SURPLUS: min(surplus.values()),
    }
