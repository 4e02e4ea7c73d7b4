"""A borrower and its group."""

import pandas as pd

from ...questions.borrower import BorrowerAccount
from ...reports.text_table import aligned
from .layout import in_blocks, money, plain, share

_LISTED = 20


def explanation(account: BorrowerAccount) -> list[str]:
    local, in_group = account.local, len(account.group) > 1
    source = "".join(f", from {place}" for place in account.places)
    blocks = {
        f"Borrower {account.obligor_id}{source}": _who(account),
        "Loans": _loans(account.loans, local),
        "Tolerance": _tolerances(account.loans),
        "Its group": _group(account.group, local) if in_group else [],
        "Rating history": aligned([[*map(plain, it)] for it in account.ratings.to_numpy()], 3),
        f"Loss in each scenario, in {local}": _losses(account.losses, in_group),
    }
    return in_blocks(blocks).splitlines()


def _who(account: BorrowerAccount) -> list[str]:
    loans = account.loans
    names = {"name": "name", "segment": "segment", "sector": "sector", "group_id": "group"}
    stated = {label: loans[name].dropna().unique() for name, label in names.items()}
    stated["earns"] = loans["income_currency"].fillna(f"{account.local} (assumed)").unique()
    rows = [(label, ", ".join(values)) for label, values in stated.items() if len(values)]
    rows.append(("exposure", f"{account.local} {money(loans['exposure'].sum())}"))
    if (pooled := loans["borrowers"].max()) > 1:
        rows.append(("pool", f"a row stands for up to {pooled:,} borrowers, and gives their total"))
    return aligned(rows, left=2)


def _loans(loans: pd.DataFrame, local: str) -> list[str]:
    header = ("loan", "status", "rating", "due", "owes", f"in {local}", "PD", "LGD", "stage")
    rows = [
        (
            *map(plain, (name, it["status"], it["rating"], it["maturity_date"])),
            f"{it['currency']} {money(it['exposure_ccy'])}",
            money(it["exposure"]),
            share(it["pd"]),
            share(it["lgd"]),
            plain(it["stage"]),
        )
        for name, it in loans.nlargest(_LISTED, "exposure").iterrows()
    ]
    return [*aligned([header, *rows], left=4), *_rest(loans)]


def _tolerances(loans: pd.DataFrame) -> list[str]:
    terms = loans[["risk_currency", "spot", "strike", "tolerance_source"]]
    lines = [
        f"{currency} is at {spot:.6g}. "
        + (
            _without_strike(source)
            if pd.isna(strike)
            else f"It fails at {strike:.6g}, {strike / spot - 1:+.1%} away (source: {source})."
        )
        for currency, spot, strike, source in terms.dropna(subset="spot").to_numpy()
    ]
    return list(dict.fromkeys(lines))[:_LISTED] or ["It earns the currency that it owes."]


def _without_strike(source: str) -> str:
    if source == "assumed":
        return "No tolerance is on file: an equal mix of mismatch.assumed_tolerances is assumed."
    return f"It has no single rate at which it fails (source: {source})."


def _group(members: pd.DataFrame, local: str) -> list[str]:
    rows = [
        (str(name), plain(it["name"]), it["rating"], money(it["loans"]), money(it["exposure"]))
        for name, it in members.head(_LISTED).iterrows()
    ]
    total = ("in all", "", "", money(members["loans"].sum()), money(members["exposure"].sum()))
    header = ("borrower", "", "rating", "loans", f"in {local}")
    return [*aligned([header, *rows, total], left=3), *_rest(members)]


def _losses(losses: pd.DataFrame, in_group: bool) -> list[str]:
    columns = {"credit_loss": "expected, 3 years", "option_loss": "option view"}
    if in_group:
        columns |= {"group_credit_loss": "group's expected", "group_option_loss": "group's option"}
    rows = [(str(name), *map(money, it)) for name, it in losses[list(columns)].iterrows()]
    return aligned([("scenario", *columns.values()), *rows])


def _rest(rows: pd.DataFrame) -> list[str]:
    return [f"… and {len(rows) - _LISTED:,} smaller ones"] * (len(rows) > _LISTED)
