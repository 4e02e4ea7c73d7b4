"""`[inputs]`: which stored inputs a run may use."""

from typing import Annotated

from pydantic import Field

from .section import Currency, Section


class Inputs(Section):
    max_fixing_age_days: Annotated[int, Field(ge=0)] = 7
    """An older exchange rate refuses the run."""
    max_snapshot_age_days: Annotated[int, Field(ge=0)] = 100
    """An older book, balance sheet or other snapshot refuses the run."""
    fx_sources: list[str] = []
    """The order of preference, when a pair has several sources."""
    pinned_rates: dict[Currency, Annotated[float, Field(gt=-1, le=10)]] = {}
    """By currency, a flat continuous interest rate in place of its curve."""
