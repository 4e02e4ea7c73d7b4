"""The options of `check` and `ingest`: what a file does not say itself."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .options import parse_date

if TYPE_CHECKING:
    from ..sources.mapping import Mapping
    from ..warehouse.declarations import Dataset


def _option(metavar: str, meaning: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=meaning)


DatasetName = Annotated[
    str,
    _option(
        "NAME",
        "fx, curves, loans, obligors, ratings, balance, capital, derivatives, indices or "
        "problem_loans.",
    ),
]
Map = Annotated[Path | None, _option("FILE", "A map.toml. Options overrule it.", "--map")]
Pair = Annotated[str | None, _option("USD/UYU", "The rates are the price of one USD in UYU.")]
Base = Annotated[str | None, _option("EUR", "The rates are units of each currency per EUR.")]
Quote = Annotated[str | None, _option("UYU", "The rates are each currency's price in UYU.")]
Currency = Annotated[str | None, _option("USD", "The currency of rows that name none.")]
TenorDays = Annotated[int | None, _option("DAYS", "The term of a single interest rate.")]
Compounding = Annotated[str | None, _option("NAME", "Of curves: simple, annual, par and so on.")]
Kind = Annotated[str | None, _option("NAME", "Of an index: prices or wages.")]
Unit = Annotated[
    str | None,
    _option("NAME", "Of rates: fraction, percent, basis_points. Of amounts: thousands, millions."),
]
Column = Annotated[str | None, _option("NAME", "The series to read, by header or position.")]
Sheet = Annotated[str | None, _option("NAME", "A workbook's sheet, or a file in a zip.")]
DateOrder = Annotated[str | None, _option("ORDER", "dmy, mdy or ymd.")]
Decimal = Annotated[str | None, _option("MARK", "The decimal mark: a comma or a point.")]
AsOf = Annotated[str | None, _option("DATE", "The date of a file whose rows have none.")]

_KEYS = ("pair", "base", "quote", "currency", "tenor_days", "compounding", "unit", "column")
_KEYS += ("sheet", "date_order", "decimal", "as_of", "kind")


def mapping_for(path: Path, dataset: "Dataset", context: typer.Context) -> "Mapping":
    """Return the mapping of `--map`, or else the one beside an inbox file, with the options."""
    from ..sources.mapping import Mapping, load_mapping
    from ..tasks.intake.inbox import MAPPING_FILE

    options = {name: context.params[name] for name in _KEYS}
    for name in ("pair", "base", "quote", "currency"):
        options[name] = options[name] and options[name].upper()
    for name in ("unit", "date_order"):
        options[name] = options[name] and options[name].lower()
    options["as_of"] = options["as_of"] and parse_date("--as-of", options["as_of"])
    file, beside = context.params["map_file"], path.absolute().parent / MAPPING_FILE
    if file is None and beside.parent.name == dataset.name and beside.is_file():
        file = beside
    return (load_mapping(Path(file), dataset) if file else Mapping()).with_options(**options)
