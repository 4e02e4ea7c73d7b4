"""Dates in columns of year, month and day, with the year and month written only as they change."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..cells.dates import looks_like_date, month_named
from ..cells.numbers import looks_like_number
from ..grid import Cells, Grid
from ..headers import date_part
from ..journal import Unreadable, quoted

_HEAD_LINES, _FIRST_COLUMNS = 150, 4
Places = dict[str, int]
"""The column of the year, the month and, unless the series is monthly, the day."""


def with_whole_dates(grid: Grid) -> Grid:
    """Return a grid whose column of years holds whole dates, if it has such columns."""
    columns = grid.columns[:_FIRST_COLUMNS]
    head = list(zip(*(column.text[:_HEAD_LINES].to_pylist() for column in columns), strict=True))
    headed = _headed(head)
    places = headed or _by_their_look(head)
    if places is None:
        return grid
    pieces = {part: grid.columns[at].text.to_pylist() for part, at in places.items()}
    rest = [column for at, column in enumerate(grid.columns) if at not in places.values()]
    has_values = np.any([np.zeros(len(grid.lines), bool), *(c.filled for c in rest)], axis=0)
    dates, carried = _dates(pieces, has_values.tolist())
    if not any(dates) or (headed and not any(carried)):
        return grid
    _refuse_if_out_of_order(dates, carried, grid)
    first = next(at for at, text in enumerate(dates) if text)
    written = [" ".join(filter(None, parts)) for parts in zip(*pieces.values(), strict=True)]
    header = next((written[at] for at in range(first)[::-1] if has_values[at] and written[at]), "")
    text = [
        day or ("date" if as_written.casefold() == header.casefold() and has_value else as_written)
        for day, as_written, has_value in zip(dates, written, has_values, strict=True)
    ]
    # A row that only opens a year or a month has done its work.
    text = ["" if day == "" else cell for day, cell in zip(dates, text, strict=True)]
    columns = list(grid.columns)
    for at in places.values():
        columns[at] = Cells.of(text if at == min(places.values()) else [""] * len(text))
    return replace(grid, columns=columns)


def _headed(head: list[tuple[str, ...]]) -> Places | None:
    for row in head:
        places = {part: at for at, text in enumerate(row) if text and (part := date_part(text))}
        if {"year", "month"} <= places.keys():
            return {part: places[part] for part in ("year", "month", "day") if part in places}
    return None


def _by_their_look(head: list[tuple[str, ...]]) -> Places | None:
    """Find a column of years, with months and perhaps days at its right."""
    if any(sum(map(looks_like_date, column)) > 2 for column in zip(*head, strict=True)):
        return None
    for at in range(len(head[0]) - 1):
        start = next((number for number, row in enumerate(head) if _year(row[at])), len(head))
        months = [row[at + 1] for row in head[start:] if row[at + 1]]
        days = [text for row in head[start:] for text in row[at + 2 : at + 3] if text]
        if not _mostly(list(map(_month, months))):
            continue
        is_unheaded = not any(any(row[at + 2 : at + 3]) for row in head[:start])
        if _mostly(list(map(_day, days))) and (is_unheaded or len(days) > len(months)):
            return {"year": at, "month": at + 1, "day": at + 2}
        if not any(map(looks_like_number, months)) or not any(r[at + 1] for r in head[:start]):
            return {"year": at, "month": at + 1}
    return None


def _dates(
    pieces: dict[str, list[str]], has_values: list[bool]
) -> tuple[list[str | None], list[bool]]:
    """Return each row's date, and whether part of it comes from a row above.

    A row that holds only a year or a month has an empty date, and a title or a note has none.
    """
    dates, carried = [], []
    above = [""] * (len(pieces) - 1)
    for has_value, *parts in zip(has_values, *pieces.values(), strict=True):
        *larger, least = parts
        is_dated = bool(_day(least) if "day" in pieces else _month(least) and has_value)
        opens = not has_value and not least and any(larger)
        opens = opens and all(_year(text) or _month(text) for text in larger if text)
        if is_dated or opens:
            above = [text or last for text, last in zip(larger, above, strict=True)]
        year, month, *day = [*above, least]
        whole = "-".join([_year(year) or year, (_month(month) or month).zfill(2), *day])
        dates.append(whole if is_dated else "" if opens else None)
        carried.append(is_dated and not all(larger))
    return dates, carried


def _refuse_if_out_of_order(dates: list[str | None], carried: list[bool], grid: Grid) -> None:
    """If the cell that opens a month is lost, its days would pass for the month before's."""
    rows = [at for at, text in enumerate(dates) if text and re.fullmatch(r"\d{4}(-\d+)+", text)]
    days = [tuple(map(int, str(dates[at]).split("-"))) for at in rows]
    steps = [(later > day) - (later < day) for day, later in pairwise(days)]
    backwards = 1 if sum(steps) < 0 else -1
    for at, step in zip(rows[1:], steps, strict=True):
        if step == backwards and carried[at]:
            raise Unreadable(
                f"line {grid.lines[at]} would be {quoted(str(dates[at]))}, which is out of order. "
                "Its year or month may be missing: write it in that line"
            )


def _mostly(found: list[str | None]) -> bool:
    return sum(map(bool, found)) > 0.7 * len(found)


def _year(text: str) -> str | None:
    match = re.fullmatch(r"((?:19|20)\d\d)(?:\.0)?\s*(?:\*+|\(\w\))?", text, re.ASCII)
    return match and match[1]


def _month(text: str) -> str | None:
    number = _day(text)
    return (number if int(number) <= 12 else None) if number else month_named(text)


def _day(text: str) -> str | None:
    return text if re.fullmatch(r"0?[1-9]|[12][0-9]|3[01]", text) else None
