"""The currency that a file of many prices them all against, and which it seldom names."""

import re

import numpy as np

from ..cells.numbers import NumberSpellings
from ..grid import Cells
from ..journal import Journal, Unreadable, listed
from ..mapping import Mapping

_LEVELS_PER_EURO = {"USD": (0.8, 1.65), "GBP": (0.55, 1.0), "JPY": (85, 250), "CHF": (0.7, 1.75)}


def typical_rate(cells: Cells) -> float:
    spelled = NumberSpellings.of(cells)
    values = spelled.values(spelled.evident_mark() or ".")
    return float(np.median(values[~np.isnan(values)])) if (~np.isnan(values)).any() else np.nan


def is_all_ones(cells: Cells) -> bool:
    return bool(cells.filled.any()) and all(
        re.fullmatch(r"(?i)1([.,]0+)?(e\+?0+)?", t) for t in cells.sample()
    )


def shared_side(
    typical: dict[str, float], mapping: Mapping, journal: Journal
) -> tuple[str | None, str | None]:
    """Return the base or the quote that all these currencies' rates share."""
    if mapping.base or mapping.quote:
        return mapping.base, mapping.quote
    if not _is_per_euro(typical):
        raise Unreadable(
            f"it names {listed(sorted(typical)) or 'currencies'} but not the other side of the "
            "pair. Read one pair with --pair BASE/QUOTE, or all of them with --quote UYU (each "
            "currency's price in UYU) or --base EUR (units of each per EUR)"
        )
    journal.notes.append(
        "The base is taken as EUR: it is the one major currency missing, and the others are "
        "at their levels per euro. --base or --quote overrules this."
    )
    return "EUR", None


def refuse_if_per_euro(typical: dict[str, float], pair: tuple[str, str]) -> None:
    if pair[0] != "EUR" and _is_per_euro(typical):
        raise Unreadable(
            f"its rates are units of each currency per EUR, so none is {'/'.join(pair)}. "
            "Leave --pair out: a run crosses the rates that it needs"
        )


def _is_per_euro(typical: dict[str, float]) -> bool:
    return "EUR" not in typical and all(
        low < typical.get(code, 0) < high for code, (low, high) in _LEVELS_PER_EURO.items()
    )
