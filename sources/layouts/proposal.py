"""The mapping that is proposed for a file whose headers are not all recognised."""

import json

from ...warehouse.declarations import Column, Dataset, Kind
from ..cells.dates import looks_like_date
from ..cells.numbers import looks_like_number
from ..currencies import currency_in_cell, known_codes, known_currency
from ..grid import Cells
from ..headers import closeness, nearest_field, others
from ..journal import Unreadable, listed
from ..vocabulary import meanings, significant_words
from .series import share

_OPTIONS = {"as_of": "--as-of DATE", "date": "--as-of DATE", "currency": "--currency USD"}
_LOOKS = {
    Kind.DATE: looks_like_date,
    Kind.CURRENCY: lambda text: currency_in_cell(text) in known_codes(),
    Kind.NUMBER: looks_like_number,
    Kind.INTEGER: looks_like_number,
}


def columns_lacking(
    lacking: list[str], dataset: Dataset, fields: dict[str, Cells], spare: list[Cells]
) -> Unreadable:
    """Return a refusal that proposes a mapping."""
    declared = {column.name: column for column in dataset.columns}
    lines = [f"{name} = {as_toml(cells.name)}" for name, cells in fields.items() if cells.from_file]
    constants = []
    for name in lacking:
        field = declared.get(name, Column(name, Kind.NUMBER, ""))
        if guess := _likeliest(field, dataset, spare):
            lines.append(f"{name} = {as_toml(guess.name)}  # a guess: check it")
            spare = others(spare, [guess])
            continue
        lines.append(f'# {name} = "its header"')
        if field.kind is not Kind.NUMBER and not name.endswith("_id"):
            constants.append(f'# {name} = "one value for every row"')
    proposal = ["[columns]", *lines, *(["", "[constants]", *constants] if constants else [])]
    hints = [
        f"\n  If the whole file has one {n}, give {_OPTIONS[n]}." for n in lacking if n in _OPTIONS
    ]
    unused = f"\n  Columns not understood: {listed((c.name for c in spare), 40)}." if spare else ""
    return Unreadable(
        f"no column was recognised as {listed(lacking)}{''.join(hints)}{unused}\n"
        "  Complete this as map.toml, and give it with --map or put it in the inbox:\n\n"
        + "\n".join(proposal)
    )


def as_toml(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _likeliest(field: Column, dataset: Dataset, spare: list[Cells]) -> Cells | None:
    """Return the one column whose cells are of the field's kind, and whose header suggests it."""
    looks_right = _LOOKS.get(field.kind, bool)
    fitting = [column for column in spare if share(column, looks_right) > 0.5]
    found = [column for column in fitting if _suggests(column.name, field.name, dataset)]
    is_alone_of_its_kind = sum(column.kind is field.kind for column in dataset.columns) == 1
    if not found and is_alone_of_its_kind and field.kind in (Kind.DATE, Kind.CURRENCY):
        found = fitting
    return found[0] if len(found) == 1 else None


def _suggests(header: str, field: str, dataset: Dataset) -> bool:
    """Allow a typing slip, and words that change no meaning: "liquid assets" are not the assets."""
    written = significant_words(header)
    neutral = meanings("neutral") | meanings("units")
    telling = [word for word in written if word not in neutral and not known_currency(word)]
    # If every word is neutral, as in "Saldo total", any of them may be the name.
    names = [" ".join(telling)] if telling else written
    return any(
        closeness(name, field) is not None
        or nearest_field(name, list(dataset.names), cutoff=0.82) == field
        for name in [header, *names]
    )
