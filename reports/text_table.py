"""Tables for a terminal."""

from collections.abc import Sequence
from decimal import Decimal


def aligned(
    rows: Sequence[Sequence[str]], left: int = 1, right: Sequence[bool] | None = None
) -> list[str]:
    """Return rows as lines, flush `right` where it says so, or else after the `left` columns."""
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    right = right or [at >= left for at in range(len(widths))]
    return [
        "  ".join(
            cell.rjust(width) if is_right else cell.ljust(width)
            for cell, width, is_right in zip(row, widths, right, strict=True)
        ).rstrip()
        for row in rows
    ]


def printable(text: str) -> str:
    """Spell out control characters, so that a bank's text cannot drive the terminal."""
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)


def percent(fraction: float | None, decimals: int = 2) -> str:
    return "n/a" if fraction is None else f"{fraction:z.{decimals}%}"


def price(rate: float) -> str:
    """Write an exchange rate to six digits, and never with an exponent."""
    return f"{rate:,.0f}" if rate >= 1e5 else f"{Decimal(f'{rate:.6g}'):,f}"


def whole(amount: float) -> str:
    return f"{round(amount):,}"
