"""From a quote's prices, as written, to one rate."""

import re
from decimal import Decimal

from ...settings.messages import Message

_NO_FIXING = {"", ".", "n.d.", "n/e", "nan", "none"}
_NUMBER = re.compile(r"-?[0-9]{1,15}(\.[0-9]+)?([eE][-+]?[0-9]{1,2})?")
_WIDEST_SPREAD = Decimal("1.5")
"""Beyond this ratio one side is a typing error, and the mid would look like a crisis."""


def rate_of(prices: tuple[str, ...]) -> float | None:
    """Return the one price, or the mid of buy and sell, or None while either is unpublished.

    Raises ValueError, with the reason, for prices that make no rate.
    """
    written = [price.strip() for price in prices]
    if any(price.lower() in _NO_FIXING for price in written):
        return None
    if not all(_NUMBER.fullmatch(price) for price in written):
        raise ValueError(Message("not_a_number"))
    # In decimals, so that the mid of 5.1995 and 5.2001 is 5.1998 to the last digit.
    numbers = [Decimal(price) for price in written]
    if min(numbers) <= 0:
        raise ValueError(Message("not_positive"))
    if max(numbers) > min(numbers) * _WIDEST_SPREAD:
        raise ValueError(Message("sides_too_far_apart"))
    return float(sum(numbers) / len(numbers))
