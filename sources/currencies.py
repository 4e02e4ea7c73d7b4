"""Currencies as files name them, and which way up their pairs are quoted."""

import re
from functools import cache

from ..settings.currencies import CURRENCY_PATTERN, INDEXED_UNITS
from .languages import currency_names
from .vocabulary import key, meanings, phrases_in, vocabulary, words

Pair = tuple[str, str]
"""A base and a quote."""
_QUOTED_FIRST = ("XAU", "EUR", "GBP", "AUD", "NZD", "USD", "CAD", "CHF")
"""The market writes a pair with the earlier of these as its base."""
_SIGNS = {"S/": "PEN", "S/.": "PEN", "GS.": "PYG", "₲": "PYG", "₡": "CRC"}
"""Those that are no longer themselves without their punctuation."""
_LOCAL_CODES = {"CLF": "UF", "COU": "UVR", "MXV": "UDI", "UYI": "UI", "UYW": "UP"}
"""What indexed units are called at home, by their ISO codes."""
_ANY_DOLLAR = "$"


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
    return numbered or known_currency(text) or unknown or currency_named(text)


def currency_named(text: str) -> str | None:
    """As `known_currency`, and also by a full name in any of the vocabulary's languages."""
    return known_currency(text) or currency_names().get("".join(words(text)))


def currencies_in(text: str) -> list[str]:
    """Return the currencies that a header mentions."""
    if whole := currency_named(text):
        return [whole]
    codes = re.findall(r"(?<![A-Za-z])[A-Z]{3}(?![A-Za-z])|(?<=\()U[PR](?=\))", text)
    named = [code for code in codes if code in known_codes()]
    named += phrases_in(re.sub(r"(?<=\d)(?=\D)|(?<=\D)(?=\d)", " ", text), _phrases())
    if _ANY_DOLLAR in named:
        # A bare "dollar" is the US one, unless a code or a country says that it is another.
        stems = {code: tuple(s.split()) for code, s in vocabulary()["other_dollars"].items()}
        others = (
            code
            for code in stems
            if code in named or any(word.startswith(stems[code]) for word in words(text))
        )
        dollar = next(others, "USD")
        named = [dollar if code == _ANY_DOLLAR else code for code in named]
    return list(dict.fromkeys(named))


@cache
def _phrases() -> dict[str, str]:
    bare = dict.fromkeys(("dollar", "dollars", "dolar", "dolares"), _ANY_DOLLAR)
    return currency_names() | meanings("currencies") | bare


def is_same(code: str, other: str) -> bool:
    """Say whether two codes are one currency, as UF and its ISO code CLF are."""
    return _LOCAL_CODES.get(code, code) == _LOCAL_CODES.get(other, other)


def is_indexed_unit(code: str) -> bool:
    return any(code in units for units in INDEXED_UNITS.values())


def pair_in(text: str) -> Pair | None:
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
