"""The net position over all foreign currencies, as the limits on it count it."""

from typing import NamedTuple

from ....settings import sections
from ...engine.nodes import shared
from .holdings import Position
from .valuation import Valuer


class OverallPosition(NamedTuple):
    net: float
    """In local money; long is positive."""
    is_notional: bool


@shared(version=1)
def overall_position(position: Position, rules: sections.Capital) -> OverallPosition:
    portfolio = position.today.portfolio
    if rules.position == "delta":
        return OverallPosition(float(portfolio.exposures.sum()), is_notional=False)
    return OverallPosition(float(portfolio.linear.sum()) + _discount(position), is_notional=True)


def _discount(position: Position) -> float:
    """Return what live forwards' foreign legs would add at their notional, over their value."""
    trades, market = position.trades_on(position.as_of), position.prices.today
    claims = Valuer(position.prices, position.as_of).claims(trades)
    forwards = trades.notional * (claims.is_live & ~trades.is_option)
    gaps = trades.by_currency(
        forwards * (1 - claims.in_currency), forwards * (-trades.strike - claims.in_counter)
    )
    return sum(gap * market.spot(it) for it, gap in gaps.items() if market.bank.is_foreign(it))
