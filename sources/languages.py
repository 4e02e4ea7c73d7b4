"""Currencies and months as other languages name them, from Babel's copy of Unicode's CLDR."""

from collections.abc import Iterable
from functools import cache

from babel import Locale

from .vocabulary import key, vocabulary, words


@cache
def currency_names() -> dict[str, str]:
    """Return the code of each name, by the name's words run together."""
    codes = set(vocabulary()["codes"]["iso"].split())
    names = []
    for locale in _locales():
        for code in codes & set(locale.currencies):
            name = words(locale.currencies[code])
            # Alone, a word such as "plata" or "or" is seldom a currency.
            if len(name) > 1 or not name[0].isascii():
                names += [("".join(name), code), ("".join(reversed(name)), code)]
    return _unambiguous(names)


@cache
def month_names() -> dict[str, str]:
    """Return the number of each month, by the `key` of its name."""
    return _unambiguous(
        (key(name), str(number))
        for locale in _locales()
        for context in ("format", "stand-alone")
        for width in ("abbreviated", "wide")
        for number, name in locale.months[context][width].items()
    )


def _locales() -> list[Locale]:
    return [Locale(language) for language in vocabulary()["codes"]["languages"].split()]


def _unambiguous(names: Iterable[tuple[str, str]]) -> dict[str, str]:
    meant: dict[str, set[str]] = {}
    for name, meaning in names:
        meant.setdefault(name, set()).add(meaning)
    return {name: found.pop() for name, found in meant.items() if len(found) == 1}
