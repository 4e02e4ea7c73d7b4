"""Each rating's one-year PD from the best source that has one, and the matrix that goes with it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....models.arrays import Floats
from ....models.credit.duration import duration_matrix
from ....models.credit.intensity import pd_term_structure, with_default_column
from ....settings.messages import Message
from ....settings.sections.credit import Credit
from ...engine.batches import Batches
from ...engine.checks import warn
from ...engine.nodes import shared
from ..book.loans import LoanBook
from .histories import RatingHistories

_COMPUTED_YEARS = 50


class _Rows(NamedTuple):
    """The ratings that a one-year matrix knows."""

    moves: pd.DataFrame
    """From and to performing ratings."""
    pds: pd.Series


@dataclass(frozen=True, eq=False)
class RatingModel:
    states: pd.DataFrame
    """The rows of `rating_pd`, by rating: the performing scale, then the withdrawn marks in use."""
    matrix: Floats
    """One-year probabilities among those states and, last, default."""

    @cached_property
    def term_structure(self) -> Floats:
        return pd_term_structure(self.matrix, _COMPUTED_YEARS)


@shared(version=2)
def rating_model(
    books: Batches[LoanBook], histories: RatingHistories, credit: Credit
) -> RatingModel:
    totals, seen = books.added(_totals_by_rating), histories.durations
    held = totals.index
    states = pd.Index(credit.performing + [mark for mark in credit.withdrawn if mark in held])
    years = pd.Series(seen.years, credit.ratings).reindex(states, fill_value=0)
    matrices = {
        "duration": _estimated_rows(credit, histories),
        "reference": _reference_rows(credit),
    }
    candidates = {
        "pinned": pd.Series(credit.pd),
        "duration": matrices["duration"].pds,
        "reference": matrices["reference"].pds,
        **_from_provisions(credit, totals),
    }
    stated, source = _first_known(states, candidates)
    pds = stated.clip(credit.pd_floor, 1)

    if (unrated := states.isin(credit.withdrawn) & pds.isna()).any():
        pds = pds.mask(unrated, _mean_pd(totals, pds))
        source = source.mask(unrated & pds.notna(), "book_average")
    moves, migration_source = _known_moves(states, matrices)
    table = pd.DataFrame(
        {
            "pd": pds,
            "pd_source": source,
            "is_floored": stated < credit.pd_floor,
            "borrower_years": years,
            "migration_source": migration_source,
        }
    )
    _warn_of_weak_pds(table[states.isin(held[totals["without_own_pd"] > 0])], stated)
    # Nobody may move to a rating with no PD, since a loan there could not be valued.
    moves[:, pds.isna()] = 0
    return RatingModel(table, with_default_column(moves, pds.fillna(0).to_numpy()))


def _totals_by_rating(book: LoanBook) -> pd.DataFrame:
    rows, exposure = book.rows, book.rows["exposure"]
    # Provisions follow the rating far more than the collateral.
    net, has_own = exposure * rows["unsecured_lgd"], rows["pd"].notna()
    amounts = {
        "exposure": exposure,
        "net_exposure": net,
        "provided_for": net * rows["provision"].notna(),
        "provision": rows["provision_held"],
        "without_own_pd": (~has_own).astype(int),
        "own_exposure": exposure * has_own,
        "own_defaults": exposure * rows["pd"],
    }
    return pd.DataFrame(amounts).groupby(rows["rating"].where(rows["is_performing"])).sum()


def _estimated_rows(credit: Credit, histories: RatingHistories) -> _Rows:
    """Return the duration matrix's rows with enough history. A default counts, cured or not."""
    seen = histories.durations
    is_enough = (seen.years >= credit.min_borrower_years) & histories.covers_a_year
    matrix = duration_matrix(seen, np.isin(credit.ratings, credit.defaults), years=1)
    rows = pd.DataFrame(matrix, credit.ratings, credit.ratings)
    rows = rows[is_enough].drop(credit.defaults, errors="ignore")
    return _Rows(rows[credit.performing], rows[credit.defaults].sum(axis=1))


def _reference_rows(credit: Credit) -> _Rows:
    """Return the reference matrix on the bank's scale, which may have fewer ratings.

    A move to a rating that the scale lacks is no move, unless that is listed after a default one.
    """
    rows, pds = {}, {}
    for rating, row in credit.reference_matrix.items():
        defaults, moves = 0.0, {}
        is_past_default = False
        for destination, chance in row.items():
            is_past_default |= destination in credit.defaults
            if destination in credit.performing:
                moves[destination] = chance
            elif is_past_default and destination not in credit.withdrawn:
                defaults += chance
        moves.pop(rating, None)
        rows[rating] = moves | {rating: max(1 - defaults - sum(moves.values()), 0)}
        pds[rating] = defaults
    moves = pd.DataFrame.from_dict(rows, orient="index", dtype=float).fillna(0)
    return _Rows(moves, pd.Series(pds, dtype=float))


def _from_provisions(credit: Credit, totals: pd.DataFrame) -> dict[str, pd.Series]:
    """Read a provision as an expected loss: the book's own provisions, else the required rate."""
    provided = totals[totals["provided_for"] > 0]
    rates = pd.Series(credit.provision_rates, dtype=float)
    lgd = (totals["net_exposure"] / totals["exposure"]).reindex(rates.index)
    # No provision at all says less than the rate that the rules require.
    provided = provided[(provided["provision"] > 0) | ~provided.index.isin(rates.index)]
    return {
        "provisions": provided["provision"] / provided["provided_for"],
        "provision_rate": rates / lgd.where(lgd > 0, credit.lgd),
    }


def _first_known(states: pd.Index, candidates: dict[str, pd.Series]) -> tuple[pd.Series, pd.Series]:
    pds, source = pd.Series(np.nan, states), pd.Series(None, states, dtype="str")
    for name, candidate in candidates.items():
        pds = pds.fillna(candidate.astype(float).reindex(states))
        source = source.mask(source.isna() & pds.notna(), name)
    return pds, source


def _mean_pd(totals: pd.DataFrame, pds: pd.Series) -> float:
    rated = (totals["exposure"] - totals["own_exposure"]) * pds.notna()
    exposure = totals["own_exposure"].sum() + rated.sum()
    defaults = totals["own_defaults"].sum() + (rated * pds).sum()
    return float(defaults / exposure) if exposure > 0 else np.nan


def _known_moves(states: pd.Index, matrices: dict[str, _Rows]) -> tuple[Floats, pd.Series]:
    moves, source = np.zeros((len(states), len(states))), pd.Series("none", states)
    for name, (rows, _) in reversed(matrices.items()):
        known = states.isin(rows.index)
        moves[known] = rows.reindex(states[known], columns=states, fill_value=0.0).to_numpy()
        source = source.mask(known, name)
    return moves, source


def _warn_of_weak_pds(held: pd.DataFrame, stated: pd.Series) -> None:
    source, is_zero = held["pd_source"], stated[held.index] == 0
    doubts = {
        "pd_floor_from_history": (source == "duration") & is_zero,
        "pd_floor_from_provisions": (source == "provisions") & is_zero,
        "pd_from_book_average": source == "book_average",
        "pd_of_one": source.isin(["provisions", "provision_rate"]) & (held["pd"] == 1),
    }
    for code, applies in doubts.items():
        if applies.any():
            warn("weak_pd", Message(code, ratings=held.index[applies]))
