"""Print the table of uruguay-2002.md.

    python docs/studies/uruguay_2002.py FOLDER

FOLDER holds two series of the Banco Central del Uruguay, as the econuy package exports them:

- econuy_usduyu_cable_2000-2021.csv: the interbank exchange rate;
- econuy_uy_bank_credit_by_currency.csv: the banking system's current and overdue loans.
"""

import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
from var_in_crises import store

from descalce.settings.workspace import Workspace
from descalce.tasks.engine.execution import Execution
from descalce.tasks.plan import plan_run
from descalce.warehouse.datasets import BALANCE, FX, LOANS
from descalce.warehouse.tables.capital_stress import CAPITAL_STRESS
from descalce.warehouse.tables.market import FX_VAR
from descalce.warehouse.tables.mismatch import BREAKEVEN_CURVE, LOAN_MISMATCH
from descalce.warehouse.tables.volatility import VOLATILITY

MONTH_ENDS = list(pd.date_range("2001-01-31", "2002-12-31", freq="ME").date)
SETTINGS = """
[bank]
currency = "UYU"
rules = "uy"

[inputs]
pinned_rates = { UYU = 0.20, USD = 0.03 }
"""
DOLLAR_LOANS, TERM_DAYS = 600.0, (90, 180, 360, 720)
# Share of the dollar loans, income currency, rating and provision rate.
BORROWERS = (
    (0.25, "USD", "1C", 0.005),
    (0.375, "UYU", "1C", 0.005),
    (0.25, "UYU", "2A", 0.03),
    (0.125, "UYU", "2B", 0.07),
)
_METADATA_LINES = 8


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
        }
        for day in MONTH_ENDS
        for at, (share, income, rating, provision) in enumerate(BORROWERS)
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


def month(run: Execution, overdue: float) -> str:
    options = run.get(LOAN_MISMATCH)
    spot = options["spot"].iat[0]
    ratios = run.get(CAPITAL_STRESS).set_index("scenario")["ratio"]
    var = run.get(FX_VAR).query("method == 'historical' and horizon_days == 10")["var"].item()
    volatility = run.get(VOLATILITY).query("method == 'sma'")["annual"].item()
    past = run.get(BREAKEVEN_CURVE).query("depreciation == 0")["share_of_book"].item()
    shares = [options[name].sum() / spot / DOLLAR_LOANS for name in ("value", "value_equal_rates")]
    percents = [volatility, *shares, past, *ratios[["reported", "base", "deval_60"]], overdue]
    cells = [
        f"{run.as_of:%Y-%m}",
        f"{spot:.2f}",
        f"{abs(var):.0f}",
        *(f"{p:.1%}" for p in percents),
    ]
    return f"| {' | '.join(cells)} |"


def series(data: Path, name: str) -> pd.DataFrame:
    rows = pd.read_csv(
        next(data.rglob(name)),
        skiprows=range(1, 1 + _METADATA_LINES),
        index_col=0,
        encoding="latin-1",
    )
    return rows.set_axis([date.fromisoformat(day) for day in rows.index])


def main(data: Path) -> None:
    rates = series(data, "econuy_usduyu_cable_2000-2021.csv").iloc[:, 0].dropna()
    credit = series(data, "econuy_uy_bank_credit_by_currency.csv").filter(like="ME privado")
    overdue = credit.filter(like="vencidos").iloc[:, 0] / credit.filter(like="total").iloc[:, 0]
    print(
        "| month | USD/UYU | VaR | volatility | mismatch | with equal rates | past strike "
        "| reported ratio | `base` | `deval_60` | system's overdue |"
    )
    print("|---" + "|--:" * 10 + "|")
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace.at(folder)
        workspace.settings_file.write_text(SETTINGS)
        fixings = {"date": rates.index, "base": "USD", "quote": "UYU", "rate": rates.to_numpy()}
        store(workspace, FX, pd.DataFrame(fixings))
        store(workspace, LOANS, loans())
        store(workspace, BALANCE, balance(rates[MONTH_ENDS[0]]))
        for day in MONTH_ENDS:
            print(month(plan_run(workspace, workspace.settings(), day).execution(), overdue[day]))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
