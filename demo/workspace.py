"""A workspace for the made-up bank: its settings, and its files in the inbox."""

import shutil
from collections.abc import Iterator
from datetime import date
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from ..settings.errors import SettingsError
from ..settings.workspace import Workspace
from . import treasury
from .borrowers import make_borrowers, rating_history, with_accounts
from .loans import (
    make_loans,
    problem_loans,
    snapshot,
    with_houses,
    with_lines_and_pools,
    with_types_and_flags,
)

RUN_DATE = date(2026, 11, 23)
"""The last day in the ECB's file."""
USUAL_LOANS = 5000

_HERE = Path(__file__).parent
_ECB_RATES = _HERE / "eurofxref-hist.zip"
_MONTH_ENDS = list(pd.date_range(end=RUN_DATE, periods=37, freq="ME").date)
_SEED = 2002
_MARKER = ".demo-loans"


def make_demo(workspace: Workspace, loans: int | None = None, snapshots: int = 3) -> None:
    """Fill a new folder. A folder that already holds this demo is left as it is."""
    marker = workspace.root / _MARKER
    if not marker.exists() and workspace.root.exists() and any(workspace.root.iterdir()):
        raise SettingsError(f"{workspace.root} is not empty: name another folder for the demo.")
    if workspace.exists():
        if loans not in (None, held := int(marker.read_text())):
            raise SettingsError(
                f"{workspace.root} holds a demo of {held:,} loans: name another folder."
            )
        return
    workspace.make_private_folder()
    marker.write_text(str(loans or USUAL_LOANS))
    for dataset, name, rows in _files(loans or USUAL_LOANS, _MONTH_ENDS[-snapshots:]):
        workspace.make_inbox([dataset])
        rows.to_csv(workspace.inbox / dataset / f"{name}.csv", index=False)
    workspace.make_inbox(["fx"])
    shutil.copyfile(_ECB_RATES, workspace.inbox / "fx" / _ECB_RATES.name)
    # Last, so that a demo that was cut short is made again.
    shutil.copyfile(_HERE / "descalce.toml", workspace.settings_file)


def _files(loan_count: int, days: list[date]) -> Iterator[tuple[str, str, pd.DataFrame]]:
    random, last_day = np.random.default_rng(_SEED), days[-1]
    spots = _spots(last_day)
    everyone = make_borrowers(random, max(loan_count * 6 // 10, 10), assessed_by=days[0])
    ratings = rating_history(random, everyone["obligor_id"], _MONTH_ENDS)
    # Withdrawn borrowers have repaid, and those who defaulted over a year ago are written off.
    is_gone = (ratings["rating"] == "NR") | (
        (ratings["rating"] == "D") & (ratings["date"] < _MONTH_ENDS[-12])
    )
    borrowers = everyone[~everyone["obligor_id"].isin(ratings.loc[is_gone, "obligor_id"])]
    borrowers = borrowers.iloc[:loan_count].reset_index(drop=True)
    loans = make_loans(random, borrowers, loan_count, last_day, spots)
    pesos = loans["balance"].clip(lower=0) * loans["currency"].map(spots)
    borrowers = with_accounts(
        random, borrowers, pesos.groupby(loans["obligor_id"]).sum(), spots["USD"]
    )
    loans = with_lines_and_pools(with_houses(random, loans, borrowers, pesos), borrowers, pesos)
    loans = with_types_and_flags(loans, borrowers)
    dollar_loans = loans.loc[loans["currency"] == "USD", "balance"].sum()

    yield "ratings", "ratings", ratings
    yield "curves", "curves", treasury.curves([*_MONTH_ENDS, RUN_DATE])
    yield "indices", "made_up_prices", (prices := treasury.price_index(last_day))
    index = prices.set_index("date")["value"]
    real_dollar = pd.Series([_spots(day)["USD"] for day in index.index], index.index) / index
    yield "problem_loans", "made_up_problem_loans", problem_loans(random, real_dollar)
    if len(days) > 1 and (year_ago := _MONTH_ENDS[-13]) < days[0]:
        # A cohort to follow for twelve months, with the tolerances of the year before.
        reviewed = pd.to_datetime(borrowers["assessed_on"]) - pd.DateOffset(years=1)
        earlier = borrowers.assign(as_of=year_ago, assessed_on=reviewed)
        yield "loans", f"loans_{year_ago}", snapshot(loans, ratings, year_ago, last_day)
        yield "obligors", f"obligors_{year_ago}", earlier[["as_of", *borrowers.columns]]
    for day in days:
        book = snapshot(loans, ratings, day, last_day)
        balance, capital = treasury.balance_and_capital(book, _spots(day))
        files = {
            "loans": book,
            "obligors": borrowers.assign(as_of=day)[["as_of", *borrowers.columns]],
            "balance": balance,
            "capital": capital,
            "derivatives": treasury.derivatives(day, last_day, dollar_loans, spots["USD"]),
        }
        for dataset, rows in files.items():
            yield dataset, f"{dataset}_{day}", rows


@cache
def _ecb_rates() -> pd.DataFrame:
    return pd.read_csv(_ECB_RATES, usecols=["Date", "USD", "MXN"])


def _spots(day: date) -> dict[str, float]:
    """Return the pesos that each currency cost. The ECB's file is per euro, newest first."""
    rates = _ecb_rates()
    per_euro = rates[rates["Date"] <= str(day)].iloc[0]
    return {"MXN": 1.0, "USD": per_euro["MXN"] / per_euro["USD"], "EUR": per_euro["MXN"]}
