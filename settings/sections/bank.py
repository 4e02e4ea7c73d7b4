"""`[bank]`: who reports, in what currency, under which rules."""

from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator

from ..bounds import Fraction
from ..currencies import INDEXED_UNITS
from .fields import ByName, Currency, Few, Several, Share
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
    buffers: ByName[Share] = {}
    """By any name, such as `conservation`, the common equity to hold above every tier's minimum,
    as a share of risk-weighted assets. They add up."""
    language: Literal["en", "es"] = "en"
    """The language of reports."""
    timezone: Annotated[str, AfterValidator(_known_zone)] = "UTC"
    """Decides what today is, and what a time with no zone means."""
    indexed_units: Few[Currency] | None = None
    """Inflation-indexed units that count as local money; by default the country's usual ones."""
    other_currencies: Several[Currency] = []
    """Codes of the bank's own, outside ISO 4217, that these settings may name."""

    def minimums(self, *, with_buffers: bool = False) -> dict[str, float]:
        """Return the least ratio of "capital", and of "tier1" and "cet1" where they have one."""
        stated = {
            "capital": self.minimum_ratio,
            "tier1": self.minimum_tier1_ratio,
            "cet1": self.minimum_cet1_ratio,
        }
        buffer = sum(self.buffers.values()) if with_buffers else 0.0
        # A bank may lower the total's minimum alone, and its pack's tiers then follow it down.
        return {
            tier: min(ratio, self.minimum_ratio) + buffer
            for tier, ratio in stated.items()
            if ratio is not None
        }

    def is_foreign(self, currency: str) -> bool:
        """Say whether a depreciation moves this currency. Indexed units are local."""
        units = self.indexed_units
        if units is None:
            units = INDEXED_UNITS.get(self.currency, ())
        return currency != self.currency and currency not in units
