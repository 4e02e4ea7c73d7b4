"""Books and other tables with one record a row."""

from ...settings.messages import Message
from ...warehouse.declarations import Dataset
from ..grid import Cells
from ..headers import as_extras, nearest_field
from ..journal import Journal, shortened
from .layout import Layout
from .proposal import as_toml, columns_lacking


def record_layout(
    dataset: Dataset, fields: dict[str, Cells], spare: list[Cells], journal: Journal
) -> Layout:
    lacking = [c.name for c in dataset.columns if not c.optional and c.name not in fields]
    if lacking:
        raise columns_lacking(lacking, dataset, fields, spare)
    absent = [name for name in dataset.names if name not in fields]
    for column in spare:
        if near := nearest_field(column.name, absent, cutoff=0.85):
            line = f"{near} = {as_toml(column.name)}"
            journal.warnings.append(
                Message("column_not_used", column=shortened(column.name), field=near, line=line)
            )
    return Layout(fields, as_extras(spare, dataset, journal.census))
