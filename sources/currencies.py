"""Currencies as files name them, and which way up their pairs are quoted."""

import re
from functools import cache

from ..settings.currencies import CURRENCY_PATTERN, INDEXED_UNITS
from .vocabulary import key, meanings, mentioned, vocabulary

_QUOTED_FIRST = ("XAU", "EUR", "GBP", "AUD", "NZD", "USD", "CAD", "CHF")
"""The market writes a pair with the earlier of these as its base."""
_SIGNS = {"S/": "PEN", "S/.": "PEN", "GS.": "PYG", "₲": "PYG", "₡": "CRC"}
"""Those that are no longer themselves without their punctuation."""


@cache
def known_codes() -> frozenset[str]:
    units = (unit for units in INDEXED_UNITS.values() for unit in units)
    return frozenset([*vocabulary()["codes"]["iso"].split(), *units])


def known_currency(text: str) -> str | None:
    """Return the code of a text that is wholly a real currency's code, symbol or name."""
    code = re.sub(r"^([A-Z]{3}):\D+$", r"\1", text.strip()).upper()  # SDMX's "PEN: Sol"
    if code in _SIGNS:
        return _SIGNS[code]
    return code if code in known_codes() else meanings("currencies").get(key(text))


def currency_in_cell(text: str) -> str | None:
    """Read a cell that must hold a currency, where a code that we do not know is still a code."""
    numbered = meanings("currency_numbers").get(text.lstrip("0")) if text.isdigit() else None
    unknown = text.upper() if re.fullmatch(CURRENCY_PATTERN, text.upper()) else None
    return numbered or known_currency(text) or unknown


def currencies_in(text: str) -> list[str]:
    """Return the currencies that a header mentions."""
    if whole := known_currency(text):
        return [whole]
    codes = re.findall(r"(?<![A-Za-z])[A-Z]{3}(?![A-Za-z])", text)
    named = [code for code in codes if code in known_codes()] + mentioned("currencies", text)
    return list(dict.fromkeys(named))


def pair_in(text: str) -> tuple[str, str] | None:
    """Return the base and quote of `USD/UYU`, `USDUYU`, `usd_uyu` or `UYU per USD`."""
    if ticker := re.fullmatch(r"([A-Z]{3})=X", text):
        text = f"USD{ticker[1]}"  # Yahoo leaves the dollar out
    if priced := re.fullmatch(r"(.+?)[ _](?:per|por)[ _](.+)", text, re.IGNORECASE):
        quotes, bases = map(currencies_in, priced.groups())
        if len(quotes) == len(bases) == 1 and quotes != bases:
            return bases[0], quotes[0]
    for base, quote in re.findall(
        r"(?<![A-Z])(?=([A-Z]{3}) ?[-/_. ]? ?([A-Z]{3})\b)", text.upper().removeprefix("FX")
    ):
        if base != quote and {base, quote} <= known_codes():
            return base, quote
    return None


def usual_side(base: str, quote: str) -> int:
    """Return 1 if a pair is known to trade well above one, -1 if well below, and else 0."""
    dear, cheap = (vocabulary()["codes"][group].split() for group in ("dear", "cheap"))
    return (base in dear and quote in cheap) - (base in cheap and quote in dear)


def looks_upside_down(base: str, quote: str, rate: float) -> bool:
    side = usual_side(base, quote)
    return bool((side > 0 and rate < 0.6) or (side < 0 and rate > 1 / 0.6))


def is_market_order(base: str, quote: str) -> bool:
    def rank(code: str) -> int:
        return _QUOTED_FIRST.index(code) if code in _QUOTED_FIRST else len(_QUOTED_FIRST)

    return rank(base) < rank(quote)
