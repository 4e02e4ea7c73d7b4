"""The snapshots' twelve-month cohorts, counted in SQL, with the pressure that each one met."""

from dataclasses import dataclass

import duckdb
import numpy as np
import pandas as pd

from ....models.expected.cohorts import Cohorts, next_year_means
from ....models.expected.pressure import MEMORY_MONTHS, latest_values, pressure_history
from ....settings import sections
from ....settings.messages import Message
from ....warehouse.sql import literal
from ...engine.nodes import Skipped, shared
from ..book.classification import PUT_KINDS, classified
from .economy import Economy
from .past_books import PastBooks

_CURRENCIES = ("currency", "income_currency", "cost_currency")
_AMOUNTS = ("assets", "local_costs", "foreign_costs")
# All that `classified` asks of an amount is whether it is given.
_PROFILE = ", ".join([*_CURRENCIES, *(f"{name} IS NOT NULL AS {name}" for name in _AMOUNTS)])


@dataclass(frozen=True, eq=False)
class SnapshotCohorts:
    rows: pd.DataFrame
    """The arguments of `Cohorts.of`, with `start` as the ordinal of a monthly period."""

    def since(self, first: pd.Period | None = None) -> Cohorts:
        """Return the cohorts with their months numbered from `first`, or from their own first."""
        start = self.rows["start"] - (self.rows["start"].min() if first is None else first.ordinal)
        rows = self.rows.assign(start=start)[start >= 0]
        return Cohorts.of(**{name: rows[name].to_numpy() for name in rows.columns})


@shared(version=1)
def snapshot_cohorts(past: PastBooks, economy: Economy, bank: sections.Bank) -> SnapshotCohorts:
    if not economy.incomes.exists:
        raise Skipped(Message("backtest_needs_index"))
    with past.database() as database:
        counts = [_counted(database, past, start, bank) for start in past.starts]
    rows = pd.concat(counts, ignore_index=True)
    own = pd.Series(0.0, rows.index)
    for (owes, earns), starts in rows.groupby(["owes", "earns"])["start"]:
        own[starts.index] = _met(past, economy, str(owes), str(earns))[starts].to_numpy()
    dollar = _met(past, economy, economy.currencies[1], bank.currency)
    rows = rows[["start", "rating", "borrowers", "defaults"]].assign(
        mismatched=rows["owes"].notna(),
        dollar_pressure=rows["start"].map(dollar),
        own_pressure=own * (1 - rows["hedged_percent"] / 100),
    )
    # Before the first rate or the first index value, the pressure is unknown.
    if (rows := rows.dropna()).empty:
        raise Skipped(Message("no_cohort"))
    return SnapshotCohorts(rows)


def _counted(
    database: duckdb.DuckDBPyConnection, past: PastBooks, start: pd.Period, bank: sections.Bank
) -> pd.DataFrame:
    """Count borrowers by their worst rating, their hedge and the pair of a mismatched loan."""
    cohort = past.cohort(start, [*_CURRENCIES, *_AMOUNTS, "rating", "hedged_share"])
    scale = ", ".join(map(literal, past.credit.ratings))
    database.execute(
        f"""CREATE OR REPLACE TEMP TABLE cohort AS
        SELECT obligor_id, defaulted, {_PROFILE},
            coalesce(list_position([{scale}], rating), 0) AS rating,
            round(100 * coalesce(hedged_share, 0))::INTEGER AS hedged_percent
        FROM ({cohort})"""
    )
    names = [*_CURRENCIES, *_AMOUNTS]
    profiles = database.sql(f"SELECT DISTINCT {', '.join(names)} FROM cohort ORDER BY ALL").df()
    profiles = profiles.astype(dict.fromkeys(_CURRENCIES, "str"))
    pairs = _mismatched_pairs(profiles, bank)
    database.register("profiles", profiles.loc[pairs.index].assign(pair=pairs.index))
    same = " AND ".join(f"cohort.{name} IS NOT DISTINCT FROM profiles.{name}" for name in names)
    counts = database.sql(
        f"""SELECT rating, pair, hedged_percent,
            count(*) AS borrowers, count(*) FILTER (defaulted) AS defaults
        FROM (
            SELECT max(rating) AS rating, coalesce(min(pair), -1) AS pair, defaulted,
                coalesce(min(hedged_percent) FILTER (pair IS NOT NULL), 0) AS hedged_percent
            FROM cohort LEFT JOIN profiles ON {same} GROUP BY obligor_id, defaulted
        ) GROUP BY ALL ORDER BY ALL"""
    ).df()
    return counts.join(pairs, on="pair").assign(start=start.ordinal)


def _mismatched_pairs(profiles: pd.DataFrame, bank: sections.Bank) -> pd.DataFrame:
    """Return what the mismatched ones among these kinds of loan owe and earn."""
    amounts = {name: np.where(profiles[name], 1.0, np.nan) for name in _AMOUNTS}
    performing = profiles.assign(**amounts, written_off=False, owed_ccy=0.0, in_default=False)
    loans = classified(performing, bank)
    is_put, risk, quote = loans["kind"].isin(PUT_KINDS), loans["risk_currency"], loans["quote"]
    pairs = pd.DataFrame({"owes": risk.mask(is_put, quote), "earns": quote.mask(is_put, risk)})
    return pairs[loans["kind"] != ""]


def _met(past: PastBooks, economy: Economy, owes: str, earns: str) -> pd.Series:
    """Return a pair's mean pressure over the twelve months after each month, by its ordinal."""
    local = economy.currencies[0]
    months = pd.period_range(min(past.days) - MEMORY_MONTHS, max(past.days), freq="M")
    days = [past.days.get(month) or month.end_time.date() for month in months]

    def level(currency: str) -> np.ndarray:
        if currency == local:
            return economy.index_on(days)
        rates = economy.fixings.in_force(currency, local)
        return latest_values(rates.index, rates, days)

    pressure = pressure_history(level(owes), level(earns), len(months))
    return pd.Series(next_year_means(pressure), [month.ordinal for month in months])
