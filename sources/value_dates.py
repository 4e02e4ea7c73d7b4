"""Telling the day that a rate is for from the day that it was published."""

from .cells.dates import DateSpellings
from .grid import Cells, mask, pc
from .vocabulary import mentioned


def is_publication_date(column: Cells) -> bool:
    return _role(column) == "publication"


def is_value_date_of(column: Cells, other: Cells) -> bool:
    """Say whether `column` holds value dates, and `other` the later days of publication.

    A value date that comes after the other date is the day on which a deal settles.
    """
    if _role(column) != "value" or _role(other) == "value":
        return False
    column, other = (cells if cells.ends is None else cells.ends for cells in (column, other))
    both = DateSpellings.of(Cells.stack([column, other]), in_future=False, year_first=False)
    days = both.values(both.possible_orders()[0])
    ours, theirs = days[: len(column)], days[len(column) :]
    return mask(pc.less(ours, theirs)).sum() > mask(pc.greater(ours, theirs)).sum()


def _role(column: Cells) -> str | None:
    return next(iter(mentioned("date_roles", column.name)), None)
