"""One loan's PD, LGD and expected credit loss, followed month by month."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..models.expected.fit import Fit
from ..models.expected.loans import PdBasis
from ..tasks.engine.nodes import Skipped
from ..tasks.state.book.security import loss_given_default
from ..tasks.state.expected.allowances import Allowances
from .published import AskedBank


@dataclass(frozen=True, eq=False)
class ExpectedAccount:
    stage: int
    one_year_pd: float
    pd_source: str
    """As in `loan_credit`, or "loan" for its own, or "default"."""
    pd_pressures: tuple[float, float]
    """The dollar's pressure and the borrower's own at which that PD holds."""
    lgd: float
    fit: Fit
    weights: dict[str, float]
    months: dict[str, pd.DataFrame]
    """By scenario, the columns of a `LossTrace`, with amounts in the loan's currency."""

    @property
    def ecl_ccy(self) -> float:
        return sum(
            weight * self.months[name]["loss"].sum() for name, weight in self.weights.items()
        )


def expected_account(bank: AskedBank, loan_id: str) -> ExpectedAccount | Skipped | None:
    """Follow one of the bank's loans by the plain version of the model."""
    try:
        allowances = bank.get(Allowances)
    except Skipped as reason:
        return reason
    book = allowances.book
    if not (found := np.flatnonzero(book.rows["loan_id"] == loan_id)).size:
        return None
    at = int(found[0])
    row, loan = book.rows.iloc[[at]], book.loans[at : at + 1]
    held_at = {PdBasis.TODAY: book.start.today, PdBasis.USUAL: book.start.usual}
    pressures = held_at.get(PdBasis(loan.pd_basis[0]), 0 * book.start.today)
    months = {}
    for name in allowances.weights:
        months[name] = pd.DataFrame(allowances.trace(at, name).columns())
        months[name][["exposure", "loss"]] /= row["spot"].iat[0]
    return ExpectedAccount(
        int(allowances.stage[at]),
        float(loan.pd[0]),
        book.pd_sources.iat[at],
        (pressures[book.start.dollar, 0], pressures.item(loan.owes[0], loan.earns[0])),
        float(loss_given_default(row, row["covered"])[0]),
        book.fit,
        allowances.weights,
        months,
    )
