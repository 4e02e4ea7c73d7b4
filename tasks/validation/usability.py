"""What makes a run's inputs unusable, whatever the settings of `[checks]`."""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from ...settings.errors import DataRefused
from ...warehouse.datasets import BALANCE, CURVES, DATASETS, FX, LOANS, OBLIGORS, RATINGS
from ...warehouse.declarations import Dataset
from ...warehouse.manifests import InputUsed
from ...warehouse.sql import literal, memory_database
from ..context import RunContext
from ..inputs.book import held_currencies
from ..inputs.market import latest_curve_points, latest_fixing

_SNAPSHOTS = [dataset for dataset in DATASETS.values() if dataset.is_snapshot]


def faults(run: RunContext) -> Iterator[str]:
    if not any(map(run.has, DATASETS.values())):
        yield f"nothing is loaded for {run.as_of} or before: put files in inbox/<dataset>/"
    for dataset in _SNAPSHOTS:
        yield from _snapshot_faults(run, dataset)
    for currency in held_currencies(run):
        try:
            latest_fixing(run, currency)
        except DataRefused as error:
            yield f"{error}{_first_use(run, currency)}"
    local, balance = run.settings.bank.currency, run.rows(BALANCE)
    if run.has(BALANCE) and local not in balance["currency"].to_numpy():
        yield (
            f"the balance of {run.snapshot_date(BALANCE)} has no {local} row: it must include "
            "the bank's own currency"
        )
    for dataset in (LOANS, RATINGS):
        yield from _ratings_off_scale(run, dataset)


def inputs_used(run: RunContext) -> list[InputUsed]:
    dated: list[tuple[Dataset, str | None, date | None]] = [
        (dataset, None, run.snapshot_date(dataset)) for dataset in _SNAPSHOTS
    ]
    if run.has(RATINGS):
        dated.append((RATINGS, None, run.rows(RATINGS)["date"].max().date()))
    for currency in held_currencies(run):
        dated.append((FX, currency, latest_fixing(run, currency)[0]))
    for currency in (run.settings.bank.currency, *held_currencies(run)):
        if not (points := latest_curve_points(run, currency)).empty:
            dated.append((CURVES, currency, points["date"].iat[0].date()))
    return [
        InputUsed(
            dataset=dataset.name, currency=currency, dated=day, age_days=(run.as_of - day).days
        )
        for dataset, currency, day in dated
        if day is not None
    ]


def place(run: RunContext, load_id: str, line: int) -> str:
    """Say where a stored row came from."""
    file = next(load.file for load in run.inputs.loads if load.load_id == load_id)
    return f"{file}, line {line}"


def _snapshot_faults(run: RunContext, dataset: Dataset) -> Iterator[str]:
    if (day := run.snapshot_date(dataset)) is None:
        return
    limit = run.settings.inputs.max_snapshot_age_days
    if (age := (run.as_of - day).days) > limit:
        yield (
            f"the latest {dataset.name} snapshot is of {day}, {age} days old, and "
            f"inputs.max_snapshot_age_days is {limit}"
        )
    if missing := run.inputs.missing_parts(dataset).get(day):
        yield f"the {dataset.name} snapshot of {day} lacks these parts: {', '.join(missing)}"
    if len(run.inputs.snapshots(dataset)[day]) > 1:
        rows, key = run.rows(dataset), list(dataset.key)
        in_parts = rows.drop_duplicates([*key, "load_id"])
        twice = in_parts[in_parts.duplicated(key, keep=False)]
        if not twice.empty:
            first, second = (_place_of(run, twice.iloc[at]) for at in (0, 1))
            yield f'{key[-1]} "{twice[key[-1]].iat[0]}" is in two parts: {first} and {second}'


def _place_of(run: RunContext, row: pd.Series) -> str:
    return place(run, row["load_id"], row["line"])


def _first_use(run: RunContext, currency: str) -> str:
    for dataset in _SNAPSHOTS:
        if dataset is not OBLIGORS and "currency" in dataset.names:
            rows = run.rows(dataset)
            if not (users := rows[rows["currency"] == currency]).empty:
                return f" (needed by {_place_of(run, users.sort_values('line').iloc[0])})"
    return ""


def _ratings_off_scale(run: RunContext, dataset: Dataset) -> Iterator[str]:
    """Files are checked as they load, but the scale may have changed since."""
    credit = run.settings.credit
    known = ", ".join(map(literal, credit.ratings + credit.withdrawn))
    with memory_database() as database:
        strangers = database.sql(
            f"""SELECT rating, min((load_id, line)) FROM ({run.inputs.query(dataset)})
            WHERE rating NOT IN ({known}) GROUP BY rating ORDER BY rating LIMIT 5"""
        ).fetchall()
    for rating, (load_id, line) in strangers:
        yield (
            f'{place(run, load_id, line)}: the rating "{rating}" is not in credit.ratings '
            f"({', '.join(credit.ratings)}) or credit.withdrawn"
        )
