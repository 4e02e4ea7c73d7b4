"""Doubts about the loan book. Each function is named after its setting in `[checks]`."""

from collections.abc import Iterator

import pandas as pd

from ...warehouse.datasets import BALANCE, LOANS, OBLIGORS
from ...warehouse.sql import memory_database
from ..context import RunContext
from ..inputs.book import loan_book, whole_snapshots
from ..inputs.market import Market

_ROUNDING = 1e-6


def loan_curves(run: RunContext) -> Iterator[str]:
    bank = run.settings.bank
    loans = run.rows(LOANS)["currency"].unique()
    for currency in sorted({own if bank.is_foreign(own) else bank.currency for own in loans}):
        if Market(run).curve(currency) is None:
            yield f"there are loans in {currency}, and no {currency} curve"


def loans_within_assets(run: RunContext) -> Iterator[str]:
    if not run.has(BALANCE):
        return
    book = loan_book(run)
    book = book[(book["balance"] > 0) & ~book["written_off"].eq(True)]
    lent = (book["balance"] - book["provision"].fillna(0)).groupby(book["currency"]).sum()
    assets = run.rows(BALANCE).set_index("currency")["assets"]
    for currency, amount in lent.items():
        if amount > (held := assets.get(currency, 0.0)) * (1 + _ROUNDING):
            yield (
                f"{currency} loans of {run.snapshot_date(LOANS)} are {amount:,.0f} net of "
                f"provisions, above the {held:,.0f} of {currency} assets in the balance of "
                f"{run.snapshot_date(BALANCE)}"
            )


def known_borrowers(run: RunContext) -> Iterator[str]:
    if run.rows(OBLIGORS).empty:
        return
    borrowers = run.rows(LOANS)["obligor_id"]
    unknown = borrowers[
        pd.Index(run.rows(OBLIGORS)["obligor_id"]).get_indexer(pd.Index(borrowers)) < 0
    ]
    if not unknown.empty:
        yield (
            f"{len(unknown):,} of {len(borrowers):,} loans have a borrower that is not in the "
            f'obligors of {run.snapshot_date(OBLIGORS)}, such as "{unknown.iat[0]}"'
        )


def book_change(run: RunContext) -> Iterator[str]:
    """Compare in each loan's own currency, so that a devaluation is not taken for growth."""
    dates = whole_snapshots(run, LOANS)[-2:]
    if len(dates) < 2:
        return
    before, now = (_sizes(run.inputs.query(LOANS, day)) for day in dates)
    limit = run.settings.checks.max_book_change
    for currency in sorted(before.keys() | now.keys()):
        old, new = before.get(currency, (0, 0.0)), now.get(currency, (0, 0.0))
        if any(abs(b - a) > limit * abs(a) for a, b in zip(old, new, strict=True)):
            yield (
                f"{currency} loans went from {old[1]:,.0f} in {old[0]:,} loans on {dates[0]} to "
                f"{new[1]:,.0f} in {new[0]:,} on {dates[1]}"
            )


def _sizes(loans: str) -> dict[str, tuple[int, float]]:
    with memory_database() as database:
        sizes = database.sql(f"SELECT currency, count(*), sum(balance) FROM ({loans}) GROUP BY 1")
        return {currency: (count, balance) for currency, count, balance in sizes.fetchall()}
