"""Columns that scale a file's rates, and are no series themselves."""

import re

from ..cells.lots import bare_lot, has_word, lots_in
from ..currencies import currencies_in
from ..grid import Cells
from ..headers import closeness, others
from ..journal import Unreadable
from ..mapping import Mapping
from ..vocabulary import key, meanings, mentioned, words
from .series import holds_numbers

_UNITS = {"fx": ("ones", "fraction"), "curves": ("ones", "fraction", "percent", "basis_points")}


def refuse_unit_of_no_use(dataset: str, mapping: Mapping) -> None:
    if mapping.unit not in (None, *_UNITS[dataset]):
        lots = ". For a price of 100 units, give per = 100 under [constants] in a mapping"
        raise Unreadable(
            f"--unit {mapping.unit} does not apply to {dataset}{lots if dataset == 'fx' else ''}"
        )


def without_scales(columns: list[Cells], dataset: str) -> list[Cells]:
    """Return the columns that may be series. A lone column of 100s is a pegged rate."""
    rest = [column for column in columns if not is_multiplier(column.name)]
    named = [column for column in rest if dataset == "fx" and names_lots(column.name)]
    series = [column for column in rest if dataset != "fx" or not _is_about_lots(column)]
    return series if any(map(holds_numbers, series)) else others(rest, named)


def _is_about_lots(column: Cells) -> bool:
    if holds_lots(column):
        is_named_as_a_rate = (
            currencies_in(column.name) or closeness(column.name, "rate") is not None
        )
        return names_lots(column.name) or not is_named_as_a_rate
    return holds_worded_lots(column)


def holds_worded_lots(column: Cells) -> bool:
    """Tell a column with cells such as "100 JPY" from one of figures."""
    numbered = [text for text in column.sample(50) if re.search(r"\d", text)]
    return bool(numbered) and all(lots_in(text) and not bare_lot(text) for text in numbered)


def is_scaling(multiplier: str) -> bool:
    """Say whether a multiplier's cell, such as 2 or "Hundreds", changes a rate."""
    return bool(re.search("[1-9]", multiplier)) or speaks_of_a_scale(multiplier, of_rates=True)


def speaks_of_a_scale(text: str, of_rates: bool) -> bool:
    """Spot a lot in words, or a price in cents. Elsewhere, "thousands" may be about a volume."""
    return has_word("scale", text) or (of_rates and "thousands" in mentioned("units", text))


def is_multiplier(header: str) -> bool:
    """Say whether a header is that of a power of ten, such as SDMX's UNIT_MULT."""
    return bool(re.match("unitmult|multiplier|multiplicador|powercode|scale$|escala$", key(header)))


def names_lots(header: str) -> bool:
    """Say whether a header speaks of units, and is no price such as "UYU per unit"."""
    is_price = has_word("per", header) and currencies_in(header)
    return has_word("unit", header) and not is_price and closeness(header, "rate") is None


def holds_lots(column: Cells) -> bool:
    """Say whether a column may say how many units each rate is for."""
    sample = column.sample()
    if not sample or is_multiplier(column.name):
        return False
    sizes = [bare_lot(text) for text in sample]
    is_constant = len(sample) > 1 and len(set(sample)) == 1 and sample[0].isdecimal()
    if (sum(map(bool, sizes)) > len(sizes) / 2 or is_constant) and names_lots(column.name):
        return True
    is_another = has_word("counted", column.name) or any(
        word in meanings("roles") for word in words(column.name)
    )
    return all(sizes) and any(text.startswith("10") for text in sample) and not is_another
