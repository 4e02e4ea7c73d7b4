"""Which loans carry an option, of what kind, and on which exchange rate."""

import pandas as pd

from ....settings import sections
from .words import first_that_holds

PUT_KINDS = ("foreign_earner", "exporter")
COST_KINDS = ("exporter", "importer")
CLASSIFIED_BY = (
    "currency", "income_currency", "cost_currency", "assets", "local_costs", "foreign_costs",
)  # fmt: skip
"""The columns of `loans` that decide a loan's kind."""


def classified(loans: pd.DataFrame, bank: sections.Bank) -> pd.DataFrame:
    """Add `status`, and for a mismatched loan `kind` and the pair `risk_currency`/`quote`."""
    local = bank.currency
    owed, earned = (
        _side(bank, loans["currency"]),
        _side(bank, loans["income_currency"].fillna(local)),
    )
    bought = _side(bank, loans["cost_currency"].fillna("USD"))
    owes_local, earns_local, has_assets = owed == local, earned == local, loans["assets"].notna()
    kinds = {
        "local_earner": ~owes_local & earns_local,
        "third_currency": ~owes_local & (earned != owed),
        "foreign_earner": owes_local & ~earns_local,
        "exporter": ~owes_local & has_assets & loans["local_costs"].notna(),
        "importer": owes_local & has_assets & loans["foreign_costs"].notna() & (bought != local),
    }
    kind = first_that_holds(kinds, otherwise="")
    statuses = {
        "written_off": loans["written_off"].eq(True),
        "credit_balance": loans["owed_ccy"] < 0,
        "defaulted": loans["in_default"],
        "mismatched": kind != "",
    }
    return loans.assign(
        status=first_that_holds(statuses, otherwise="matched"),
        kind=kind,
        risk_currency=owed.mask(owes_local, earned.mask(earns_local, bought)),
        quote=earned.where(kind == "third_currency", local),
        owes_local=owes_local,
    )


def _side(bank: sections.Bank, currencies: pd.Series) -> pd.Series:
    """Read indexed units as the local money that they are."""
    indexed = [it for it in {*currencies.unique()} - {bank.currency} if not bank.is_foreign(it)]
    return currencies.mask(currencies.isin(indexed), bank.currency) if indexed else currencies
