"""Migration matrices by two estimators, and a test of the Markov assumption."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...models.arrays import Booleans, Floats, Integers
from ...models.credit.duration import duration_interval, duration_matrix
from ...models.credit.migration import cohort_counts, cohort_interval, cohort_matrix, compounded
from ...warehouse.datasets import LOANS
from ...warehouse.tables.credit import MARKOV_TEST, MIGRATION
from ..analysis import Analysis, Skipped, Tables
from ..context import RunContext
from .histories import observed_durations, rating_histories

_HORIZON_MONTHS = (1, 6, 12)


def compute(run: RunContext) -> Tables:
    if not observed_durations(run).years.any():
        raise Skipped(
            "there is no rating history: it takes earlier events in ratings, or two loan snapshots"
        )
    counts = {months: _pooled_counts(run, months) for months in _HORIZON_MONTHS}
    matrices = [
        *(_cohort(run, counts[months], months) for months in _HORIZON_MONTHS),
        *(_duration(run, months) for months in _HORIZON_MONTHS),
    ]
    return {MIGRATION: pd.concat(matrices), MARKOV_TEST: _markov_test(run, counts[1], counts[6])}


def _pooled_counts(run: RunContext, months: int) -> Integers:
    credit = run.settings.credit
    is_default = np.isin(credit.ratings, credit.defaults)
    # The latest book stands until the run's date, so its periods end there.
    histories = [
        replace(history, end=run.as_of) if dataset is LOANS else history
        for dataset, history in rating_histories(run).items()
    ]
    counts = [cohort_counts(each, is_default, months, credit.allow_cures) for each in histories]
    return np.sum(counts, axis=0)


def _cohort(run: RunContext, counts: Integers, months: int) -> pd.DataFrame:
    lower, upper = cohort_interval(counts, _absorbing(run))
    probability = cohort_matrix(counts, _absorbing(run))
    cells = _cells(run, probability=probability, lower=lower, upper=upper, observations=counts)
    return cells.assign(method="cohort", horizon_months=months)


def _duration(run: RunContext, months: int) -> pd.DataFrame:
    seen, absorbing = observed_durations(run), _absorbing(run)
    lower, upper = duration_interval(seen, absorbing, months / 12, run.settings.credit.seed)
    probability = duration_matrix(seen, absorbing, months / 12)
    moves = seen.moves * ~absorbing[:, None]
    cells = _cells(run, probability=probability, lower=lower, upper=upper, observations=moves)
    return cells.assign(method="duration", horizon_months=months)


def _markov_test(run: RunContext, monthly: Integers, half_yearly: Integers) -> pd.DataFrame:
    absorbing = _absorbing(run)
    lower, upper = cohort_interval(half_yearly, absorbing)
    cells = _cells(
        run,
        implied=compounded(cohort_matrix(monthly, absorbing), 6),
        observed=cohort_matrix(half_yearly, absorbing),
        lower=lower,
        upper=upper,
    )
    difference = cells["implied"] - cells["observed"]
    within = cells["implied"].between(cells["lower"], cells["upper"]).astype("boolean")
    return cells.assign(difference=difference, is_consistent=within.mask(difference.isna()))


def _absorbing(run: RunContext) -> Booleans:
    credit = run.settings.credit
    return np.isin(credit.ratings, [] if credit.allow_cures else credit.defaults)


def _cells(run: RunContext, **matrices: Floats | Integers) -> pd.DataFrame:
    ratings = run.settings.credit.ratings
    index = pd.MultiIndex.from_product([ratings, ratings], names=["from_rating", "to_rating"])
    columns = {name: matrix.ravel() for name, matrix in matrices.items()}
    return pd.DataFrame(columns, index).reset_index()


ANALYSIS = Analysis("migration", version=2, compute=compute, writes=(MIGRATION, MARKOV_TEST))
