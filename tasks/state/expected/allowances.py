"""What expected credit loss under IFRS 9 is worked out from: stages and weighted scenarios."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ....models.arrays import Integers
from ....models.expected.ecl import CreditLosses, LossTrace, expected_credit_losses, loss_trace
from ....models.expected.staging import stages
from ....settings import sections
from ....settings.messages import Message
from ....settings.sections.stress import BASE_SCENARIO
from ...engine.batches import Batches
from ...engine.checks import warn
from ...engine.nodes import Skipped, shared
from ..book.loans import LoanBook
from ..book.words import looked_up
from ..credit.groups import PerformingBook
from .book import ExpectedBook, ExpectedSetting

_USUAL_WEIGHTS = {BASE_SCENARIO: 0.96, "deval_35": 0.02, "deval_60": 0.01, "deval_100": 0.01}


@dataclass(frozen=True, eq=False)
class Allowances:
    whole: LoanBook
    book: ExpectedBook
    stage: Integers
    weights: dict[str, float]

    def losses(self) -> CreditLosses:
        book = self.book
        return expected_credit_losses(
            book.loans,
            self.stage,
            self.whole.schedule(book.rows),
            [(weight, book.scenarios[name]) for name, weight in self.weights.items()],
            book.start,
            book.fit.sensitivities,
            open_ended_days=self.whole.open_ended_days,
        )

    def trace(self, at: int, scenario: str) -> LossTrace:
        """Return every factor of one loan's loss in one scenario, month by month."""
        book, one = self.book, slice(at, at + 1)
        return loss_trace(
            book.loans[one],
            int(self.stage[at]),
            self.whole.schedule(book.rows.iloc[one]),
            book.scenarios[scenario],
            book.start,
            book.fit.sensitivities,
            open_ended_days=self.whole.open_ended_days,
        )


@shared(version=1)
def allowances(
    setting: ExpectedSetting,
    books: Batches[ExpectedBook],
    whole: Batches[LoanBook],
    performing: Batches[PerformingBook] | None,
    settings: sections.Ecl,
) -> Batches[Allowances]:
    weights = settings.weights or _USUAL_WEIGHTS
    if lacking := [name for name in weights if name not in setting.scenarios]:
        if settings.weights:
            raise Skipped(Message("weighted_scenario_left_out", name=lacking[0]))
        warn("ecl", Message("ecl_on_base_alone"))
        weights = {BASE_SCENARIO: 1.0}
    return books.kept(partial(_staged, weights, settings), whole, performing)


def _staged(
    weights: dict[str, float],
    settings: sections.Ecl,
    book: ExpectedBook,
    whole: LoanBook,
    performing: PerformingBook | None,
) -> Allowances:
    rows, now, at_first = book.rows, np.nan, np.nan
    if performing:
        # A rating is set against a rating: a segment's scaling is no rise in a loan's own risk.
        by_rating = performing.ratings.states["pd"]
        rated = by_rating.iloc[performing.group_state[performing.group]].set_axis(
            performing.loans.index
        )
        now = rows["pd"].fillna(rated)
        at_first = looked_up(
            rows["original_rating"], {str(name): it for name, it in by_rating.items()}
        )
    stage = stages(
        rows["in_default"],
        rows["days_past_due"],
        now,
        at_first,
        stated=rows["stage"],
        pd_multiple=settings.pd_multiple,
    )
    return Allowances(whole, book, stage, weights)
