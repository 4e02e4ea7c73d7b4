"""What every layout comes to: a column of cells for each field."""

from dataclasses import dataclass, field, replace

from ..grid import Cells, pc


@dataclass(frozen=True)
class Layout:
    fields: dict[str, Cells]
    extras: list[Cells] = field(default_factory=list)
    """The file's other columns, to keep as text."""
    copies: int = 1
    """How many series lie side by side in the file, and end to end in the fields."""


def stacked(
    shared: dict[str, Cells], series: list[dict[str, Cells]], extras: list[Cells]
) -> Layout:
    """Lay series end to end, each with its own copy of the columns that they share."""
    each = [shared | own for own in series]
    fields = {name: Cells.stack([columns[name] for columns in each]) for name in each[0]}
    return Layout(fields, extras if len(series) == 1 else [], len(series))


def with_constants(fields: dict[str, Cells], constants: dict[str, Cells]) -> dict[str, Cells]:
    """Add each constant as a column, or fill with it the gaps in the column that is there."""
    merged = dict(fields)
    for name, constant in constants.items():
        cells = fields.get(name)
        merged[name] = constant if cells is None else cells.overlaid(~cells.filled, constant)
    return merged


def joined(columns: list[Cells], between: str) -> Cells:
    text = pc.binary_join_element_wise(*(column.text for column in columns), between)
    name = " and ".join(column.name for column in columns)
    return replace(columns[0], text=text, numbers=None, name=name)
