"""Terms such as `3M`, `10 Yr` and `364 días`, in days. A month is 30 days and a year 360."""

import re
import unicodedata

from ..vocabulary import key

_DAYS = {
    1: "d|dias?|days?",
    7: "w|wks?|weeks?|semanas?|sem",
    30: "m|mos?|mths?|months?|mes|meses",
    360: "y|yrs?|years?|anos?|a(?![ ]+[a-z0-9])",
}
_UNITS = "|".join(f"({unit})" for unit in _DAYS.values())
_TERM = re.compile(
    rf"(?<!\d)(?<!\d[.,])(?<!^[.,])(\d{{1,5}}(?:[.,]\d+)?)[ _-]?(?:{_UNITS})(?![a-z])"
)
_BUSINESS_DAYS = re.compile(r"(?<![\d.,])(\d{1,5}) ?(du|dias uteis|dias habiles|business days)\b")


def tenor_in(text: str) -> int | None:
    """Return the term that a text states, if it states exactly one."""
    if key(text) in ("on", "overnight"):
        return 1
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    if business := _BUSINESS_DAYS.search(plain):
        return round(int(business[1]) * 360 / 252)
    plain = re.sub(r"\b(\d\d?)y ?(\d\d?)m\b", lambda m: f"{12 * int(m[1]) + int(m[2])}m", plain)
    plain = re.sub(r"\bo/n\b", "1d", plain)
    terms = {
        round(float(count.replace(",", ".")) * days)
        for count, *units in _TERM.findall(plain)
        for days, unit in zip(_DAYS, units, strict=True)
        if unit
    }
    return terms.pop() if len(terms) == 1 else None
