"""The series in a publisher's file, and which column stands for each."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..cells.missing import is_missing
from ..cells.numbers import NumberSpellings, looks_like_number
from ..currencies import known_currency
from ..grid import Cells, matching
from ..headers import closeness, column_named, others
from ..journal import Journal, Unreadable, listed, quoted
from ..mapping import Header, Mapping
from ..vocabulary import key, meanings, without, words

PRICE_FIELDS = ("rate", "buy", "sell")


@dataclass(frozen=True)
class Series:
    name: str
    """Its header, less words such as "buy"."""
    columns: list[Cells]
    """One, or a buying and a selling rate."""
    choice: str = ""
    """Says which columns stand for it, where there was a choice."""

    @property
    def title(self) -> str:
        return self.columns[0].name if len(self.columns) == 1 else self.name

    @property
    def labels(self) -> tuple[str, ...]:
        return self.columns[0].labels

    @property
    def prices(self) -> dict[str, Cells]:
        return {"buy": self.columns[0], "sell": self.columns[-1]}


def find_series(
    fields: dict[str, Cells], spare: list[Cells], columns: list[Cells], mapping: Mapping
) -> list[Series]:
    """Return the one series that the user named, or else all that the file has."""
    if "rate" in fields:
        return [Series(fields["rate"].name, [fields["rate"]])]
    if "buy" in fields or "sell" in fields:
        sides = [fields[side] for side in ("buy", "sell") if side in fields]
        return [_mid("", *sides) if len(sides) == 2 else Series(sides[0].name, sides)]
    numeric = [column for column in spare if holds_numbers(column)]
    numeric = [column for column in numeric if not _is_code(column)] or numeric
    by_name: dict[str, list[Cells]] = {}
    for column in numeric:
        by_name.setdefault(key(without("roles", column.name)), []).append(column)
    found = [
        series
        for group in by_name.values()
        for series in _reduced(without("roles", group[0].name), group)
    ]
    if sum(series.name in meanings("months") for series in found) > 2:
        raise Unreadable(
            "it has a row a day and a column a month. Download the series as a list, a row a date"
        )
    if mapping.column is not None:
        return [_named(mapping.column, found, columns)]
    if not found:
        raise Unreadable(
            f"it has no column of rates among {listed(column.name for column in columns)}. "
            "Name one with --column"
        )
    if len(numeric) == 2 and not numeric[0].labels and _is_spread(*numeric):
        return [_mid("", *numeric)]
    return found


def the_one(found: list[Series]) -> Series:
    """Return the only series, or the only one that is headed as the rate."""
    ranks = [closeness(series.name, "rate") for series in found]
    best = min((rank for rank in ranks if rank is not None), default=None)
    likely = [series for series, rank in zip(found, ranks, strict=True) if rank == best]
    if len(likely) > 1:
        raise Unreadable(
            f"it has several series: {listed(quoted(series.title) for series in likely)}. "
            "Choose one with --column NAME, or by its position"
        )
    return likely[0]


def report_choice(chosen: list[Series], found: list[Series], journal: Journal) -> None:
    journal.notes += [series.choice for series in chosen if series.choice]
    if unread := [s.title for s in found if not any(s is other for other in chosen)]:
        journal.notes.append(f"Series not read: {listed(unread)}. --column chooses another.")


def unused(spare: list[Cells], chosen: list[Series]) -> list[Cells]:
    return others(spare, [column for series in chosen for column in series.columns])


def _named(wanted: Header, found: list[Series], columns: list[Cells]) -> Series:
    text = key(str(wanted))
    exact = [column for column in columns if key(column.name) == text]
    for fits in (
        lambda series: key(series.name) == text,
        lambda series: not text.isdecimal() and text in key(series.title),
    ):
        if not exact and len(matches := list(filter(fits, found))) == 1:
            return matches[0]
    column = column_named(columns, wanted, "--column")
    return Series(column.name, [column])


def _reduced(name: str, group: list[Cells]) -> list[Series]:
    """Return one series for columns that differ only in words such as "buy" or "close"."""
    roles: dict[str, list[Cells]] = {}
    for column in group:
        said = [meanings("roles")[word] for word in words(column.name) if word in meanings("roles")]
        role = next(
            (role for role in ("other", "extreme") if role in said), said[0] if said else ""
        )
        roles.setdefault(role, []).append(column)
    roles.pop("other", None)
    for role in ("close", "mid", ""):
        if role in roles:
            choice = "{} is the rate, of {}." if len(group) > len(roles[role]) else ""
            everyone = listed(column.name for column in group)
            return [Series(name, [c], choice.format(c.name, everyone)) for c in roles[role]]
    if len(roles.get("buy", ())) == len(roles.get("sell", ())) == 1:
        return [_mid(name, roles["buy"][0], roles["sell"][0])]
    return [Series(name, [column]) for columns in roles.values() for column in columns]


def _mid(name: str, buy: Cells, sell: Cells) -> Series:
    return Series(
        name or "price", [buy, sell], f"The rate is the mid of {buy.name} and {sell.name}."
    )


def share(column: Cells, test: Callable[[str], bool]) -> float:
    """Return the share of a column's values that pass a test, judging by a sample."""
    sample = [text for text in column.sample(50) if not is_missing(text)]
    return sum(map(test, sample)) / max(len(sample), 1)


def holds_numbers(column: Cells) -> bool:
    """A series may be all gaps but for a few days, so the gaps are passed over."""
    written = Cells(column.text.filter(matching(column.text, r"[0-9]|\pL{5}")))
    return share(written, looks_like_number) >= 0.5 or key(column.name) == "rate"


def _is_code(column: Cells) -> bool:
    """Say whether a column counts the rows, or has no header and repeats one whole number."""
    if closeness(column.name, "rate") is not None or known_currency(column.name):
        return False
    whole = [re.fullmatch(r"(\d+)(?:[.,]0+)?", text) for text in column.text[:50].to_pylist()]
    numbers = [int(match[1]) for match in whole if match]
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    is_constant = not column.labels and len(column.distinct[0]) == 1
    return len(numbers) == len(whole) and (steps in ({1}, {-1}) or is_constant)


def _is_spread(low: Cells, high: Cells) -> bool:
    """Say whether two columns with no headers lie as a buying and a selling rate do."""
    spelled = [NumberSpellings.of(column) for column in (low, high)]
    buy, sell = (column.values(column.evident_mark() or ".") for column in spelled)
    return bool(np.mean((buy <= sell) & (sell < buy * 1.05)) > 0.95)
