"""Print the tables of var-in-crises.md.

    python docs/studies/var_in_crises.py FOLDER

FOLDER holds two files, as their publishers give them:

- fred_DEXMXUS_1993-2023.csv: series DEXMXUS of the Federal Reserve Board's H.10 release, from
  FRED (Federal Reserve Bank of St. Louis);
- econuy_usduyu_cable_2000-2021.csv: the Banco Central del Uruguay's interbank rate, as the econuy
  package exports it.
"""

import sys
import tempfile
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
import pyarrow as pa

from descalce.models.market.backtest import christoffersen, kupiec, p_value, traffic_light
from descalce.settings.sections.market import VarMethod
from descalce.settings.workspace import Workspace
from descalce.tasks.engine.execution import Execution
from descalce.tasks.plan import plan_run
from descalce.tasks.state.market.estimates import Estimates
from descalce.tasks.state.position.day_risk import DayRisk, dates_with_var
from descalce.tasks.state.position.holdings import Position
from descalce.warehouse.datasets import BALANCE, FX
from descalce.warehouse.declarations import Dataset
from descalce.warehouse.loads import Accepted, commit_loads, stage_load
from descalce.warehouse.storage import staging_folder

METHODS = get_args(VarMethod)


@dataclass(frozen=True)
class Crisis:
    title: str
    currency: str
    file: str
    header_lines: int
    first: date
    breaks: date
    end: date


CRISES = (
    Crisis(
        "Mexico", "MXN", "fred_DEXMXUS_1993-2023.csv", 1,
        date(1994, 12, 1), date(1994, 12, 20), date(1995, 12, 29),
    ),
    Crisis(
        "Uruguay", "UYU", "econuy_usduyu_cable_2000-2021.csv", 9,
        date(2001, 12, 3), date(2002, 6, 20), date(2002, 12, 30),
    ),
)  # fmt: skip


def short_dollar_bank(folder: Path, crisis: Crisis, rates: pd.DataFrame) -> Execution:
    """Return a run at the crisis's end, for a bank that owes one dollar throughout."""
    workspace = Workspace.at(folder)
    workspace.settings_file.write_text(f'[bank]\ncurrency = "{crisis.currency}"\n')
    balance = {"currency": [crisis.currency, "USD"], "assets": [100.0, 0], "liabilities": [0, 1.0]}
    store(workspace, FX, rates.assign(base="USD", quote=crisis.currency))
    store(workspace, BALANCE, pd.DataFrame(balance).assign(as_of=rates["date"].min()))
    return plan_run(workspace, workspace.settings(), crisis.end).execution()


def store(workspace: Workspace, dataset: Dataset, rows: pd.DataFrame) -> None:
    table = pa.Table.from_pandas(rows.assign(line=range(len(rows))), preserve_index=False)
    table = table.cast(pa.schema(map(dataset.schema.field, table.column_names)))
    with staging_folder(workspace) as staging:
        staged = stage_load(Accepted(dataset, table, f"{dataset.name}.csv"), staging)
        commit_loads(workspace, [staged], None)


def daily_record(run: Execution, first: date) -> pd.DataFrame:
    """Return each day's loss and the eve's VaRs, in percent of the position."""
    rows, position, estimates = {}, run.get(Position), run.get(Estimates)
    for eve, day in pairwise(dates_with_var(position, estimates.returns)):
        if day >= first:
            held = position.on(eve)
            amounts = {
                method: DayRisk(estimates, held, method, 0.99).over(1).var for method in METHODS
            }
            amounts["loss"] = held.loss_by(position.prices, day)
            rows[day] = {name: 100 * amount / held.spots[0] for name, amount in amounts.items()}
    return pd.DataFrame.from_dict(rows, orient="index")


def report(crisis: Crisis, run: Execution) -> None:
    record = daily_record(run, crisis.first)
    loss, after = record["loss"].to_numpy(), record["loss"][record.index >= crisis.breaks]
    print(f"\n{crisis.title}: {len(record)} days, {record.index[0]} to {record.index[-1]}")
    print(f"Loss on {crisis.breaks}: {after.iloc[0]:.1f}%", end="; ")
    print(f"over ten days from then: {100 * ((1 + after[:10] / 100).prod() - 1):.1f}%", end="; ")
    print(f"worst day: {loss.max():.1f}%, on {record['loss'].idxmax()}\n")
    print(
        "| method | VaR for the day of the break | charge then, 3 × √10 × VaR | exceptions "
        "| worst zone | Kupiec p | Christoffersen p | largest loss ÷ VaR | mean VaR |"
    )
    print("|---" * 9 + "|")
    for method in METHODS:
        var = record[method].to_numpy()
        passed, eve = loss > var, float(record[method][crisis.breaks])
        most = int(np.convolve(passed, np.ones(250)).max())
        print(
            f"| `{method}` | {eve:.2f}% | {3 * 10**0.5 * eve:.1f}% | {passed.sum()} "
            f"| {traffic_light(most, run.settings.capital.backtest_plus)[0]} "
            f"| {p_value(kupiec(passed, 0.99)):.3f} | {p_value(christoffersen(passed)):.3f} "
            f"| {(loss / var).max():.1f} | {var.mean():.1f}% |"
        )


def main(data: Path) -> None:
    for crisis in CRISES:
        rates = pd.read_csv(
            next(data.rglob(crisis.file)),
            skiprows=crisis.header_lines,
            names=["date", "rate"],
            na_values=".",
            encoding="latin-1",
        ).dropna()
        rates["date"] = pd.to_datetime(rates["date"]).dt.date
        with tempfile.TemporaryDirectory() as folder:
            report(crisis, short_dollar_bank(Path(folder), crisis, rates))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
