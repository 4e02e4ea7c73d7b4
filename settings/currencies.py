"""Currency codes, and the inflation-indexed units that count as local money."""

from collections.abc import Collection
from typing import Any

INDEXED_UNITS = {
    "ARS": ("UVA", "CER"),
    "BOB": ("UFV", "BOV"),
    "CLP": ("UF", "CLF"),
    "COP": ("UVR", "COU"),
    "MXN": ("UDI", "MXV"),
    "PEN": ("VAC",),
    "UYU": ("UI", "UYI", "UR", "UP", "UYW"),
}
_SHORT_CODES = [unit for units in INDEXED_UNITS.values() for unit in units if len(unit) < 3]
CURRENCY_PATTERN = "|".join(["[A-Z]{3}", *_SHORT_CODES])
_OUTSIDE_ISO = ("BTC", "CNH", "ETH")
_MOST_TRADED = ("USD", "EUR", "GBP", "JPY", "CHF", "CNY", "BRL", *INDEXED_UNITS)


def in_capitals(written: Any) -> Any:
    return "".join(written.split()).upper() if isinstance(written, str) else written


def refuse_unknown_currency(code: str, own: Collection[str]) -> None:
    """Raise a ValueError unless this is a currency, past or present, or one of the bank's `own`."""
    from babel.numbers import is_currency

    is_unit = any(code in units for units in INDEXED_UNITS.values())
    if code in own or code in _OUTSIDE_ISO or is_unit or is_currency(code):
        return
    swapped = [known for known in (*_MOST_TRADED, *own) if sorted(known) == sorted(code)]
    hint = f': did you mean "{swapped[0]}"?' if swapped else "."
    raise ValueError(
        f'"{code}" is not a known currency{hint} List a code of your own in bank.other_currencies'
    )
