"""Which loans a scenario's downgrades reach."""

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ..state.book.classification import PUT_KINDS
from ..state.market.today import Market

_ROUNDING = 1e-12


def exposed_shares(loans: pd.DataFrame, today: Market, shocked: Market) -> Floats:
    """Return the share of each loan that is exposed to a shock.

    The bank's own `exposed` flag makes it all or none. Without one it is the unhedged share of a
    mismatched loan that the shock hurts, in default or not.
    """
    is_hurt = (loans["kind"] != "").to_numpy(copy=True)
    pairs = loans[["kind", "risk_currency", "quote"]][is_hurt]
    risk, quote = (
        shocked.spots(pairs[name]) / today.spots(pairs[name]) for name in ("risk_currency", "quote")
    )
    harm = np.where(pairs["kind"].isin(PUT_KINDS), quote / risk, risk / quote)
    is_hurt[np.flatnonzero(is_hurt)] = harm > 1 + _ROUNDING
    unhedged = is_hurt * (1 - loans["hedged_share"].fillna(0).to_numpy())
    return np.where(loans["exposed"].isna(), unhedged, loans["exposed"].eq(True))
