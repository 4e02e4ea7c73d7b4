"""Migration matrices by two estimators, and a test of the Markov assumption."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from ...models.arrays import Booleans, Floats, Integers
from ...models.credit.duration import Durations, duration_interval, duration_matrix
from ...models.credit.migration import cohort_counts, cohort_interval, cohort_matrix, compounded
from ...settings import sections
from ...settings.messages import Message
from ...warehouse.datasets import LOANS
from ...warehouse.tables.credit import MARKOV_TEST, MIGRATION
from ..engine.nodes import Results, Skipped, analysis
from ..state.credit.histories import RatingHistories

_HORIZON_MONTHS = (1, 6, 12)


@analysis(version=2, writes=(MIGRATION, MARKOV_TEST))
def migration(as_of: date, histories: RatingHistories, credit: sections.Credit) -> Results:
    if not histories.durations.years.any():
        raise Skipped(Message("no_rating_history"))
    counts = {
        months: _pooled_counts(as_of, histories, credit, months) for months in _HORIZON_MONTHS
    }
    matrices = [
        *(_cohort(credit, counts[months], months) for months in _HORIZON_MONTHS),
        *(_duration(credit, histories.durations, months) for months in _HORIZON_MONTHS),
    ]
    return {MIGRATION: pd.concat(matrices), MARKOV_TEST: _markov_test(credit, counts[1], counts[6])}


def _pooled_counts(
    as_of: date, known: RatingHistories, credit: sections.Credit, months: int
) -> Integers:
    is_default = np.isin(credit.ratings, credit.defaults)
    # The latest book stands until the run's date, so its periods end there.
    histories = [
        replace(history, end=as_of) if dataset is LOANS else history
        for dataset, history in known.by_dataset.items()
    ]
    counts = [cohort_counts(each, is_default, months, credit.allow_cures) for each in histories]
    return np.sum(counts, axis=0)


def _cohort(credit: sections.Credit, counts: Integers, months: int) -> pd.DataFrame:
    lower, upper = cohort_interval(counts, _absorbing(credit))
    probability = cohort_matrix(counts, _absorbing(credit))
    cells = _cells(credit, probability=probability, lower=lower, upper=upper, observations=counts)
    return cells.assign(method="cohort", horizon_months=months)


def _duration(credit: sections.Credit, seen: Durations, months: int) -> pd.DataFrame:
    absorbing = _absorbing(credit)
    lower, upper = duration_interval(seen, absorbing, months / 12, credit.seed)
    probability = duration_matrix(seen, absorbing, months / 12)
    moves = seen.moves * ~absorbing[:, None]
    cells = _cells(credit, probability=probability, lower=lower, upper=upper, observations=moves)
    return cells.assign(method="duration", horizon_months=months)


def _markov_test(credit: sections.Credit, monthly: Integers, half_yearly: Integers) -> pd.DataFrame:
    absorbing = _absorbing(credit)
    lower, upper = cohort_interval(half_yearly, absorbing)
    cells = _cells(
        credit,
        implied=compounded(cohort_matrix(monthly, absorbing), 6),
        observed=cohort_matrix(half_yearly, absorbing),
        lower=lower,
        upper=upper,
    )
    difference = cells["implied"] - cells["observed"]
    within = cells["implied"].between(cells["lower"], cells["upper"]).astype("boolean")
    return cells.assign(difference=difference, is_consistent=within.mask(difference.isna()))


def _absorbing(credit: sections.Credit) -> Booleans:
    return np.isin(credit.ratings, [] if credit.allow_cures else credit.defaults)


def _cells(credit: sections.Credit, **matrices: Floats | Integers) -> pd.DataFrame:
    ratings = credit.ratings
    index = pd.MultiIndex.from_product([ratings, ratings], names=["from_rating", "to_rating"])
    columns = {name: matrix.ravel() for name, matrix in matrices.items()}
    return pd.DataFrame(columns, index).reset_index()
