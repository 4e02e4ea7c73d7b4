"""`[calendar]`: the bank's business days."""

from typing import Annotated

from pydantic import AfterValidator

from ..strictness import strictness
from .fields import Day, Many
from .section import Section


def _known_country(written: str) -> str:
    if strictness().stored:
        return written
    import holidays

    country = written.strip().upper()
    if len(country) != 2 or country not in holidays.list_supported_countries():
        raise ValueError(f'no holidays are known for "{written}": give a code such as UY')
    return country


class Calendar(Section):
    country: Annotated[str, AfterValidator(_known_country)] | None = None
    """Whose [banks' days](fetch.md#calendars-and-publication) apply, such as `UY`; by default
    the currency's country."""
    holidays: Many[Day] = []
    """Further days on which the bank is closed."""
    working_days: Many[Day] = []
    """Days on which it is open all the same."""
