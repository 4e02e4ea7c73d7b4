"""Borrowers' rating histories: from `ratings`, and from the loan snapshots for those with none."""

from datetime import date
from typing import NamedTuple

import duckdb
import numpy as np
import pyarrow as pa

from ....models.credit.duration import Durations, Spells, spells
from ....models.credit.migration import UNRATED, RatingHistory, period_bounds
from ....settings import sections
from ....settings.messages import Message
from ....warehouse.datasets import LOANS, RATINGS
from ....warehouse.declarations import Dataset
from ....warehouse.sql import literal
from ...engine.checks import warn
from ...engine.inputs import Input, LoansInput, RatingsInput
from ...engine.nodes import shared
from ...engine.workers import Workers
from ..book.loans import default_condition

_TOLERATED_STRANGERS = 0.1


class Followed(NamedTuple):
    obligor_ids: pa.ChunkedArray
    """By the borrower's number."""
    spells: Spells


class RatingHistories(NamedTuple):
    by_dataset: dict[Dataset, RatingHistory]
    """One for each of `ratings` and `loans` that has a history. Their ends may differ."""
    durations: Durations
    """The moves and the years seen in both."""
    followed: list[Followed]
    """The borrowers behind each history."""

    @property
    def covers_a_year(self) -> bool:
        """Whether either history lasts twelve months from its first rating."""
        return any(
            len(period_bounds(date.fromordinal(int(days.min())), history.end, 12)) > 1
            for history in self.by_dataset.values()
            if (days := history.day[history.state != UNRATED]).size
        )


@shared(version=2)
def rating_histories(
    as_of: date,
    loans: LoansInput,
    ratings: RatingsInput,
    credit: sections.Credit,
    ages: sections.Inputs,
    workers: Workers,
) -> RatingHistories:
    snapshots, histories, default = loans.whole_snapshots, {}, len(credit.performing)
    ids = {}
    with loans.database(workers) as database:
        _gather_events(database, loans, ratings, credit)
        if ratings.exists:
            _warn_of_two_ratings(database)
            if snapshots:
                _warn_of_strangers(database, default)
            _warn_of_unrated_defaults(database, default)
            end = _end_of_ratings(database, as_of, ages.max_snapshot_age_days)
            histories[RATINGS], ids[RATINGS] = _history(database, _RATED_EVENTS, end)
        # Only a later snapshot can show a move: counting the days since would dilute every PD.
        if len(snapshots) > 1:
            histories[LOANS], ids[LOANS] = _history(database, _SNAPSHOT_EVENTS, snapshots[-1])
    size = len(credit.ratings)
    nothing = Durations(np.zeros((size, size), dtype=np.int64), np.zeros(size))
    followed = [Followed(ids[dataset], spells(each)) for dataset, each in histories.items()]
    seen = sum((each.spells.durations(size) for each in followed), nothing)
    return RatingHistories(histories, seen, followed)


class PdHistory(NamedTuple):
    span: tuple[date, date] | None
    """The first and the last day of the history that PDs are estimated from, if there is any."""


@shared(version=1)
def pd_history(histories: RatingHistories) -> PdHistory:
    seen = [history for history in histories.by_dataset.values() if history.day.size]
    if not seen:
        return PdHistory(None)
    return PdHistory(
        (date.fromordinal(min(it.day.min() for it in seen)), max(it.end for it in seen))
    )


# A rated borrower who leaves the book is withdrawn then, unless it returns or is rated again.
_RATED_EVENTS = f"""
    SELECT obligor_id, day, state FROM rated
    UNION ALL
    SELECT obligor_id, gone, {UNRATED}
    FROM (SELECT obligor_id, arg_max_null(next_day, day) AS gone FROM held GROUP BY ALL)
    JOIN (SELECT obligor_id, max(day) AS last_rated FROM rated GROUP BY ALL) USING (obligor_id)
    WHERE gone > last_rated"""

# One who is missing from the next snapshot could have shown no move since the last.
_SNAPSHOT_EVENTS = f"""
    WITH own AS MATERIALIZED (FROM held ANTI JOIN rated USING (obligor_id))
    SELECT obligor_id, day, state FROM own
    UNION ALL
    SELECT obligor_id, day + 1, {UNRATED} FROM own
    ANTI JOIN own AS later ON later.obligor_id = own.obligor_id AND later.day = own.next_day
    WHERE next_day IS NOT NULL"""


