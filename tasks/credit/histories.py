"""Borrowers' rating histories: from `ratings`, and from the loan snapshots for those with none."""

from datetime import date

import duckdb
import numpy as np

from ...models.credit.duration import Durations, durations
from ...models.credit.migration import UNRATED, RatingHistory
from ...warehouse.datasets import LOANS, RATINGS
from ...warehouse.declarations import Dataset
from ...warehouse.sql import literal, memory_database
from ..context import RunContext, once_a_run
from ..inputs.book import DEFAULT_DAYS_PAST_DUE, whole_snapshots

_TOLERATED_STRANGERS = 0.1


@once_a_run
def rating_histories(run: RunContext) -> dict[Dataset, RatingHistory]:
    """Return a history for each of the two datasets that has one. Their ends may differ."""
    snapshots = whole_snapshots(run, LOANS)
    histories = {}
    with memory_database() as database:
        _gather_events(database, run, snapshots)
        if run.has(RATINGS):
            _warn_of_two_ratings(database, run)
            _warn_of_strangers(database, run, snapshots)
            _warn_of_unrated_defaults(database, run)
            histories[RATINGS] = _history(database, _RATED_EVENTS, _end_of_ratings(database, run))
        # Only a later snapshot can show a move: counting the days since would dilute every PD.
        if len(snapshots) > 1:
            histories[LOANS] = _history(database, _SNAPSHOT_EVENTS, snapshots[-1])
    return histories


@once_a_run
def observed_durations(run: RunContext) -> Durations:
    size = len(run.settings.credit.ratings)
    nothing = Durations(np.zeros((size, size), dtype=np.int64), np.zeros(size))
    return sum((durations(history, size) for history in rating_histories(run).values()), nothing)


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
    database: duckdb.DuckDBPyConnection, run: RunContext, snapshots: list[date]
) -> None:
    """Make `rated` and `held`: each borrower's worst state on each day, in the two datasets."""
    credit = run.settings.credit
    scale = ", ".join(map(literal, credit.ratings))
    state = f"coalesce(list_position([{scale}], rating) - 1, {UNRATED})"
    database.execute(
        f"""CREATE TEMP TABLE rated AS
        SELECT obligor_id, date AS day, max({state}) AS state, min(rating) <> max(rating) AS clash
        FROM ({run.inputs.query(RATINGS)}) GROUP BY ALL"""
    )
    database.execute(
        f"""CREATE TEMP TABLE held AS
        WITH days AS (
            SELECT day, lead(day) OVER (ORDER BY day) AS next_day
            FROM unnest([{", ".join(map(literal, snapshots))}]::DATE[]) AS snapshots(day)
        )
        SELECT obligor_id, day, next_day, max(greatest({state}, CASE
            WHEN days_past_due > {DEFAULT_DAYS_PAST_DUE} OR written_off
            THEN {len(credit.performing)} END)) AS state
        FROM ({run.inputs.query(LOANS)}) JOIN days ON as_of = day GROUP BY ALL"""
    )


def _history(database: duckdb.DuckDBPyConnection, events: str, end: date) -> RatingHistory:
    columns = database.sql(
        f"""WITH events AS MATERIALIZED (FROM ({events}) WHERE day <= DATE '{end}'),
        numbered AS (
            SELECT obligor_id, row_number() OVER () - 1 AS borrower
            FROM (SELECT DISTINCT obligor_id FROM events)
        )
        SELECT borrower, (day - DATE '{date.min}' + 1)::BIGINT AS day, state::BIGINT AS state
        FROM events JOIN numbered USING (obligor_id)"""
    ).fetchnumpy()
    borrower, day, state = (np.asarray(column, dtype=np.int64) for column in columns.values())
    return RatingHistory(borrower, day, state, end)


def _end_of_ratings(database: duckdb.DuckDBPyConnection, run: RunContext) -> date:
    """Silence means that no rating changed, until it has lasted too long to believe."""
    [(latest,)] = database.sql("SELECT max(day) FROM rated").fetchall()
    limit = run.settings.inputs.max_snapshot_age_days
    if latest is None or (run.as_of - latest).days <= limit:
        return run.as_of
    run.warn(
        "stale_ratings",
        f"the latest rating event is of {latest}, more than {limit} days ago: the history of "
        "ratings is taken to end there",
    )
    return latest


def _warn_of_two_ratings(database: duckdb.DuckDBPyConnection, run: RunContext) -> None:
    [(count, first)] = database.sql(
        "SELECT count(*), min((day, obligor_id)) FROM rated WHERE clash"
    ).fetchall()
    if count:
        run.warn(
            "two_ratings",
            f'a borrower has two ratings on one day, and the worse counts: "{first[1]}" on '
            f"{first[0]} ({count:,} in all)",
        )


def _warn_of_strangers(
    database: duckdb.DuckDBPyConnection, run: RunContext, snapshots: list[date]
) -> None:
    """A borrower who repaid and was never withdrawn seems to survive for ever."""
    [(strangers, still_rated)] = database.sql(
        f"""SELECT count(*) FILTER (obligor_id NOT IN (SELECT obligor_id FROM held)), count(*)
        FROM (SELECT obligor_id, arg_max(state, day) AS state FROM rated GROUP BY ALL)
        WHERE state > {UNRATED} AND state < {len(run.settings.credit.performing)}"""
    ).fetchall()
    if snapshots and strangers > _TOLERATED_STRANGERS * still_rated:
        run.warn(
            "rated_without_loans",
            f"{strangers:,} of {still_rated:,} borrowers with a performing rating are in no loan "
            "snapshot. They count as surviving, which lowers PDs: withdraw those who have left",
        )


def _warn_of_unrated_defaults(database: duckdb.DuckDBPyConnection, run: RunContext) -> None:
    default = len(run.settings.credit.performing)
    [(count, first)] = database.sql(
        f"""SELECT count(DISTINCT obligor_id), min(obligor_id) FROM held
        SEMI JOIN (SELECT obligor_id FROM rated GROUP BY ALL HAVING max(state) < {default})
        USING (obligor_id) WHERE state >= {default}"""
    ).fetchall()
    if count:
        run.warn(
            "unrated_defaults",
            f'{count:,} borrowers, such as "{first}", have loans in default but no default in '
            "ratings. Their history comes from ratings, so PDs miss those defaults",
        )
