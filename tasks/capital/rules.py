"""The rules that a run stood on, so that every report can say how far to trust them."""

import json

import pandas as pd

from ...settings.loading import rules_in_force, rules_to_come
from ...settings.messages import Message
from ...settings.sections import Settings
from ...warehouse.tables.capital import RULES
from ..engine.checks import warn
from ..engine.nodes import analysis


@analysis(version=1, writes=RULES)
def rules(settings: Settings) -> pd.DataFrame:
    for name, first_day in sorted(rules_to_come(settings).items()):
        warn("rules", Message("rule_to_come", name=name, day=first_day))
    rows = [
        {
            "name": name,
            "value": json.dumps(rule.in_force, ensure_ascii=False, default=str),
            "pack_value": json.dumps(rule.value, ensure_ascii=False, default=str),
            "pack": rule.pack,
            "dated": rule.dated,
            "applies_from": rule.applies_from,
            "source": rule.source,
            "standing": "verified" if rule.verified else "unverified",
            "overridden": rule.overridden,
        }
        for name, rule in sorted(rules_in_force(settings).items())
    ]
    return pd.DataFrame(rows)
