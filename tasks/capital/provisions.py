"""The provisions that the rules require of the loan book, beside those that it holds."""

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ...settings.messages import Message
from ...settings.provision_tables import CASH, PARTS, UNCOVERED, provision_rate
from ...settings.sections import Settings
from ...warehouse.declarations import LOCAL_MONEY
from ...warehouse.tables.credit import NOT_STATED
from ...warehouse.tables.provisions import PROVISION_RATES, REQUIRED_PROVISIONS
from ..engine.checks import warn
from ..engine.nodes import Figure, Results, Skipped, analysis
from .loan_parts import LoanParts

_REQUIRED = Figure("provisions_required", "The provisions that the rules require", LOCAL_MONEY)
_SHORTFALL = Figure(
    "provision_shortfall", "By how much those exceed the provisions held, if at all", LOCAL_MONEY
)


def rates_of(parts: pd.DataFrame, settings: Settings) -> Floats:
    """Return the rate of each row's `rating`, `credit_type` and `part`, or NaN."""
    keys = parts[["rating", "credit_type", "part"]].itertuples(index=False)
    return np.array([provision_rate(settings, *key) for key in keys], dtype=float)


@analysis(version=1, writes=(REQUIRED_PROVISIONS, PROVISION_RATES, _REQUIRED, _SHORTFALL))
def required_provisions(sums: LoanParts, settings: Settings) -> Results:
    if not (settings.credit.provision_rates or settings.provisions.by_type):
        raise Skipped(Message("no_provision_rates"))
    amount, part = sums["amount"], sums["part"]
    parts = sums.assign(
        exposure=amount.where(part != CASH, 0),
        covered=amount.where(~part.isin([UNCOVERED, CASH]), 0),
        cash=amount.where(part == CASH, 0),
        required=(amount * rates_of(sums, settings)).where(amount > 0, 0),
    )
    amounts = ["exposure", "covered", "cash", "required", "held"]
    rows = parts.groupby(list(REQUIRED_PROVISIONS.key))[amounts].sum(skipna=False).reset_index()
    rows = rows[rows[["exposure", "cash", "held"]].any(axis=1)]
    _warn_of_gaps(parts[amount > 0], settings)

    rated = rows[rows["required"].notna()]
    required = rated["required"].sum()
    can_compare = len(rated) and parts["with_provision"].any()
    return {
        REQUIRED_PROVISIONS: rows,
        PROVISION_RATES: _rates_in_use(parts, settings),
        _REQUIRED: required if len(rated) else None,
        _SHORTFALL: max(required - rated["held"].sum(), 0) if can_compare else None,
    }


def _warn_of_gaps(parts: pd.DataFrame, settings: Settings) -> None:
    if unrated := sorted(set(parts["rating"][parts["required"].isna()])):
        warn("provision_rates", Message("provision_rates_missing", ratings=unrated))
    tables = settings.provisions
    if (tables.by_type or tables.unsecured_types) and (parts["credit_type"] == NOT_STATED).any():
        warn("credit_type", Message("credit_type_missing"))


def _rates_in_use(parts: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Return every rating's rates, since a downgrade can take a loan to any of them."""
    # A shock may uncover a loan that is wholly covered today.
    in_use = parts[(parts["amount"] > 0) | (parts["part"] == UNCOVERED)]
    kinds = in_use[["credit_type", "part"]].drop_duplicates()
    kinds = kinds.assign(order=kinds["part"].map(PARTS.index)).sort_values(["credit_type", "order"])
    ratings = pd.DataFrame({"rating": settings.credit.ratings + settings.credit.withdrawn})
    rows = kinds.drop(columns="order").merge(ratings, how="cross")
    return rows.assign(rate=rates_of(rows, settings)).dropna()
