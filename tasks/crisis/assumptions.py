"""The assumed values behind this subject's figures, in words for the rows that rest on them."""

from collections.abc import Iterable

from ...warehouse.datasets import LOANS
from ...warehouse.tables.credit import CREDIT_BOOK
from ...warehouse.tables.mismatch import MISMATCH_PARAMETERS
from ..context import RunContext, once_a_run
from ..mismatch.pair_books import pair_books
from .parameters import countries, risk_currencies


def listed(phrases: Iterable[str]) -> str | None:
    return "; ".join(dict.fromkeys(phrases)) or None


def assumed_crises(run: RunContext) -> list[str]:
    return [
        f"the {country['currency']} crisis {name} of {country[name]:.0%}"
        for country in (countries(run).to_dict("records") if risk_currencies(run) else [])
        for name in ("probability", "depreciation")
        if country[f"{name}_assumed"]
    ]


@once_a_run
def assumed_strikes(run: RunContext) -> list[str]:
    books = [book.rows for book in pair_books(run)] if run.has(LOANS) else []
    total = sum(rows["exposure"].sum() for rows in books)
    amounts = {
        "tolerance": sum(r["exposure"][r["tolerance_source"] == "assumed"].sum() for r in books),
        "anchor": sum(rows["exposure"][rows["anchor_is_inferred"]].sum() for rows in books),
    }
    return [
        f"the {name} of {amount / total:.1%} of mismatched exposure"
        for name, amount in amounts.items()
        if amount
    ]


def assumed_jumps(run: RunContext) -> list[str]:
    if (rows := run.result(MISMATCH_PARAMETERS)) is None or rows.empty:
        return []
    rows = rows[(rows["model"] == run.settings.mismatch.model) & (rows["origin"] == "assumed")]
    return [f"the jumps of {pair}" for pair in (rows["base"] + "/" + rows["quote"]).unique()]


def assumed_credit(run: RunContext) -> list[str]:
    if (rows := run.result(CREDIT_BOOK)) is None:
        return []
    performing = rows[rows["status"] == "performing"]
    return [
        f"the {name.upper()} of {amount / performing['exposure'].sum():.1%} of performing exposure"
        for name in ("pd", "lgd")
        if (amount := performing[f"assumed_{name}_exposure"].sum())
    ]
