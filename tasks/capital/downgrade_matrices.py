"""Each scenario's matrix of downgrades: the bank's own, or one derived from the expected view."""

from dataclasses import replace
from typing import NewType

import numpy as np
import pandas as pd

from ...models.credit.downgrades import shifted_rows
from ...models.credit.duration import duration_matrix
from ...models.credit.intensity import with_default_column
from ...settings.messages import Message
from ...settings.sections import Settings
from ...settings.sections.credit import Credit
from ...warehouse.datasets import LOANS
from ..engine.checks import warn
from ..engine.nodes import Skipped, shared
from ..state.credit.histories import RatingHistories
from ..state.credit.ratings import RatingModel
from ..state.scenarios import Scenarios
from .exposed import ExposedSums, downgrading

DowngradeMatrices = NewType("DowngradeMatrices", dict[str, pd.DataFrame])
"""By scenario, its rows of `downgrade_matrix`. Each of the matrix's rows adds up to 1."""


@shared(version=1, needs=[LOANS])
def downgrade_matrices(
    exposed: ExposedSums | Skipped,
    ratings: RatingModel,
    histories: RatingHistories,
    shocks: Scenarios,
    settings: Settings,
) -> DowngradeMatrices:
    credit, matrices = settings.credit, DowngradeMatrices({})
    scenarios = downgrading(settings, shocks)
    for scenario in scenarios:
        name = scenario.name
        if isinstance(scenario.downgrades, dict):
            matrices[name] = _stated(scenario.downgrades)
        elif not isinstance(exposed, Skipped):
            means = _means_by_rating(exposed[exposed["scenario"] == name], credit)
            matrices[name] = _derived(means, ratings, histories, credit)
        elif all(each.downgrades == "expected" for each in scenarios):
            raise exposed
        else:
            warn("downgrades", Message("no_derived_matrix", name=name, reason=str(exposed)))
    return matrices


def _stated(downgrades: dict[str, dict[str, float]]) -> pd.DataFrame:
    cells = []
    for old, row in downgrades.items():
        moves = {new: share for new, share in row.items() if new != old}
        whole = {old: max(1 - sum(moves.values()), 0)} | moves
        cells += [(old, new, share) for new, share in whole.items()]
    rows = pd.DataFrame(cells, columns=["from_rating", "to_rating", "share"])
    return rows.assign(is_assumed=False, basis="stated", shift=np.nan)


def _means_by_rating(sums: pd.DataFrame, credit: Credit) -> pd.DataFrame:
    """Return each rating's `pd` and `shift`, as means over its exposed loans."""
    totals = sums.groupby("rating")[["exposed", "pd", "shift"]].sum()
    return totals[["pd", "shift"]].div(totals["exposed"], axis=0).reindex(credit.ratings).dropna()


def _derived(
    means: pd.DataFrame, ratings: RatingModel, histories: RatingHistories, credit: Credit
) -> pd.DataFrame:
    """Shift an ordinary year's moves, for each rating that has exposed loans."""
    known, basis = _known_rows(histories, credit)
    performing, defaults = credit.performing, credit.defaults
    count = len(performing)
    pds = means["pd"].reindex(performing, fill_value=0).clip(upper=1).to_numpy()
    living = with_default_column(ratings.matrix[:count, :count], pds)[:count, :count]
    # The credit models know one state of default. Its grades share it as the known rows do.
    grades = known.loc[performing, defaults].to_numpy()
    totals, first = grades.sum(axis=1, keepdims=True), np.eye(len(defaults))[[0] * count]
    split = np.divide(grades, totals, out=first, where=totals > 0)
    ordinary = known.copy()
    ordinary.loc[performing] = np.hstack([living, pds[:, None] * split])

    basis = basis.mask(basis.index.isin(performing) & (basis == "none"), "pd")
    shares = shifted_rows(ordinary.loc[means.index].to_numpy(), means["shift"])
    cells = pd.MultiIndex.from_product(
        [means.index, credit.ratings], names=["from_rating", "to_rating"]
    )
    rows = pd.DataFrame({"share": shares.ravel()}, cells).reset_index()
    rows = rows.join(means.assign(basis=basis)[["basis", "shift"]], on="from_rating")
    return rows.assign(is_assumed=True)


def _known_rows(histories: RatingHistories, credit: Credit) -> tuple[pd.DataFrame, pd.Series]:
    """Return a year's moves on the whole scale, defaulted grades too, and each row's source.

    A row is the history's if that is long enough, else the reference matrix's, else it stays.
    """
    scale, seen = credit.ratings, histories.durations
    is_default = np.isin(scale, credit.defaults)
    allowed = ~(is_default[:, None] & ~is_default) | credit.allow_cures
    estimated = duration_matrix(replace(seen, moves=seen.moves * allowed), seen.years == 0, years=1)
    reference = np.array(
        [[credit.reference_matrix.get(old, {}).get(new, 0.0) for new in scale] for old in scale]
    )
    reference *= allowed & ~np.eye(len(scale), dtype=bool)
    reference += np.diag(np.maximum(1 - reference.sum(axis=1), 0))
    is_estimated = (seen.years >= credit.min_borrower_years) & histories.covers_a_year
    sources = np.select(
        [is_estimated, np.isin(scale, list(credit.reference_matrix))],
        ["duration", "reference"],
        "none",
    )
    rows = np.where(is_estimated[:, None], estimated, reference)
    return pd.DataFrame(rows, scale, scale), pd.Series(sources, scale)
