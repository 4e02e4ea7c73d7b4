"""What a text says is priced: the lot in `100 JPY`, and the base currency in `pesos per dollar`."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ..currencies import currencies_in, currency_named
from ..vocabulary import meanings, significant_words, words
from .dates import month_named

_POWER_OF_TEN = r"10{0,2}(?:[.,' \u00a0\u202f]000){1,2}|10{0,6}"
_IN_TEXT = re.compile(
    rf"(?<![\d#])(?<!\d[.,:/-])({_POWER_OF_TEN})(?!\d|[.,:/-]\d| ?[%°º])"
    r"|(?i:\bp[eo]r (unit|unidade?)\b)"
)
_CLAUSE_END = re.compile(r"[;|]|(?<=[a-z\d)]{2})\.\s")
_PHRASE_END = re.compile(r"(?i)[,;:=/()\]]|\b(?:in|en|em|and|y|e)\b")
_INDEX_BASE = re.compile(r"(?i)\d\s*=\s*$|(index|[ií]ndice).*base\W*$")
_PER = re.compile(
    r"(?i)(?<![a-z])(?:per|por|pour|pro|je|za|(?:for|to)(?= one| 1)"
    r"|base currency|(?:moneda|divisa|moeda) base)(?![a-z])"
)
_PRICED_IN = re.compile(r"(?i)(.{1,40}?) (?:in|en|em) (.+)")


@dataclass(frozen=True)
class Lot:
    """A power of ten in a text, and the currencies that the text puts near it."""

    size: int
    of: str | None
    """The currency that follows it, as in "100 units of JPY"."""
    after: str | None
    """The currency just before it, as in "JPY (100)"."""
    near: tuple[str, ...]
    """Other currencies that it may apply to, as the first in "JPY and KRW per 100"."""
    is_worded: bool
    """It stands with a word such as "per" or "units"."""
    is_written: bool
    """It is a number, and not just "per unit", whose unit may itself be a lot."""


def bare_lot(text: str, decimal_mark: str | None = None) -> int | None:
    """Return the power of ten that a cell holds, if it holds nothing else."""
    if decimal_mark:
        text = re.sub(rf"{re.escape(decimal_mark)}0+$", "", text)
    text = re.sub(r"[.,](0{1,2}|0{4,})$", "", text)
    return int(re.sub(r"\D", "", text)) if re.fullmatch(_POWER_OF_TEN, text) else None


@lru_cache(maxsize=10_000)
def lots_in(text: str, in_header: bool = False) -> tuple[Lot, ...]:
    """Return the lots that a text may state. Outside a header, a lone 10 is seldom one."""
    lots = []
    for clause in _CLAUSE_END.split(text):
        found = [match for match in _IN_TEXT.finditer(clause) if _may_be_lot(match)]
        starts = [0, *(match.end() for match in found)]
        ends = [*(match.start() for match in found[1:]), len(clause)]
        for match, start, end in zip(found, starts, ends, strict=False):
            lot = _lot(match, clause[start : match.start()], clause[match.end() : end])
            is_placed = in_header or lot.after or re.match(r" ?[^\W\d]", clause[match.end() :])
            if lot.size >= 100 or lot.is_worded or lot.of or (lot.size == 10 and is_placed):
                lots.append(lot)
    return tuple(lots)


def without_lots(text: str) -> str:
    """Return `JPY` for `100 JPY`, `JPY100` and `JPY (per 100 units)`."""
    bare = re.sub(r"[(\[][^()\[\]]*\b10*\b[^()\[\]]*[)\]]", "", text)
    return " ".join(_IN_TEXT.sub("", bare).split()).strip(" _-/*")


@lru_cache(maxsize=10_000)
def priced_in(text: str) -> tuple[str, ...]:
    """Return the currencies that a text gives the price of: USD in "pesos per dollar"."""
    after_per = (leading_currency(text[per.end() :]) for per in _PER.finditer(text))
    counted = (lot.of for lot in lots_in(text))
    priced = [code for code in dict.fromkeys([*after_per, *counted]) if code]
    if not priced and (worded := _PRICED_IN.fullmatch(text)):
        base, quote = currency_named(worded[1]), leading_currency(worded[2])
        priced = [base] if base and quote else []
    return tuple(priced)


def has_word(kind: str, text: str) -> bool:
    """Say whether a text has a word of one of the vocabulary's kinds under [lots]."""
    return kind in map(_kind, words(text))


def _may_be_lot(match: re.Match[str]) -> bool:
    """Rule out the numbers of dates, times, tables, codes and indices."""
    if not match[1]:
        return True
    before, after = match.string[: match.start()][-40:], match.string[match.end() :][:40]
    previous, following = words(before)[-1:], significant_words(after)[:1]
    is_small = len(match[1]) < 3
    if _INDEX_BASE.search(before) or "counted" in map(_kind, following) or following == ["basis"]:
        return False
    if "counted" in map(_kind, previous) and (is_small or not leading_currency(after)):
        return False
    is_item_of_a_list = after.startswith((".", ")")) and "(" not in before
    if is_small and (is_item_of_a_list or any(map(month_named, previous + following))):
        return False
    glued = re.findall("[A-Za-z]+$", before) + re.findall("^[A-Za-z]+", after)
    return all(currencies_in(word) or _kind(word) for word in glued)


def _lot(match: re.Match[str], before: str, after: str) -> Lot:
    of, earlier = leading_currency(after), currencies_in(before)
    is_worded = (
        not match[1]
        or has_word("per", " ".join(words(before)[-1:]))
        or has_word("unit", " ".join(words(before)[-1:] + words(after)[:1]))
    )
    pieces = re.split(r"[\s,/]+", before.strip())
    endings = (currencies_in(" ".join(pieces[-length:])) for length in (3, 6))
    last = _last_named(next(filter(None, endings), []), pieces)
    is_tight = re.search(r"([(\[][^)\]]*|[A-Za-z_])$", before)
    near = (
        currencies_in(after) if of else [] if last and is_tight else earlier + currencies_in(after)
    )
    size = int(re.sub(r"\D", "", match[1] or "1"))
    return Lot(size, of, last, tuple(near), is_worded, is_written=bool(match[1]))


def _last_named(codes: list[str], pieces: list[str]) -> str | None:
    """Return the one of these currencies that comes last in a text's pieces."""
    latest = (code for piece in reversed(pieces) for code in currencies_in(piece) if code in codes)
    return next(latest, codes[-1]) if codes else None


def leading_currency(text: str) -> str | None:
    """Return the currency that a text starts with, after words such as "one unit of"."""
    phrase = _PHRASE_END.split(text[:100].lstrip(" :_."), maxsplit=1)[0]
    pieces = re.split(r"[\s_]+", phrase.strip())
    while pieces and (bare_lot(pieces[0]) or _kind(pieces[0]) in ("per", "unit", "filler")):
        del pieces[0]
    whole_names = (currency_named(" ".join(pieces[:length])) for length in (5, 4, 3))
    return next(filter(None, [*whole_names, *currencies_in(" ".join(pieces[:2]))]), None)


def _kind(word: str) -> str | None:
    return meanings("lots").get("".join(words(word)))
