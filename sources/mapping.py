"""`map.toml`: what a file does not say itself."""

import codecs
import re
from datetime import date, datetime
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, ValidationError

from ..settings.bounds import LARGEST_AMOUNT, Entries, Number
from ..settings.errors import DataRefused, SettingsError, suggestion
from ..settings.sections.fields import (
    Amount,
    ByCurrency,
    ByName,
    Currency,
    Days,
    Many,
    Pair,
    Several,
    Share,
)
from ..settings.sections.section import Section
from ..settings.toml_file import read_toml, validated
from ..warehouse.declarations import ROW_MONEY, Dataset, Kind
from .cells.dates import month_end
from .limits import MAX_COLUMNS

AUXILIARY_COLUMNS = {
    "fx": ("pair", "currency", "buy", "sell", "per"),
    "curves": ("tenor",),
    "derivatives": ("side",),
    "problem_loans": ("overdue", "total_loans"),
}
"""Columns that a file may have in place of the dataset's own."""
_ONLY_FOR = {
    **dict.fromkeys(("pair", "base", "quote"), ("fx",)),
    **dict.fromkeys(("tenor_days", "compounding"), ("curves",)),
    "kind": ("indices",),
    "column": ("fx", "curves", "indices", "problem_loans"),
    "currency": ("curves", "loans", "balance", "derivatives", "indices", "problem_loans"),
}
_ANY_AMOUNT = Number(-LARGEST_AMOUNT, LARGEST_AMOUNT)
_DIRECTIVES = {"%Y": r"\d{4}", "%y": r"\d\d", "%m": r"\d\d", "%d": r"\d\d"}


def _as_text(value: object) -> object:
    return str(value).lower() if isinstance(value, bool | int | float | date) else value


