"""A made-up bank with a closed FX position, in Uruguay's devaluation of 2002."""

import tempfile
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
from overdue_histories import econuy, uruguay
from var_in_crises import store

from descalce.settings.workspace import Workspace
from descalce.tasks.engine.execution import Execution
from descalce.tasks.plan import plan_run
from descalce.warehouse.datasets import BALANCE, FX, INDICES, LOANS
from descalce.warehouse.tables.capital_stress import CAPITAL_STRESS
from descalce.warehouse.tables.market import FX_VAR
from descalce.warehouse.tables.mismatch import BREAKEVEN_CURVE, LOAN_MISMATCH

MONTH_ENDS = [
    date(2001, 1, 31),
    date(2001, 12, 31),
    date(2002, 5, 31),
    date(2002, 9, 30),
    date(2002, 12, 31),
]
SETTINGS = """
[bank]
currency = "UYU"
rules = "uy"

[inputs]
pinned_rates = { UYU = 0.20, USD = 0.03 }
"""
DOLLAR_LOANS, TERM_DAYS = 600.0, (90, 180, 360, 720)
# Share of the dollar loans, income currency, rating, tolerance and provision rate.
BORROWERS = (
    (0.25, "USD", "1C", None, 0.005),
    (0.375, "UYU", "1C", 0.6, 0.005),
    (0.25, "UYU", "2A", 0.2, 0.03),
    (0.125, "UYU", "2B", 0.0, 0.07),
)


def loans() -> pd.DataFrame:
    """The same borrowers owe the same dollars for the same terms every month."""
    return pd.DataFrame(
        {
            "as_of": day,
            "loan_id": f"{at}-{days}",
            "obligor_id": f"{at}-{days}",
            "currency": "USD",
            "balance": DOLLAR_LOANS * share / len(TERM_DAYS),
            "provision": DOLLAR_LOANS * share / len(TERM_DAYS) * provision,
            "maturity_date": day + timedelta(days),
            "rating": rating,
            "income_currency": income,
            "max_depreciation": tolerance,
            "assessed_on": MONTH_ENDS[0],
        }
        for day in MONTH_ENDS
        for at, (share, income, rating, tolerance, provision) in enumerate(BORROWERS)
        for days in TERM_DAYS
    )


def balance(first_rate: float) -> pd.DataFrame:
    """Dollar deposits equal dollar assets, and the capital ratio starts at 12%."""
    dollars = DOLLAR_LOANS * (1 - sum(share * provision for share, *_, provision in BORROWERS))
    pesos = 400 * first_rate
    capital = 0.12 * (1.25 * dollars * first_rate + pesos)
    rows = [("USD", dollars, dollars, 1.25), ("UYU", pesos, pesos - capital, 1.0)]
    names = ["as_of", "currency", "assets", "liabilities", "risk_weight"]
    return pd.DataFrame([(day, *row) for day in MONTH_ENDS for row in rows], columns=names)


def month(run: Execution, by_rating: Execution, overdue: float) -> dict[str, object]:
    options = run.get(LOAN_MISMATCH)
    spot = options["spot"].iat[0]
    ratios = run.get(CAPITAL_STRESS).set_index("scenario")["ratio"]
    var = run.get(FX_VAR).query("method == 'historical' and horizon_days == 10")["var"].item()
    shares = {
        "mismatch": options["value"].sum() / spot / DOLLAR_LOANS,
        "with equal rates": options["value_equal_rates"].sum() / spot / DOLLAR_LOANS,
        "past strike": run.get(BREAKEVEN_CURVE).query("depreciation == 0")["share_of_book"].item(),
        "reported ratio": ratios["reported"],
        "`base`": ratios["base"],
        "`deval_60`": ratios["deval_60"],
        "`base`, by rating": by_rating.get(CAPITAL_STRESS).set_index("scenario")["ratio"]["base"],
        "system's overdue": overdue,
    }
    percents = {name: f"{share:.1%}" for name, share in shares.items()}
    return {"month": f"{run.as_of:%Y-%m}", "USD/UYU": spot, "VaR": f"{abs(var):.0f}"} | percents


def runs(folder: Path, rates: pd.Series, prices: pd.Series, book: pd.DataFrame) -> list[Execution]:
    folder.mkdir()
    workspace = Workspace.at(folder)
    workspace.settings_file.write_text(SETTINGS)
    fixings = {"date": rates.index.date, "base": "USD", "quote": "UYU", "rate": rates}
    index = {"date": prices.index.date, "currency": "UYU", "value": prices}
    store(workspace, FX, pd.DataFrame(fixings))
    store(workspace, INDICES, pd.DataFrame(index))
    store(workspace, LOANS, book)
    store(workspace, BALANCE, balance(rates[str(MONTH_ENDS[0])]))
    return [plan_run(workspace, workspace.settings(), day).execution() for day in MONTH_ENDS]


def months(data: Path) -> Iterator[dict[str, object]]:
    rates = econuy(data, "econuy_usduyu_cable_2000-2021.csv").iloc[:, 0].dropna()
    system, book = uruguay(data).months, loans()
    only_rated = book.drop(columns=["max_depreciation", "assessed_on"])
    with tempfile.TemporaryDirectory() as folder:
        assessed = runs(Path(folder, "assessed"), rates, system["prices"], book)
        rated = runs(Path(folder, "rated"), rates, system["prices"], only_rated)
        for run, by_rating in zip(assessed, rated, strict=True):
            yield month(run, by_rating, system["foreign"][str(run.as_of)])
