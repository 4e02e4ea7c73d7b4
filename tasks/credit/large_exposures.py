"""The largest borrower or group, against the limits on tier 1."""

import math
from typing import NamedTuple

import numpy as np

from ...settings.messages import Message
from ...settings.sections import Settings
from ...warehouse.declarations import FRACTION
from ..engine.batches import Batches
from ..engine.checks import warn
from ..engine.nodes import Figure, Results, analysis, shared
from ..state.credit.groups import PerformingBook
from ..state.credit.terms import CreditTerms
from ..state.limits import yields_to_capital_limit
from ..state.position.capital import Capital
from ..state.position.tiers import Tiers

_ELIGIBLE = ["property", "liquid"]
_LIMITS = ("tier1_limit", "unsecured_tier1_limit")

_TO_TIER1 = Figure(
    "largest_group_to_tier1",
    "The largest group's performing exposure over tier 1, or over capital if that is not given",
    FRACTION,
)
_UNSECURED = Figure(
    "largest_unsecured_to_tier1",
    "The same, without what is lent to banks or covered by property or liquid collateral",
    FRACTION,
)


class LargestGroups(NamedTuple):
    """The most that any one group owes."""

    exposure: float
    unsecured: float


@shared(version=1)
def largest_groups(books: Batches[PerformingBook], terms: Batches[CreditTerms]) -> LargestGroups:
    return LargestGroups(*np.max(books.map(_largest, terms), axis=0).tolist())


def _largest(book: PerformingBook, terms: CreditTerms) -> LargestGroups:
    loans = terms.book.rows
    eligible = loans["covered"].where(loans["collateral_type"].isin(_ELIGIBLE), 0.0)
    unsecured = (1 - eligible).where(terms.rows["asset_class"] != "bank", 0.0)
    exposure = book.loans["exposure"].to_numpy()
    amounts = exposure, exposure * unsecured.to_numpy()[book.positions]
    return LargestGroups(*(float(np.max(book.by_group(it) / book.group_count)) for it in amounts))


class LendingLimits(NamedTuple):
    tier1: float
    """Total capital, where tier 1 is not given."""
    most: float
    """What the rules let any one group owe with no collateral. NaN with no capital."""
    lacks_tier1: bool
    """Whether a limit on tier 1 is in force, and total capital stands in for it."""


@shared(version=1)
def lending_limits(capital: Capital, tiers: Tiers, settings: Settings) -> LendingLimits:
    credit, tier1 = settings.credit, capital - tiers.outside.get("tier1", 0.0)
    shares = [
        share
        for key in _LIMITS
        if (share := getattr(credit, key)) is not None
        and not yields_to_capital_limit(settings, f"credit.{key}", tiers.outside)
    ]
    amounts = [share * tier1 for share in shares]
    if credit.legal_limit is not None:
        amounts.append(credit.legal_limit * capital)
    most = float(np.maximum(min(amounts, default=math.inf), 0))
    is_limited = bool(shares) or _TO_TIER1.name in settings.limits
    return LendingLimits(tier1, most, is_limited and "tier1" not in tiers.outside)


@analysis(version=1, writes=(_TO_TIER1, _UNSECURED))
def large_exposures(largest: LargestGroups, limits: LendingLimits) -> Results:
    if limits.lacks_tier1 and not math.isnan(limits.tier1):
        warn("tier1", Message("tier1_not_given"))
    return {
        _TO_TIER1: over(largest.exposure, limits.tier1),
        _UNSECURED: over(largest.unsecured, limits.tier1),
    }


def over(largest: float, allowed: float) -> float | None:
    if math.isnan(allowed):
        return None
    if allowed <= 0:
        return math.inf if largest else 0.0
    return largest / allowed
