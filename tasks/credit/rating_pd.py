"""Each rating's one-year PD, and the cumulative PDs and spreads that follow from it."""

from datetime import date

import numpy as np
import pandas as pd

from ...models.credit.intensity import spread_from_pd
from ...settings import sections
from ...settings.messages import Message
from ...warehouse.tables.credit import PD_TERM_STRUCTURE, RATING_PD, SEGMENT_PD
from ..engine.inputs import LoansInput, RatingsInput
from ..engine.nodes import Results, Skipped, analysis
from ..state.credit.ratings import RatingModel
from ..state.credit.segments import SegmentFactors

_STORED_YEARS = 10


@analysis(version=2, writes=(RATING_PD, SEGMENT_PD, PD_TERM_STRUCTURE))
def rating_pd(
    as_of: date,
    model: RatingModel,
    factors: SegmentFactors,
    loans: LoansInput,
    ratings: RatingsInput,
    credit: sections.Credit,
) -> Results:
    if not (loans.exists or ratings.exists):
        raise Skipped(Message("no_loans_or_ratings", day=as_of))
    known = np.flatnonzero(model.states["pd"].notna())
    years = np.tile(np.arange(1, _STORED_YEARS + 1), len(known))
    state = np.repeat(known, _STORED_YEARS)
    cumulative = model.term_structure[state, years]
    lgd = np.full(len(years), credit.lgd)
    terms = {
        "rating": model.states.index[state],
        "years": years,
        "cumulative_pd": cumulative,
        "spread": spread_from_pd(cumulative, lgd, years.astype(float)),
    }
    return {
        RATING_PD: model.states.reset_index(names="rating"),
        SEGMENT_PD: factors.cells,
        PD_TERM_STRUCTURE: pd.DataFrame(terms),
    }
