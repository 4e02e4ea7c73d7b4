"""Earlier snapshots of the book, and which of their borrowers defaulted within a year."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date

import duckdb
import pandas as pd

from ....models.expected.pressure import MEMORY_MONTHS
from ....models.expected.scenarios import YEAR
from ....settings import sections
from ....settings.messages import Message
from ....warehouse.datasets import BORROWER_COLUMNS, LOANS
from ...engine.inputs import Input, LoansInput, ObligorsInput
from ...engine.nodes import Skipped, shared
from ...engine.workers import Workers
from ..book.loans import default_condition

_OF_BORROWERS = {column.name for column in BORROWER_COLUMNS}


@dataclass(frozen=True, eq=False)
class PastBooks:
    days: dict[pd.Period, date]
    """Each month's last whole snapshot, oldest first."""
    starts: list[pd.Period]
    """The months that have another snapshot twelve months later."""
    loans: Input
    obligors: Input
    credit: sections.Credit
    workers: Workers

    @contextmanager
    def database(self) -> Iterator[duckdb.DuckDBPyConnection]:
        """Open a database in which `cohort` can be run."""
        with self.loans.database(self.workers) as database:
            database.execute("CREATE TEMP TABLE defaults (obligor_id VARCHAR, day DATE)")
            for day in self.days.values():
                database.execute(
                    f"""INSERT INTO defaults SELECT DISTINCT obligor_id, as_of
                    FROM ({self.loans.query(day)}) WHERE {default_condition(self.credit)}"""
                )
            yield database

    def cohort(self, start: pd.Period, columns: Sequence[str]) -> str:
        """Return SQL for the loans of the borrowers who were performing then, with `defaulted`.

        A loan's empty columns are filled from the `obligors` of that time. Pooled rows are left
        out, since their borrowers cannot be followed.
        """
        day, end = self.days[start], self.days[start + YEAR]
        known = max((it for it in self.obligors.whole_snapshots if it <= day), default=None)
        filled = ", ".join(
            f"coalesce(loans.{name}, borrowers.{name}) AS {name}"
            if known and name in _OF_BORROWERS
            else f"loans.{name}"
            for name in columns
        )
        borrowers = f"LEFT JOIN ({self.obligors.query(known)}) AS borrowers USING (obligor_id)"
        return f"""
            SELECT obligor_id, {filled}, first_default IS NOT NULL AS defaulted
            FROM ({self.loans.query(day)}) AS loans {borrowers if known else ""}
            LEFT JOIN (
                SELECT obligor_id, min(day) AS first_default FROM defaults
                WHERE day BETWEEN DATE '{day}' AND DATE '{end}' GROUP BY ALL
            ) USING (obligor_id)
            WHERE first_default IS DISTINCT FROM DATE '{day}' AND loans.balance >= 0
                AND coalesce(loans.pooled_borrowers, 1) = 1"""


@shared(version=1, needs=[LOANS])
def past_books(
    loans: LoansInput, obligors: ObligorsInput, credit: sections.Credit, workers: Workers
) -> PastBooks:
    days = {pd.Period(day, "M"): day for day in sorted(loans.whole_snapshots)}
    starts = [month for month in days if month + YEAR in days]
    if not starts:
        raise Skipped(Message("no_cohort"))
    starts = [month for month in starts if month > starts[-1] - MEMORY_MONTHS]
    days = {month: day for month, day in days.items() if starts[0] <= month <= starts[-1] + YEAR}
    return PastBooks(days, starts, loans, obligors, credit, workers)
