"""What the bank's capital is made of: its tiers, and what it owes in foreign currency."""

from dataclasses import dataclass, field

from ....models.capital.charges import DOLLAR
from ....models.capital.ratio import NARROW_TIERS
from ....settings.messages import Message
from ...engine.checks import warn
from ...engine.inputs import CapitalInput
from ...engine.nodes import shared
from .holdings import Position

# The bank's own accounts may convert at a rate that is not quite the fixing.
_LEEWAY = 1.02


@dataclass(frozen=True)
class Tiers:
    """Gains and losses reach every tier, so the tiers are kept as their distance from the total."""

    outside: dict[str, float] = field(default_factory=dict)
    """For each tier that is given, the part of today's capital that is not in it."""
    foreign: dict[str, float] = field(default_factory=dict)
    """By currency, the part of tier 2 that is owed in it, in local money at today's rate."""
    revaluation: float = 0.0
    """How much that has risen since capital was stated."""


@shared(version=1)
def tiers(stated: CapitalInput, position: Position) -> Tiers:
    if stated.latest is None or stated.rows.empty:
        return Tiers()
    row = stated.rows.iloc[0].dropna()
    outside = {tier: float(row["capital"] - row[tier]) for tier in NARROW_TIERS if tier in row}
    if not (owed := float(row.get("foreign_capital", 0.0))):
        return Tiers(outside)
    currency = str(row.get("foreign_capital_currency", DOLLAR))
    then, now = (
        owed * position.prices.spot(currency, it) for it in (stated.latest, position.as_of)
    )
    if then > _LEEWAY * min(outside.values(), default=row["capital"]):
        warn("foreign_capital", Message("foreign_capital_above_tier2", currency=currency))
    balance = position.balance.rows
    if (
        len(balance)
        and owed > _LEEWAY * balance["liabilities"][balance["currency"] == currency].sum()
    ):
        warn("foreign_capital", Message("foreign_capital_above_liabilities", currency=currency))
    outside = {tier: amount + now - then for tier, amount in outside.items()}
    return Tiers(outside, {currency: now}, now - then)
