"""The provision tables: a rate for each rating, credit type and part of a loan."""

from typing import Any

from .sections import Settings

UNCOVERED, CASH = "uncovered", "cash"
PARTS = (UNCOVERED, "property", "liquid", "other", CASH)
"""The parts of a loan, by what covers each."""


def provision_rate(settings: Settings, rating: str, credit_type: str, part: str) -> float | None:
    """Return the share of one part of a loan that must be provisioned, if its rating has a rate.

    Collateral never raises the rate, and leaves it as it is where its table has no entry.
    """
    tables = settings.provisions
    by_type = dict[Any, float](tables.by_type.get(rating, {}))
    uncovered = by_type.get(credit_type, settings.credit.provision_rates.get(rating))
    if uncovered is None:
        return None
    if part == CASH:
        return min(uncovered, tables.cash)
    if part == UNCOVERED or credit_type in tables.unsecured_types:
        return uncovered
    return min(uncovered, getattr(tables, part).get(rating, uncovered))
