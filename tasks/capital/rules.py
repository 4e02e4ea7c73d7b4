"""The rules that a run stood on, so that every report can say how far to trust them."""

import json

import pandas as pd

from ...settings.loading import rules_in_force
from ...settings.sections import Settings
from ...warehouse.tables.capital import RULES
from ..engine.nodes import analysis


@analysis(version=1, writes=RULES)
def rules(settings: Settings) -> pd.DataFrame:
    rows = [
        {
            "name": name,
            "value": json.dumps(rule.in_force, ensure_ascii=False, default=str),
            "pack_value": json.dumps(rule.value, ensure_ascii=False, default=str),
            "pack": rule.pack,
            "dated": rule.dated,
            "source": rule.source,
            "standing": "verified" if rule.verified else "unverified",
            "overridden": rule.overridden,
        }
        for name, rule in sorted(rules_in_force(settings).items())
    ]
    return pd.DataFrame(rows)
