"""Doubts about the loan book. Each function is named after its setting in `[checks]`."""

from collections.abc import Iterator

import pandas as pd

from ...settings import sections
from ...settings.messages import Message
from ...settings.sections import Settings
from ...warehouse.sql import memory_database
from ..engine.batches import Batches
from ..engine.inputs import Input
from ..state.book.loans import LoanBook, default_condition
from ..state.book.splitting import LoanRows, named_in
from ..state.market.curves import Curves
from ..state.market.today import Market

_ROUNDING = 1e-6


def loan_curves(stated: Batches[LoanRows], curves: Curves, bank: sections.Bank) -> Iterator[str]:
    lent_in = named_in(stated, "currency")
    for currency in sorted({own if bank.is_foreign(own) else bank.currency for own in lent_in}):
        if curves.latest(currency) is None:
            yield Message("loans_without_curve", currency=currency)


def loans_within_assets(books: Batches[LoanBook], loans: Input, balance: Input) -> Iterator[str]:
    if not balance.exists:
        return
    assets = balance.rows.set_index("currency")["assets"]
    for currency, amount in books.added(_net_of_provisions).items():
        if amount > (held := assets.get(currency, 0.0)) * (1 + _ROUNDING):
            dates = {"day": loans.latest, "dated": balance.latest}
            yield Message("loans_above_assets", currency=currency, lent=amount, held=held, **dates)


def _net_of_provisions(batch: LoanBook) -> pd.Series:
    book = batch.rows[["currency", "balance", "provision_held", "spot", "written_off"]]
    book = book[(book["balance"] > 0) & ~book["written_off"].eq(True)]
    return (book["balance"] - book["provision_held"] / book["spot"]).groupby(book["currency"]).sum()


def known_borrowers(stated: Batches[LoanRows], loans: Input, obligors: Input) -> Iterator[str]:
    if obligors.size and not (unknown := stated.joined(_unknown_borrowers)).empty:
        counts = {"some": len(unknown), "all": loans.size}
        yield Message("unknown_borrowers", day=obligors.latest, id=unknown.iat[0], **counts)


def _unknown_borrowers(batch: LoanRows) -> pd.Series:
    borrowers = batch.loans["obligor_id"]
    return borrowers[pd.Index(batch.obligors["obligor_id"]).get_indexer(pd.Index(borrowers)) < 0]


def book_change(loans: Input, checks: sections.Checks) -> Iterator[str]:
    """Compare in each loan's own currency, so that a devaluation is not taken for growth."""
    dates = loans.whole_snapshots[-2:]
    if len(dates) < 2:
        return
    before, now = (_sizes(loans.query(day)) for day in dates)
    limit = checks.max_book_change
    for currency in sorted(before.keys() | now.keys()):
        old, new = before.get(currency, (0, 0.0)), now.get(currency, (0, 0.0))
        if any(abs(b - a) > limit * abs(a) for a, b in zip(old, new, strict=True)):
            sizes = {"few": old[0], "old": old[1], "many": new[0], "new": new[1]}
            yield Message("book_jump", currency=currency, first=dates[0], last=dates[1], **sizes)


def past_maturity(loans: Input, market: Market, settings: Settings) -> Iterator[str]:
    """Such loans are valued as due at once, so a book of them seems to have almost no risk."""
    if loans.latest is None:
        return
    with memory_database() as database:
        owed = database.execute(
            f"""SELECT currency, sum(balance), sum(if(maturity_date < $day, balance, 0))
            FROM ({loans.query(loans.latest)})
            WHERE balance > 0 AND NOT {default_condition(settings.credit)} GROUP BY 1""",
            {"day": market.as_of},
        ).fetchall()
    whole, late = (sum(row[at] * market.spot(row[0]) for row in owed) for at in (1, 2))
    if late > settings.checks.max_past_maturity * whole:
        yield Message("past_maturity", share=late / whole, day=market.as_of)


def _sizes(loans: str) -> dict[str, tuple[int, float]]:
    with memory_database() as database:
        sizes = database.sql(f"SELECT currency, count(*), sum(balance) FROM ({loans}) GROUP BY 1")
        return {currency: (count, balance) for currency, count, balance in sizes.fetchall()}
