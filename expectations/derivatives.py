"""FX derivatives."""

from dataclasses import replace

from great_expectations.expectations.row_conditions import Column, Condition

from ..settings.messages import Message
from ..settings.sections import Settings
from ..warehouse.datasets import DERIVATIVES
from .rules import Rule, declared, differs, fraction, positive, unique


def suite(settings: Settings | None) -> list[Rule]:
    leg = ("as_of", "currency", "notional", "maturity_date", "trade_id")
    return [
        *declared(DERIVATIVES),
        # A swap's legs share its id, so only a repeated leg is a duplicate.
        _where(Column("kind") != "swap", unique("as_of", "trade_id")),
        _where(Column("kind") == "swap", unique(*leg, reason=Message("same_leg"))),
        positive("strike"),
        positive("barrier"),
        fraction("volatility", 0, 10),
        differs("counter_currency", "currency"),
    ]


def _where(condition: Condition, rule: Rule) -> Rule:
    return replace(rule, expectation=rule.expectation.copy(update={"row_condition": condition}))
