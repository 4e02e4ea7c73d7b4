"""Expectations, each with the words that tell a user what broke it."""

# Great Expectations documents these names as public, but lists them in no `__all__`.
# pyright: reportPrivateImportUsage=false

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import great_expectations.expectations as gxe
import pandas as pd
from great_expectations.expectations.expectation import Expectation

from ..settings.messages import Message
from ..settings.sections import Settings
from ..warehouse.declarations import Dataset, Kind


@dataclass(frozen=True)
class Rule:
    expectation: Expectation
    columns: tuple[str, ...]
    """It is checked only if the file has them all. The last takes the blame."""
    reason: str
    """Completes a sentence that starts with the cell's value."""
    warns: bool = False
    """Rows that break it are stored all the same."""
    names_twins: bool = False
    """The reason ends with the lines of the other rows that agree in `columns`."""
    derived: dict[str, Callable[[pd.DataFrame], pd.Series]] = field(default_factory=dict)
    """Columns to add for the expectation to read."""


def warning(rule: Rule) -> Rule:
    return replace(rule, warns=True)


def declared(dataset: Dataset) -> list[Rule]:
    """Return the rules that follow from the declaration: no gaps, listed choices, sane dates."""
    rules = []
    for column in dataset.columns:
        name = column.name
        if not column.nullable:
            filled = gxe.ExpectColumnValuesToNotBeNull(column=name)
            rules.append(Rule(filled, (name,), Message("required", field=name)))
        if column.choices:
            remedy = Message("map_it", section=f"[values.{name}]")
            reason = Message.joined([Message("not_a_choice", choices=column.choices), remedy])
            rules.append(one_of(name, list(column.choices), reason))
        if column.kind is Kind.DATE and name != "maturity_date":
            rules.append(_plausible_date(name))
    return rules


def _plausible_date(column: str) -> Rule:
    """Systems write 1900-01-01 for "unknown". The year is checked: only floats are fast."""
    name = f"year of {column}"
    within = gxe.ExpectColumnValuesToBeBetween(column=name, min_value=1901, max_value=2199)
    derived = {name: lambda frame: frame[column].dt.year.astype(float)}
    return Rule(within, (column,), Message("implausible_date"), derived=derived)


def one_of(column: str, values: list[str], reason: str) -> Rule:
    return Rule(gxe.ExpectColumnValuesToBeInSet(column=column, value_set=values), (column,), reason)


def positive(column: str) -> Rule:
    above_zero = gxe.ExpectColumnValuesToBeBetween(column=column, min_value=0, strict_min=True)
    return Rule(above_zero, (column,), Message("not_positive"))


def not_negative(column: str) -> Rule:
    from_zero = gxe.ExpectColumnValuesToBeBetween(column=column, min_value=0)
    return Rule(from_zero, (column,), Message("negative"))


def between(column: str, low: float, high: float, *, open_below: bool = False) -> Rule:
    within = gxe.ExpectColumnValuesToBeBetween(
        column=column, min_value=low, max_value=high, strict_min=open_below
    )
    code = "out_of_open_range" if open_below else "out_of_range"
    return Rule(within, (column,), Message(code, field=column, low=low, high=high))


def fraction(column: str, low: float, high: float, *, open_below: bool = False) -> Rule:
    rule = between(column, low, high, open_below=open_below)
    return replace(rule, reason=Message.joined([rule.reason, Message("percent_hint")]))


def unique(*columns: str, reason: str = Message("repeated")) -> Rule:
    expectation = (
        gxe.ExpectCompoundColumnsToBeUnique(column_list=list(columns), ignore_row_if="never")
        if len(columns) > 1
        else gxe.ExpectColumnValuesToBeUnique(column="".join(columns))
    )
    return Rule(expectation, columns, reason, names_twins=True)


def not_after(column: str, limit: str, reason: str) -> Rule:
    ordered = gxe.ExpectColumnPairValuesAToBeGreaterThanB(
        column_A=limit, column_B=column, or_equal=True, ignore_row_if="either_value_is_missing"
    )
    return Rule(ordered, (limit, column), reason)


def never(
    is_wrong: Callable[[pd.DataFrame], pd.Series], columns: tuple[str, ...], reason: str
) -> Rule:
    """Expect a derived column to be false: the built-in checks of pairs go row by row, slowly."""
    name = f"{columns[-1]} {reason}"
    false = gxe.ExpectColumnValuesToBeInSet(column=name, value_set=[False])
    return Rule(false, columns, reason, derived={name: is_wrong})


def differs(column: str, other: str) -> Rule:
    reason = Message("same_as_field", field=other)
    return never(lambda frame: frame[column] == frame[other], (other, column), reason)


def on_the_scale(settings: Settings | None, column: str = "rating") -> list[Rule]:
    if settings is None:
        return []
    scale = settings.credit.ratings + settings.credit.withdrawn
    reason = Message.joined([Message("not_on_rating_scale", scale=scale), Message("add_rating")])
    return [one_of(column, scale, reason)]