def _gather_events(
    database: duckdb.DuckDBPyConnection, loans: Input, ratings: Input, credit: sections.Credit
) -> None:
    """Make `rated` and `held`: each borrower's worst state on each day, in the two datasets.

    Pools are left out: their totals do not say who moved.
    """
    database.execute(
        f"""CREATE TEMP TABLE pools AS
        SELECT DISTINCT obligor_id FROM ({loans.query()}) WHERE pooled_borrowers > 1"""
    )
    scale, days = (", ".join(map(literal, it)) for it in (credit.ratings, loans.whole_snapshots))
    state = f"coalesce(list_position([{scale}], rating) - 1, {UNRATED})"
    database.execute(
        f"""CREATE TEMP TABLE rated AS
        SELECT obligor_id, date AS day, max({state}) AS state, min(rating) <> max(rating) AS clash
        FROM ({ratings.query()}) ANTI JOIN pools USING (obligor_id) GROUP BY ALL"""
    )
    database.execute(
        f"""CREATE TEMP TABLE held AS
        WITH days AS (
            SELECT day, lead(day) OVER (ORDER BY day) AS next_day
            FROM unnest([{days}]::DATE[]) AS snapshots(day)
        )
        SELECT obligor_id, day, next_day, max(greatest({state}, CASE
            WHEN {default_condition(credit)}
            THEN {len(credit.performing)} END)) AS state
        FROM ({loans.query()}) JOIN days ON as_of = day
        ANTI JOIN pools USING (obligor_id) GROUP BY ALL"""
    )


def _history(
    database: duckdb.DuckDBPyConnection, events: str, end: date
) -> tuple[RatingHistory, pa.ChunkedArray]:
    """Return the history, and the id of each of its borrowers."""
    database.execute(
        f"""CREATE OR REPLACE TEMP TABLE events AS FROM ({events}) WHERE day <= DATE '{end}';
        CREATE OR REPLACE TEMP TABLE numbered AS
        SELECT obligor_id, row_number() OVER () - 1 AS borrower
        FROM (SELECT DISTINCT obligor_id FROM events)"""
    )
    columns = database.sql(
        f"""SELECT borrower, (day - DATE '{date.min}' + 1)::BIGINT AS day, state::BIGINT AS state
        FROM events JOIN numbered USING (obligor_id)"""
    ).fetchnumpy()
    borrower, day, state = (np.asarray(column, dtype=np.int64) for column in columns.values())
    ids = database.sql("SELECT obligor_id FROM numbered ORDER BY borrower").to_arrow_table()
    return RatingHistory(borrower, day, state, end), ids["obligor_id"]


def _end_of_ratings(database: duckdb.DuckDBPyConnection, as_of: date, limit: int) -> date:
    """Silence means that no rating changed, until it has lasted too long to believe."""
    [(latest,)] = database.sql("SELECT max(day) FROM rated").fetchall()
    if latest is None or (as_of - latest).days <= limit:
        return as_of
    warn("stale_ratings", Message("stale_ratings", day=latest, limit=limit))
    return latest


def _warn_of_two_ratings(database: duckdb.DuckDBPyConnection) -> None:
    [(count, first)] = database.sql(
        "SELECT count(*), min((day, obligor_id)) FROM rated WHERE clash"
    ).fetchall()
    if count:
        warn("two_ratings", Message("two_ratings", id=first[1], day=first[0], all=count))


def _warn_of_strangers(database: duckdb.DuckDBPyConnection, default: int) -> None:
    """A borrower who repaid and was never withdrawn seems to survive for ever."""
    [(strangers, still_rated)] = database.sql(
        f"""SELECT count(*) FILTER (obligor_id NOT IN (SELECT obligor_id FROM held)), count(*)
        FROM (SELECT obligor_id, arg_max(state, day) AS state FROM rated GROUP BY ALL)
        WHERE state > {UNRATED} AND state < {default}"""
    ).fetchall()
    if strangers > _TOLERATED_STRANGERS * still_rated:
        warn("rated_without_loans", Message("rated_without_loans", some=strangers, all=still_rated))


def _warn_of_unrated_defaults(database: duckdb.DuckDBPyConnection, default: int) -> None:
    [(count, first)] = database.sql(
        f"""SELECT count(DISTINCT obligor_id), min(obligor_id) FROM held
        SEMI JOIN (SELECT obligor_id FROM rated GROUP BY ALL HAVING max(state) < {default})
        USING (obligor_id) WHERE state >= {default}"""
    ).fetchall()
    if count:
        warn("unrated_defaults", Message("unrated_defaults", some=count, id=first))
