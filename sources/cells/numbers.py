"""Numbers, with either decimal mark, and with the signs and symbols that ledgers add."""

import re
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pyarrow as pa

from ..currencies import known_currency
from ..grid import Cells, Mask, Numbers, mask, matching, pc
from .missing import is_missing

_OTHER_MARK = {".": ",", ",": "."}
_PLAIN = r"^-?[0-9][0-9.,]*$"
_DECORATED = re.compile(
    r"(?P<before>\D*?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?(?:[eE][-+]?\d+)?[.,]?)"
    r"(?P<after>\D*)",
    re.ASCII,
)
_SPACED = re.compile(r"\d{1,3}(?:[' ]\d{3})+(?:[.,]\d*)?")
_LOOKALIKES = str.maketrans("\u00a0\u202f\u2009\u2019\u2212\u2013", "   '--")
_LOOKALIKES |= {wide: wide - 0xFEE0 for wide in range(ord("％"), ord("９") + 1)}
_SYMBOL = re.compile(r"[A-Z]{0,3}\$[A-Z]?|[€£¥₡₲]|S/\.?|Bs\.?|Gs\.?|Q|L", re.IGNORECASE)
_SIGNS = {"": "", "+": "", "-": "-", "()": "-"}


def _grammar(decimal: str) -> str:
    point, group = re.escape(decimal), re.escape(_OTHER_MARK[decimal])
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}({group}[0-9]{{3}})+"
    return rf"^-?({whole})({point}[0-9]*)?([eE][-+]?[0-9]+)?$"


@dataclass(frozen=True)
class NumberSpellings:
    """What each cell of a column could be, before the decimal mark is decided."""

    cells: Cells
    bare: pa.Array
    """The digits, marks and sign alone; empty where the format typed the number."""
    fits: dict[str, Mask]
    """By decimal mark, the cells that are a number with it."""
    percent: Mask
    missing: Mask

    @cached_property
    def shown_as_percent(self) -> Mask:
        """Say which cells a workbook shows with a % sign. Their numbers are fractions already."""
        typed = ~np.isnan(self.cells.typed_numbers)
        return typed & mask(pc.ends_with(self.cells.text, "%")) if typed.any() else typed

    @classmethod
    def of(cls, cells: Cells) -> "NumberSpellings":
        typed = ~np.isnan(cells.typed_numbers)
        bare = pc.if_else(typed, "", cells.text) if typed.any() else cells.text
        percent, missing = np.zeros(len(cells), dtype=bool), ~cells.filled
        decorated = cells.filled & ~typed & ~matching(bare, _PLAIN)
        if decorated.any():
            odd = Cells(bare.filter(decorated))
            bare = pc.replace_with_mask(bare, decorated, odd.converted(undecorated, pa.string()))
            percent[decorated] = matching(odd.text, "%")
            missing[decorated] = odd.where(is_missing)
        fits = {mark: matching(bare, _grammar(mark)) for mark in _OTHER_MARK}
        return cls(cells, bare, fits, percent, missing)

    def votes(self) -> dict[str, int]:
        """Count the cells that only each decimal mark can explain."""
        return {
            m: int((self.fits[m] & ~self.fits[other]).sum()) for m, other in _OTHER_MARK.items()
        }

    def evident_mark(self) -> str | None:
        return evident_mark([self.votes()])

    def ambiguous(self) -> Mask:
        """Say which cells are one number with a decimal point and another with a comma."""
        return self.fits["."] & self.fits[","] & matching(self.bare, "[.,]")

    def values(self, mark: str) -> Numbers:
        """Return the numbers, with NaN for every other cell."""
        digits = pc.if_else(self.fits[mark], self.bare, None)
        digits = pc.replace_substring(digits, _OTHER_MARK[mark], "")
        if mark == ",":
            digits = pc.replace_substring(digits, ",", ".")
        values = digits.cast(pa.float64()).to_numpy(zero_copy_only=False)
        values = np.where(self.fits[mark], values, self.cells.typed_numbers)
        return np.where(np.isfinite(values), values, np.nan)


def evident_mark(votes: list[dict[str, int]]) -> str | None:
    """Return a column's decimal mark, given the votes of its pieces."""
    totals = {mark: sum(piece[mark] for piece in votes) for mark in _OTHER_MARK}
    return max(totals, key=totals.__getitem__) if any(totals.values()) else None


def undecorated(text: str) -> str:
    """Return `(US$ 1 234,5)` as `-1234,5`, and anything that is no number as nothing."""
    text = text.translate(_LOOKALIKES).removeprefix("'")
    if not (match := _DECORATED.fullmatch(text.removeprefix('="').removesuffix('"'))):
        return ""
    before, digits, after = match.groups()
    if before.endswith(("S/", "Bs", "Gs")) and digits[0] == ".":
        digits = digits[1:]
    if " " in digits or "'" in digits:
        if not _SPACED.fullmatch(digits):
            return ""
        digits = digits.replace(" ", "").replace("'", "")
    sign = _sign(before, after)
    return "" if sign is None else f"{sign}{'0' if digits[0] in '.,' else ''}{digits}"


@cache
def _sign(before: str, after: str) -> str | None:
    """Return the sign that what surrounds the digits gives them, or None if it is other text."""
    for side in (before, after):
        symbol = re.sub(r"[-+()% ]", "", side)
        if symbol and not (_SYMBOL.fullmatch(symbol) or known_currency(symbol)):
            return None
    if ")" in before or "(" in after:
        return None
    return _SIGNS.get(re.sub(r"[^-+()]", "", before + after))


def looks_like_number(text: str) -> bool:
    bare = undecorated(text)
    return any(re.match(_grammar(mark), bare) for mark in _OTHER_MARK)
