"""Read the statements that Peru's supervisor publishes for each bank. Amounts are in soles."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pandas as pd

DAY = date(2024, 12, 31)
CURRENCIES = ["PEN", "USD"]
_THOUSANDS = 1000
# Each form spells a bank in its own way. These words are in every spelling.
_HEADINGS = {"Comercio": "BANCOM", "BCP": "de Crédito", "BanBif": "Interamericano"}
_BALANCE = {
    "current": "Vigentes",
    "refinanced": "Refinanciados y Reestructurados",
    "overdue": "Vencidos",
    "in_court": "En Cobranza Judicial",
    "provisions": "Provisiones",
    "assets": "TOTAL ACTIVO",
    "subordinated": "OBLIGACIONES EN CIRCULACIÓN SUBORDINADAS",
    "liabilities": "TOTAL PASIVO",
    "guarantees": "Avales, Cartas Fianza",
}
_INCOME = {
    "interest": "Créditos Directos",
    "charge": "PROVISIONES PARA CRÉDITOS DIRECTOS",
    "before_tax": "RESULTADO ANTES DE IMPUESTO",
}
_TYPES = {
    "corporate": "Créditos corporativo",
    "large": "Créditos a grandes",
    "medium": "Créditos a medianas",
    "small": "Créditos a pequeñas",
    "micro": "Créditos a microempresas",
    "consumer": "Créditos de consumo",
    "mortgage": "Créditos hipotecarios",
    "loans": "Total Créditos",
}


@dataclass(frozen=True)
class Statement:
    bank: str
    rate: float
    """The accounting rate, in soles a dollar."""
    lines: pd.DataFrame
    """A column for each line that is read, and the rows PEN, USD and `total`, as published."""
    solvency: pd.Series
    """Risk-weighted assets by kind, and the three ratios."""
    overdue_history: pd.DataFrame
    economy: pd.DataFrame


def statements(data: Path) -> dict[str, Statement]:
    """Return each bank's, the largest first."""
    balance, income = _sheets(data, "B-2201-di2024.xlsx")[:2]
    by_type = _sheets(data, "B-2359-di2024.xls")[0]
    rate = float(by_type.loc[_row(by_type, "Tipo de Cambio"), 1])
    solvency = pd.read_csv(_file(data, "B-2402-di2024_extract.csv"), index_col="bank")
    solvency = (solvency.filter(like="rwa") * _THOUSANDS).join(
        solvency.filter(like="_pct").rename(columns=lambda it: it.removesuffix("_pct")) / 100
    )
    history, economy = (
        pd.read_csv(_file(data, name), parse_dates=["date"])
        for name in ("peru_overdue_by_bank_currency.csv", "peru_usd_cpi_monthly.csv")
    )
    found = []
    for bank, ratios in solvency.drop("System").iterrows():
        name = str(bank)
        # This form alone gives foreign loans in dollars.
        types = _lines(by_type, name, _TYPES).mul([1, rate, 1], axis=0)
        lines = _lines(balance, name, _BALANCE).join([_lines(income, name, _INCOME), types])
        lines["provisions"] *= -1
        own = history[history["bank"] == name]
        found.append(Statement(name, rate, lines, ratios, own, economy))
    return {it.bank: it for it in sorted(found, key=lambda it: -it.lines["assets"]["total"])}


def _file(data: Path, name: str) -> Path:
    if found := next(data.rglob(name), None):
        return found
    raise SystemExit(f"{data} has no file named {name}")


def _sheets(data: Path, name: str) -> list[pd.DataFrame]:
    return list(pd.read_excel(_file(data, name), None, header=None, engine="calamine").values())


def _row(sheet: pd.DataFrame, label: str, after: int = 0) -> int:
    return sheet.index[sheet[0].str.strip().str.startswith(label) & (sheet.index > after)][0]


def _lines(sheet: pd.DataFrame, bank: str, labels: dict[str, str]) -> pd.DataFrame:
    """Labels repeat, so each is sought below the one before it."""
    headings = next(row for _, row in sheet.iterrows() if "BBVA" in str(row[1]))
    # BCP comes twice. The second has its branches abroad, as in the other forms.
    column = headings.index[headings.astype(str).str.contains(_HEADINGS.get(bank, bank))][-1]
    lines, row = {}, 0
    for name, label in labels.items():
        row = _row(sheet, label, after=row)
        lines[name] = sheet.loc[row, column : column + 2].to_numpy(float) * _THOUSANDS
    return pd.DataFrame(lines, index=[*CURRENCIES, "total"])
