"""Books and other tables with one record a row."""

import json

from ...settings.messages import Message
from ...warehouse.declarations import Dataset
from ..grid import Cells
from ..headers import as_extras, nearest_field
from ..journal import Journal, Unreadable, listed, shortened
from ..vocabulary import key, spellings
from .layout import Layout


def record_layout(
    dataset: Dataset, fields: dict[str, Cells], spare: list[Cells], journal: Journal
) -> Layout:
    lacking = [c.name for c in dataset.columns if not c.optional and c.name not in fields]
    if lacking:
        raise columns_lacking(lacking, fields, spare)
    absent = [name for name in dataset.names if name not in fields]
    for column in spare:
        if near := nearest_field(column.name, absent, cutoff=0.85):
            line = f"{near} = {_toml(column.name)}"
            journal.warnings.append(
                Message("column_not_used", column=shortened(column.name), field=near, line=line)
            )
    return Layout(fields, as_extras(spare, dataset))


def columns_lacking(lacking: list[str], fields: dict[str, Cells], spare: list[Cells]) -> Unreadable:
    """Return a refusal that proposes a mapping."""
    lines = [f"{name} = {_toml(cells.name)}" for name, cells in fields.items() if cells.from_file]
    constants = []
    for name in lacking:
        if guess := _likeliest(name, spare):
            lines.append(f"{name} = {_toml(guess.name)}  # a guess: check it")
            spare = [column for column in spare if column is not guess]
        else:
            lines.append(f'# {name} = "its header"')
            constants.append(f'# {name} = "one value for every row"')
    proposal = ["[columns]", *lines, *(["", "[constants]", *constants] if constants else [])]
    options = {"as_of": "--as-of DATE", "date": "--as-of DATE", "currency": "--currency USD"}
    hints = [
        f"\n  If the whole file has one {n}, give {options[n]}." for n in lacking if n in options
    ]
    unused = f"\n  Columns not understood: {listed((c.name for c in spare), 40)}." if spare else ""
    return Unreadable(
        f"no column was recognised as {listed(lacking)}{''.join(hints)}{unused}\n"
        "  Complete this as map.toml, and give it with --map or put it in the inbox:\n\n"
        + "\n".join(proposal)
    )


def _likeliest(field: str, spare: list[Cells]) -> Cells | None:
    known = spellings("headers", field) | spellings("vague_headers", field)
    filled = [column for column in spare if column.filled.any()]
    close = [column for column in filled if nearest_field(column.name, [field], cutoff=0.75)]
    containing = [c for c in filled if any(len(w) > 4 and w in key(c.name) for w in known)]
    return next(iter(close + containing), None)


def _toml(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
