"""Which of a series' columns is its date."""

from ..cells.dates import looks_like_date
from ..grid import Cells
from ..headers import date_part, others
from ..journal import Unreadable, listed, quoted
from ..mapping import Mapping
from ..value_dates import is_publication_date, is_value_date_of
from .layout import joined
from .series import share


def with_date(
    fields: dict[str, Cells], spare: list[Cells], columns: list[Cells], mapping: Mapping
) -> tuple[dict[str, Cells], list[Cells]]:
    """Choose among the columns of dates, which are found by their look if no header names them."""
    parts = {date_part(column.name): column for column in columns}
    named = fields.get("date")
    unnamed = [column for column in spare if share(column, looks_like_date) > 0.5]
    in_parts = {"year", "month"} <= parts.keys() and ("day" in parts or not unnamed)
    if in_parts and not (named and share(named, looks_like_date)):
        pieces = [parts[name] for name in ("year", "month", "day") if name in parts]
        return fields | {"date": joined(pieces, "-")}, others(spare, pieces)
    if "date" in mapping.columns or not unnamed:
        return fields, spare
    if named is None:
        dates = _only_date(unnamed)
        return fields | {"date": dates}, others(spare, [dates])
    for column in unnamed:
        if is_value_date_of(column, named):
            return fields | {"date": column}, [*others(spare, [column]), named]
    return fields, spare


def _only_date(columns: list[Cells]) -> Cells:
    likely = [column for column in columns if not is_publication_date(column)] or columns
    if len(likely) > 1:
        raise Unreadable(
            f"{listed(quoted(column.name) for column in likely)} could each be the date. "
            "Choose one in a mapping: under [columns], date = its header or position"
        )
    return likely[0]
