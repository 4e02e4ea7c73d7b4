"""What a text says is priced: the lot in `100 JPY`, and the base currency in `pesos per dollar`."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ..currencies import currencies_in
from ..vocabulary import meanings, words
from .dates import month_named

_POWER_OF_TEN = r"10{0,2}(?:[.,' \u00a0\u202f]000){1,2}|10{0,6}"
_IN_TEXT = re.compile(
    rf"(?<![\d#])(?<!\d[.,:/-])({_POWER_OF_TEN})(?!\d|[.,:/-]\d| ?[%°º])"
    r"|(?i:\bp[eo]r (unit|unidade?)\b)"
)
_CLAUSE_END = re.compile(r"[;|]|(?<=[a-z\d)]{2})\.\s")
_PHRASE_END = re.compile(r"(?i)[,;:=/)\]]|\b(?:in|en|em|and|y|e)\b")
_INDEX_BASE = re.compile(r"\d\s*=\s*$")
_PER = re.compile(r"(?i)(?<![a-z])(?:per|por|pour|pro|je|za|for(?= one| 1))(?![a-z])")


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
def lots_in(text: str) -> tuple[Lot, ...]:
    lots = []
    for clause in _CLAUSE_END.split(text):
        found = [match for match in _IN_TEXT.finditer(clause) if _may_be_lot(match)]
        starts = [0, *(match.end() for match in found)]
        ends = [*(match.start() for match in found[1:]), len(clause)]
        for match, start, end in zip(found, starts, ends, strict=False):
            lot = _lot(match, clause[start : match.start()], clause[match.end() : end])
            is_counted = lot.is_worded or lot.of or (lot.after and lot.size > 1)
            if lot.size >= 100 or is_counted:
                lots.append(lot)
    return tuple(lots)


def without_lots(text: str) -> str:
    """Return `JPY` for `100 JPY`, `JPY100` and `JPY (per 100 units)`."""
    bare = re.sub(r"[(\[][^()\[\]]*\b10*\b[^()\[\]]*[)\]]", "", text)
    return _IN_TEXT.sub("", bare).strip(" _-/*")


@lru_cache(maxsize=10_000)
def priced_in(text: str) -> tuple[str, ...]:
    """Return the currencies that a text gives the price of: USD in "pesos per dollar"."""
    after_per = (_leading_currency(text[per.end() :]) for per in _PER.finditer(text))
    counted = (lot.of for lot in lots_in(text))
    return tuple(code for code in dict.fromkeys([*after_per, *counted]) if code)


def has_word(kind: str, text: str) -> bool:
    """Say whether a text has a word of one of the vocabulary's kinds under [lots]."""
    return any(meanings("lots").get(word) == kind for word in words(text))


def _may_be_lot(match: re.Match[str]) -> bool:
    """Rule out the numbers of dates, times, tables, codes and indices."""
    if not match[1]:
        return True
    before, after = match.string[: match.start()], match.string[match.end() :]
    beside = [*words(before[-40:])[-1:], *words(after[:40])[:1]]
    if _INDEX_BASE.search(before) or any(has_word("counted", word) for word in beside):
        return False
    if len(match[1]) < 3 and (after.startswith((".", ")")) and "(" not in before):
        return False  # the number of an item in a list
    if len(match[1]) < 3 and any(map(month_named, beside)):
        return False
    glued = re.findall("[A-Za-z]+$", before[-40:]) + re.findall("^[A-Za-z]+", after)
    return all(currencies_in(word) or word.lower() in meanings("lots") for word in glued)


def _lot(match: re.Match[str], before: str, after: str) -> Lot:
    of, earlier = _leading_currency(after), currencies_in(before)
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


def _leading_currency(text: str) -> str | None:
    """Return the currency that a text starts with, after words such as "one unit of"."""
    phrase = _PHRASE_END.split(text[:100].lstrip(" :_."), maxsplit=1)[0]
    pieces = re.split(r"[\s_]+", phrase.strip())
    while pieces and (bare_lot(pieces[0]) or meanings("lots").get("".join(words(pieces[0])))):
        del pieces[0]
    starts = (" ".join(pieces[:length]) for length in (2, 3, 4))
    found = next(filter(None, map(currencies_in, starts)), [])
    whole = currencies_in(" ".join(pieces[:4]))
    # "Dólar" may go on as "dólar de Singapur".
    return next(iter(found if set(found) <= set(whole) else whole), None)
