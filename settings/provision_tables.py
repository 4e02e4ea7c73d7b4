"""The provision tables: a rate for each rating, credit type and part of a loan."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from .sections import Settings

if TYPE_CHECKING:
    from .rule_packs import DatedRule

UNCOVERED, CASH = "uncovered", "cash"
PARTS = (UNCOVERED, "property", "liquid", "other", CASH)
"""The parts of a loan, by what covers each."""

_BY_TYPE = "provisions.by_type"


def provision_rate(settings: Settings, rating: str, credit_type: str, part: str) -> float | None:
    """Return the share of one part of a loan that must be provisioned, if its rating has a rate.

    Collateral never raises the rate, and leaves it as it is where its table has no entry.
    """
    tables = settings.provisions
    by_type: Mapping[Any, float] = tables.by_type.get(rating, {})
    uncovered = by_type.get(credit_type, settings.credit.provision_rates.get(rating))
    if uncovered is None:
        return None
    if part == CASH:
        return min(uncovered, tables.cash)
    if part == UNCOVERED or credit_type in tables.unsecured_types:
        return uncovered
    return min(uncovered, getattr(tables, part).get(rating, uncovered))


def yielding_to(own_rates: Any, rules: dict[str, "DatedRule"]) -> dict[str, "DatedRule"]:
    """Return a pack's rules without its rates by type for the ratings in `own_rates`.

    Whoever writes `credit.provision_rates` over a pack means them for every credit type.
    """
    if _BY_TYPE not in rules or not isinstance(own_rates, dict):
        return rules
    others, by_type = dict(rules), rules[_BY_TYPE]
    del others[_BY_TYPE]
    kept = {rating: row for rating, row in by_type.value.items() if rating not in own_rates}
    return others | ({_BY_TYPE: by_type.model_copy(update={"value": kept})} if kept else {})
