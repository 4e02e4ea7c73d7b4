"""A run's bank with only one economic group's loans, and the whole book's estimates.

A loan's results depend on nothing else, so a question about one takes no longer in a large bank.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from ..models.credit.intensity import with_default_column
from ..models.expected.fit import Estimate, Fit
from ..tasks.credit.rating_pd import rating_pd
from ..tasks.engine.inputs import Input
from ..tasks.engine.nodes import Skipped
from ..tasks.expected.sensitivity import default_sensitivity, pressure
from ..tasks.mismatch.scenarios import scenarios
from ..tasks.state.credit.histories import PdHistory
from ..tasks.state.credit.ratings import RatingModel
from ..tasks.state.credit.segments import SegmentFactors
from ..tasks.state.expected.economy import Economy
from ..tasks.state.expected.response import DefaultResponse
from ..tasks.state.market.today import HeldCurrencies
from ..warehouse.datasets import DERIVATIVES, LOANS, OBLIGORS
from ..warehouse.sql import literal
from ..warehouse.tables.capital_stress import SCENARIOS
from ..warehouse.tables.credit import RATING_PD, SEGMENT_PD
from ..warehouse.tables.expected import DEFAULT_SENSITIVITY, PRESSURE
from .published import AskedBank

ESTIMATES = (rating_pd, pressure, default_sensitivity, scenarios)
"""The analyses whose stored tables stand in for the rest of the book."""


def group_rows(bank: AskedBank, obligor: str | None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the rows of `loans` and of `obligors` of a borrower and of all who are tied to it."""
    inputs = bank.get(LOANS), bank.get(OBLIGORS)
    ids, groups = {obligor} if obligor else set(), set()
    while True:
        tied = f"{_among('obligor_id', ids)} OR {_among('group_id', groups)}"
        loans, obligors = (each.rows_where(tied) for each in inputs)
        found = pd.concat([it[["obligor_id", "group_id"]] for it in (loans, obligors)])
        wider = ids | {*found["obligor_id"]}, groups | {*found["group_id"].dropna()}
        if wider == (ids, groups):
            return loans, obligors
        ids, groups = wider


def with_only(whole: AskedBank, loans: pd.DataFrame, obligors: pd.DataFrame) -> AskedBank:
    """Return the bank whose book is these rows, which must be of whole groups."""
    trades: Input = whole.get(DERIVATIVES)
    theirs = trades.rows_where(_among("obligor_id", loans["obligor_id"].unique()))
    bank = whole.with_rows(LOANS, loans).with_rows(OBLIGORS, obligors)
    bank = bank.with_rows(DERIVATIVES, theirs)

    exposed = {*bank.get(HeldCurrencies), *whole.stored(SCENARIOS)["currency"]}
    try:
        states, cells = whole.stored(RATING_PD).set_index("rating"), whole.stored(SEGMENT_PD)
    except Skipped:  # There is no book yet.
        states, cells = whole.get(RatingModel).states, whole.get(SegmentFactors).cells
    try:
        pressures, response = whole.stored(PRESSURE), _response(whole.stored(DEFAULT_SENSITIVITY))
    except Skipped:  # There are no exchange rates, and so no pressure.
        pressures, response = pd.DataFrame(), whole.get(DefaultResponse)
    bank = bank.changed(
        {
            HeldCurrencies: sorted(exposed - {whole.settings.bank.currency}),
            RatingModel: _rating_model(states, loans),
            SegmentFactors: SegmentFactors(cells),
            PdHistory: _pd_history(pressures),
            DefaultResponse: response,
        }
    )
    return bank.changed({Economy: _led_by_the_books_currency(bank.get(Economy), pressures)})


def _among(column: str, values: Iterable[str]) -> str:
    listed = ", ".join(map(literal, sorted(values)))
    return f"{column} IN ({listed})" if listed else "false"


def _rating_model(states: pd.DataFrame, loans: pd.DataFrame) -> RatingModel:
    """No question follows a move between ratings. A proposed loan may have a rating of no row."""
    states = states.reindex(states.index.union(pd.Index(loans["rating"].unique()), sort=False))
    no_moves = np.zeros((len(states), len(states)))
    return RatingModel(states, with_default_column(no_moves, states["pd"].fillna(0).to_numpy()))


def _pd_history(pressures: pd.DataFrame) -> PdHistory:
    spans = pressures.reindex(columns=["history_start", "history_end"]).dropna()
    if spans.empty:
        return PdHistory(None)
    first, last = (pd.Timestamp(day).date() for day in spans.iloc[0])
    return PdHistory((first, last))


def _response(stored: pd.DataFrame) -> DefaultResponse:
    terms = stored.set_index("term")[list(Estimate._fields)]
    return DefaultResponse(Fit(**{str(term): Estimate(*row) for term, row in terms.iterrows()}))


def _led_by_the_books_currency(economy: Economy, pressures: pd.DataFrame) -> Economy:
    largest = [] if pressures.empty else pressures["currency"][pressures["moves_every_pd"]]
    local, *foreign = economy.currencies
    return replace(economy, currencies=list(dict.fromkeys([local, *largest, *foreign])))
