"""`[calendar]`: the bank's business days."""

from datetime import date
from typing import Annotated

from pydantic import Field

from .section import Section


class Calendar(Section):
    country: Annotated[str, Field(min_length=2, max_length=2)] | None = None
    """Whose public and bank holidays apply, such as `UY`; by default the currency's country."""
    holidays: list[date] = []
    """Further days on which the bank is closed."""
    working_days: list[date] = []
    """Days on which it is open all the same."""
