"""The suite that a run's results must pass before they are published."""

# pyright: reportPrivateImportUsage=false

import great_expectations.expectations as gxe
import pandas as pd

from .rules import Rule
from .validation import failing_rows


def faults_by_table(profiles: pd.DataFrame) -> dict[str, list[str]]:
    """Say how each table breaks its declaration, given the rows of their `profile`s."""
    is_a_choice = gxe.ExpectColumnValuesToBeInSet(column="is_a_choice", value_set=[True])
    rules = [
        _at_least("distinct_keys", "rows", "{table} has two rows for one {column}"),
        _at_least("may_be_missing", "missing", "{table}.{column} has {missing:.0f} missing values"),
        _at_least("lowest", "least", "{table}.{column} has {lowest:g}, which is too low"),
        _at_least("most", "highest", "{table}.{column} has {highest:g}, which is too high"),
        Rule(is_a_choice, ("is_a_choice",), '{table}.{column} has "{word}", which is not a choice'),
    ]
    rules = [rule for rule in rules if {*rule.columns} <= {*profiles}]
    faults: dict[str, list[str]] = {}
    for number, positions in failing_rows("results", profiles, rules).items():
        for row in profiles.iloc[positions].to_dict("records"):
            faults.setdefault(row["table"], []).append(rules[number].reason.format_map(row))
    return faults


def _at_least(larger: str, smaller: str, reason: str) -> Rule:
    ordered = gxe.ExpectColumnPairValuesAToBeGreaterThanB(
        column_A=larger, column_B=smaller, or_equal=True, ignore_row_if="either_value_is_missing"
    )
    return Rule(ordered, (larger, smaller), reason)
