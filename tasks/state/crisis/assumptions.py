"""The assumed values behind a figure, in words for the rows that rest on them."""

from collections.abc import Iterable

import pandas as pd

from ....settings.messages import Message
from ..book.pair_models import PairModels
from ..book.pairs import PairTotals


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


def assumed_strikes(totals: PairTotals) -> list[str]:
    return [
        Message(code, share=amount / totals["exposure"].sum())
        for code in ("assumed_tolerance", "assumed_anchor")
        if (amount := totals[code].sum())
    ]


def assumed_jumps(totals: PairTotals, models: PairModels) -> list[str]:
    return [
        Message("assumed_jumps", pair=f"{base}/{quote}")
        for base, quote in totals.index
        if models.of(base, quote)[models.settings.model].jumps_origin == "assumed"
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
