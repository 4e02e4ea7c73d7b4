"""Which loans carry an option, of what kind, and on which exchange rate."""

from typing import Any

import numpy as np
import pandas as pd

from ...models.arrays import Integers
from ...warehouse.datasets import LOANS
from ...warehouse.tables.mismatch import BOOK_TIE_OUT, LOAN_STATUS
from ..analysis import Analysis, Tables
from ..context import RunContext, once_a_run
from ..inputs.book import loan_book

PUT_KINDS = ("foreign_earner", "exporter")
COST_KINDS = ("exporter", "importer")


@once_a_run
def classified_book(run: RunContext) -> pd.DataFrame:
    return classified(run, loan_book(run))


def classified(run: RunContext, loans: pd.DataFrame) -> pd.DataFrame:
    """Add `status`, and for a mismatched loan `kind` and the pair `risk_currency`/`quote`."""
    local = run.settings.bank.currency
    owed, earned = _side(run, loans["currency"]), _side(run, loans["income_currency"].fillna(local))
    bought = _side(run, loans["cost_currency"].fillna("USD"))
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
        "credit_balance": loans["balance"] < 0,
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


@once_a_run
def mismatched_pairs(run: RunContext) -> dict[tuple[str, str], Integers]:
    """Return the positions of the book's mismatched loans, by risk currency and quote."""
    book = classified_book(run)
    positions = np.flatnonzero(book["status"] == "mismatched")
    pairs = book[["risk_currency", "quote"]].iloc[positions]
    groups: dict[Any, Any] = pairs.groupby(list(pairs.columns)).indices
    return {pair: positions[among] for pair, among in sorted(groups.items())}


def first_that_holds(conditions: dict[str, pd.Series], otherwise: str) -> pd.Series:
    names = pd.array([*conditions, otherwise], dtype="str")
    chosen = np.select(list(conditions.values()), range(len(conditions)), len(conditions))
    return pd.Series(names.take(chosen), index=next(iter(conditions.values())).index)


def _side(run: RunContext, currencies: pd.Series) -> pd.Series:
    """Read indexed units as the local money that they are."""
    bank = run.settings.bank
    indexed = [it for it in {*currencies.unique()} - {bank.currency} if not bank.is_foreign(it)]
    return currencies.mask(currencies.isin(indexed), bank.currency) if indexed else currencies


def _tie_out(run: RunContext) -> Tables:
    book = classified_book(run)
    loans = book[["loan_id", "obligor_id", "currency", "status", "exposure"]].assign(
        loans=1,
        balance_ccy=book["balance"],
        balance=book["balance"] * book["spot"],
        provision=book["provision"].fillna(0) * book["spot"],
    )
    totals = loans.groupby(["status", "currency"], as_index=False).sum(numeric_only=True)
    _warn_of_half_stated_costs(run, book)
    return {LOAN_STATUS: loans, BOOK_TIE_OUT: totals}


def _warn_of_half_stated_costs(run: RunContext, book: pd.DataFrame) -> None:
    costs = book["foreign_costs"].where(book["owes_local"], book["local_costs"])
    unused = book[(book["status"] == "matched") & costs.notna() & book["assets"].isna()]
    if not unused.empty:
        run.warn(
            "tie_out",
            f"{len(unused):,} loans count as matched because their borrowers state costs in "
            f'another currency but no assets, such as "{unused["loan_id"].iat[0]}"',
        )


ANALYSIS = Analysis("tie_out", 1, _tie_out, writes=(LOAN_STATUS, BOOK_TIE_OUT), needs=(LOANS,))
