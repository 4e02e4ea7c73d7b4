"""`[inputs]`: which stored inputs a run may use."""

from .fields import ByCurrency, DaysFromZero, Rate, Several
from .section import Section


class Inputs(Section):
    max_fixing_age_days: DaysFromZero = 7
    """An older exchange rate refuses the run."""
    max_snapshot_age_days: DaysFromZero = 100
    """An older book, balance sheet or other snapshot refuses the run."""
    fx_sources: Several[str] = []
    """The order of preference, when a pair has several sources."""
    pinned_rates: ByCurrency[Rate] = {}
    """By currency, a flat continuous interest rate in place of its curve."""