def _as_list(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _as_date(value: object) -> object:
    return date.fromisoformat(value) if isinstance(value, str) else value


def _bounded(constant: object) -> object:
    return _ANY_AMOUNT.read(constant) if type(constant) in (int, float) else constant


def _known_encoding(name: str) -> str:
    try:
        "".encode(name)
        return codecs.lookup(name).name
    except LookupError:
        raise ValueError(f'"{name}" is not an encoding such as cp1252') from None


def _separator(mark: str) -> str:
    if len(mark) != 1 or not mark.isascii() or mark in "\0\r\n":
        raise ValueError('it must be one ASCII character, such as ";" or "\\t"')
    return mark


def _date_pattern(pattern: str) -> str:
    directives = re.findall("%.?", pattern)
    if sorted(directive.lower() for directive in directives) not in (
        ["%m", "%y"],
        ["%d", "%m", "%y"],
    ):
        raise ValueError(f'"{pattern}" needs %Y and %m, and may have %d, as "%Y-%m-%d" does')
    return pattern


Text = Annotated[str, BeforeValidator(_as_text)]
Texts = Annotated[list[Text], Entries(100_000), BeforeValidator(_as_list)]
Unit = Literal["fraction", "percent", "basis_points", "ones", "thousands", "millions"]
Header = str | Annotated[int, Number(1, MAX_COLUMNS)]
"""A column's header, or its position from 1."""


class LocalEquivalents(Section):
    columns: Several[str] | None = None
    """The amounts that are local equivalents; by default, all of them."""
    currency: Currency | None = None
    """The currency that they are in; by default, the bank's."""
    rate_column: Header | None = None
    """The file's column with each row's exchange rate."""
    rates: ByCurrency[Annotated[float, Number(1e-12, 1e12)]] = Field(default_factory=dict)
    """Exchange rates by currency. Without either, the stored fixing is used."""


class Mapping(Section):
    pair: Pair | None = None
    base: Currency | None = None
    quote: Currency | None = None
    currency: Currency | None = None
    tenor_days: Days | None = None
    compounding: str | None = None
    kind: str | None = None
    unit: Unit | None = None
    column: Header | None = None
    sheet: Text | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal[".", ","] | None = None
    as_of: Annotated[date, BeforeValidator(_as_date)] | None = None
    date_from_name: Annotated[str, AfterValidator(_date_pattern)] | None = None
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    separator: Annotated[str, AfterValidator(_separator)] | None = None
    header_line: Annotated[int, Number(0, 10_000)] | None = None
    """0 for a file with no header."""
    allow_bad_rows: Share | None = None
    ignore: Many[Header] = Field(default_factory=list)
    columns: ByName[Header] = Field(default_factory=dict)
    values: ByName[Annotated[dict[str, Text], Entries(100_000)]] = Field(default_factory=dict)
    constants: ByName[Annotated[bool | int | float | Text, BeforeValidator(_bounded)]] = Field(
        default_factory=dict
    )
    units: ByName[Unit] = Field(default_factory=dict)
    keep: ByName[Texts] = Field(default_factory=dict)
    exclude: ByName[Texts] = Field(default_factory=dict)
    totals: ByName[Annotated[float, _ANY_AMOUNT]] = Field(default_factory=dict)
    total_tolerance: Amount | None = None
    parts: ByName[str] = Field(default_factory=dict)
    local_equivalents: LocalEquivalents | None = None

    def with_options(self, **options: Any) -> "Mapping":
        """Return this mapping, overruled by the command-line options that were given."""
        given = {name: value for name, value in options.items() if value is not None}
        try:
            checked = Mapping.model_validate(given)
        except ValidationError as error:
            problem = error.errors()[0]
            name = str(problem["loc"][0])
            example = "a pair such as USD/UYU" if name == "pair" else "a code such as USD"
            is_code = problem["type"] == "string_pattern_mismatch"
            cause = f"it must be {example}" if is_code else problem["msg"].lower()
            raise SettingsError(
                f'--{name.replace("_", "-")} "{given[name]}" is wrong: {cause}'
            ) from None
        overruled = {"base", "quote"} if "pair" in given else set()
        return self.model_copy(
            update={name: getattr(checked, name) for name in {*given, *overruled}}
        )

    def of_no_use_to(self, dataset: Dataset) -> list[str]:
        return [
            option
            for option, datasets in _ONLY_FOR.items()
            if getattr(self, option) is not None and dataset.name not in datasets
        ]

    def named_columns(self) -> set[str]:
        """Return the dataset's columns that any section names."""
        converted = (self.local_equivalents and self.local_equivalents.columns) or []
        return {*self.columns, *self.values, *self.constants, *self.units, *self.totals, *converted}

    def date_of(self, file_name: str) -> date | None:
        """Return the date that is stated for a file. A month stands for its last day."""
        if self.as_of or not self.date_from_name:
            return self.as_of
        pieces = re.split("(%.)", self.date_from_name)
        pattern = "".join(_DIRECTIVES.get(piece, re.escape(piece)) for piece in pieces)
        try:
            (written,) = set(re.findall(rf"(?<!\d){pattern}(?!\d)", file_name, re.IGNORECASE))
            day = datetime.strptime(written, self.date_from_name).date()  # noqa: DTZ007
        except ValueError:
            raise DataRefused(
                f'{file_name} was refused: its name does not hold one date like "'
                f'{self.date_from_name}", as date_from_name says. Nothing was stored.'
            ) from None
        return day if "%d" in pieces else month_end(day.year, day.month)

    def part_of(self, file_name: str) -> str | None:
        found = [
            part
            for part, pattern in self.parts.items()
            if fnmatchcase(file_name.casefold(), pattern.casefold())
        ]
        if self.parts and len(found) != 1:
            patterns = ", ".join(f'{part} = "{pattern}"' for part, pattern in self.parts.items())
            raise DataRefused(
                f"{file_name} was refused: its name must match one of the [parts], and it matches "
                f"{len(found)}. Nothing was stored.\n  {patterns}"
            )
        return found[0] if found else None


def load_mapping(path: Path, dataset: Dataset) -> Mapping:
    if not path.is_file():
        raise SettingsError(f"there is no mapping file {path}")
    mapping = validated(Mapping, read_toml(path), path)
    names = [*dataset.names, *AUXILIARY_COLUMNS.get(dataset.name, ())]
    numbers = [column.name for column in dataset.columns if column.kind is Kind.NUMBER]
    equivalents = mapping.local_equivalents
    for section, written, valid in (
        ("columns", mapping.columns, names),
        ("values", mapping.values, names),
        ("constants", mapping.constants, names),
        ("units", mapping.units, numbers),
        ("totals", mapping.totals, [*numbers, "rows"]),
        ("local_equivalents", (equivalents and equivalents.columns) or [], amounts_of(dataset)),
    ):
        for name in written:
            if name not in valid:
                hint = f": {suggestion(name, valid)}" if valid else ""
                raise SettingsError(
                    f'{path} is wrong: "{name}" does not fit under [{section}] for '
                    f"{dataset.name}{hint}"
                )
    if mapping.parts and not dataset.is_snapshot:
        raise SettingsError(f"{path} is wrong: {dataset.name} is a series, and has no [parts]")
    if equivalents and not amounts_of(dataset):
        raise SettingsError(f"{path} is wrong: {dataset.name} has no amounts to convert")
    return mapping


def amounts_of(dataset: Dataset) -> list[str]:
    """Return the columns that are in each row's own currency."""
    return [column.name for column in dataset.columns if column.unit == ROW_MONEY]
