"""Read the published histories of Uruguay and Peru."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

_METADATA_LINES = 8


@dataclass(frozen=True)
class History:
    name: str
    currency: str
    months: pd.DataFrame
    """By month end: the dollar's `rate`, `prices`, and the overdue shares `local` and `foreign`."""


def econuy(data: Path, name: str) -> pd.DataFrame:
    return pd.read_csv(
        next(data.rglob(name)),
        skiprows=range(1, 1 + _METADATA_LINES),
        index_col=0,
        parse_dates=True,
        encoding="latin-1",
    )


def uruguay(data: Path) -> History:
    credit = econuy(data, "econuy_uy_bank_credit_by_currency.csv")

    def overdue(money: str) -> pd.Series:
        loans = credit.filter(like=f"{money} privado")
        return loans.filter(like="vencidos").iloc[:, 0] / loans.filter(like="total").iloc[:, 0]

    columns = {
        "rate": econuy(data, "econuy_usduyu_monthly.csv").iloc[:, 0],
        "prices": econuy(data, "econuy_uy_cpi.csv").iloc[:, 0],
        "local": overdue("MN"),
        "foreign": overdue("ME"),
    }
    # Pressure looks back ten years from the first share.
    return History("Uruguay", "UYU", pd.DataFrame(columns).loc["1988-12":"2020-06"])


def peru(data: Path) -> tuple[History, list[History]]:
    """Return the banking system, and each bank."""

    def read(name: str) -> pd.DataFrame:
        return pd.read_csv(next(data.rglob(name)), index_col="date", parse_dates=True)

    economy = read("peru_usd_cpi_monthly.csv").loc["2000-01":"2024-09"]
    months = {
        bank: economy.join(rows.pivot(columns="currency", values="overdue_share")).rename(
            columns={"usd_rate": "rate", "cpi": "prices", "PEN": "local", "USD": "foreign"}
        )
        for bank, rows in read("peru_overdue_by_bank_currency.csv").groupby("bank")
    }
    system = History("Peru", "PEN", months.pop("System"))
    return system, [History(str(bank), "PEN", rows) for bank, rows in months.items()]
