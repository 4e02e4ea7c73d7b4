"""`[bank]`: who reports, in what currency, under which rules."""

from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator

from ..bounds import Fraction
from ..currencies import INDEXED_UNITS
from .fields import Currency, Few, Several, Share
from .section import Section


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f'"{name}" is not a time zone such as America/Montevideo') from None
    return name


class Bank(Section):
    currency: Currency
    """The currency that the bank reports in."""
    name: str = ""
    """The bank's name, for the summary."""
    rules: str = "basel"
    """The rule pack: `basel`, `uy`, `pe`, or a file."""
    minimum_ratio: Annotated[float, Fraction(0, 1, above=True, below=True)]
    """The least capital ratio allowed."""
    minimum_tier1_ratio: Share | None = None
    """The least ratio of tier 1, where the `capital` dataset gives that tier."""
    minimum_cet1_ratio: Share | None = None
    """The same for common equity tier 1."""
    language: Literal["en", "es"] = "en"
    """The language of reports."""
    timezone: Annotated[str, AfterValidator(_known_zone)] = "UTC"
    """Decides what today is, and what a time with no zone means."""
    indexed_units: Few[Currency] | None = None
    """Inflation-indexed units that count as local money; by default the country's usual ones."""
    other_currencies: Several[Currency] = []
    """Codes of the bank's own, outside ISO 4217, that these settings may name."""

    def is_foreign(self, currency: str) -> bool:
        """Say whether a depreciation moves this currency. Indexed units are local."""
        units = self.indexed_units
        if units is None:
            units = INDEXED_UNITS.get(self.currency, ())
        return currency != self.currency and currency not in units
