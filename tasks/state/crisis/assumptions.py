"""The assumed values behind a figure, in words for the rows that rest on them."""

from collections.abc import Iterable, Sequence

import pandas as pd

from ....settings.messages import Message
from ..book.pair_books import PairBook
from ..book.priced_book import PricedBook


def listed(phrases: Iterable[str]) -> str | None:
    return Message.joined(dict.fromkeys(phrases)) or None


def assumed_crises(countries: pd.DataFrame) -> list[str]:
    """A bank with no foreign currency has only its own row, and no crisis touches it."""
    return [
        Message("assumed_crisis", currency=country["currency"], name=name, value=country[name])
        for country in (countries.to_dict("records") if len(countries) > 1 else [])
        for name in ("probability", "depreciation")
        if country[f"{name}_assumed"]
    ]


def assumed_strikes(pairs: Sequence[PairBook]) -> list[str]:
    books = [pair.rows for pair in pairs]
    total = sum(rows["exposure"].sum() for rows in books)
    amounts = {
        "assumed_tolerance": sum(
            r["exposure"][r["tolerance_source"] == "assumed"].sum() for r in books
        ),
        "assumed_anchor": sum(rows["exposure"][rows["anchor_is_inferred"]].sum() for rows in books),
    }
    return [Message(code, share=amount / total) for code, amount in amounts.items() if amount]


def assumed_jumps(loans: PricedBook) -> list[str]:
    return [
        Message("assumed_jumps", pair=f"{pair.base}/{pair.quote}")
        for pair in loans.pairs
        if loans.model(pair, loans.settings.model).jumps_origin == "assumed"
    ]


def assumed_credit(credit_book: pd.DataFrame | None) -> list[str]:
    if credit_book is None:
        return []
    performing = credit_book[credit_book["status"] == "performing"]
    return [
        Message("assumed_credit", name=name.upper(), share=amount / performing["exposure"].sum())
        for name in ("pd", "lgd")
        if (amount := performing[f"assumed_{name}_exposure"].sum())
    ]
