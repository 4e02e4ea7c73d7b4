"""How defaults respond to pressure, by the bank's own history."""

from dataclasses import dataclass

import pandas as pd

from ....models.expected.fit import Fit, fit_sensitivities
from ....models.expected.pressure import MEMORY_MONTHS
from ....models.expected.problem_loans import ProblemLoans
from ....settings import sections
from ....settings.messages import Message
from ....warehouse.datasets import PROBLEM_LOANS
from ...engine.batches import Batches
from ...engine.checks import warn
from ...engine.inputs import ProblemLoansInput
from ...engine.nodes import Skipped, shared
from ..book.loans import LoanBook
from .cohorts import SnapshotCohorts
from .economy import Economy


@dataclass(frozen=True, eq=False)
class ProblemLoanHistory:
    series: ProblemLoans
    dates: pd.DataFrame
    """By month of the series and by currency, the date of its share."""


@shared(version=1, needs=[PROBLEM_LOANS])
def problem_loan_history(
    problem_loans: ProblemLoansInput, economy: Economy, books: Batches[LoanBook]
) -> ProblemLoanHistory:
    """Take each month's last share, with the rates and the index of that day."""
    if not economy.incomes.exists:
        raise Skipped(Message("backtest_needs_index"))
    rows = problem_loans.rows.sort_values("date")
    usable = [economy.currencies[0], *filter(economy.fixings.route, economy.currencies[1:])]
    if unused := sorted({*rows["currency"]} - {*usable}):
        warn("problem_loans", Message("problem_loans_unused", currencies=unused))
    by_month = rows.groupby([rows["date"].dt.to_period("M"), "currency"])[["date", "share"]].last()
    months = pd.period_range(
        rows["date"].iat[0].to_period("M") - MEMORY_MONTHS, rows["date"].iat[-1], freq="M"
    )
    dates, shares = (
        by_month[name].unstack().reindex(index=months, columns=economy.currencies)
        for name in ("date", "share")
    )
    sampled = rows["date"].groupby(rows["date"].dt.to_period("M")).max().reindex(months)
    days = list(sampled.fillna(pd.Series(months.end_time.normalize(), months)).dt.date)
    series = ProblemLoans(
        list(shares.to_numpy(float).T),
        economy.index_on(days),
        economy.rates_on(days),
        _unhedged_share(books),
    )
    return ProblemLoanHistory(series, dates)


def _unhedged_share(books: Batches[LoanBook]) -> float:
    """Return the share of foreign loans that a rise of their currency hurts; 1 with none."""

    def exposures(book: LoanBook) -> pd.Series:
        rows = book.rows
        foreign = rows["exposure"] * ~rows["owes_local"]
        unhedged = (rows["kind"] == "local_earner") * (1 - rows["hedged_share"].fillna(0))
        return pd.Series([(foreign * unhedged).sum(), foreign.sum()])

    unhedged, foreign = books.added(exposures)
    return unhedged / foreign if foreign else 1.0


@dataclass(frozen=True)
class DefaultResponse:
    fit: Fit


@shared(version=2)
def default_response(
    history: ProblemLoanHistory | None, snapshots: SnapshotCohorts | None, pinned: sections.Response
) -> DefaultResponse:
    series, cohorts = history.series if history else None, snapshots.since() if snapshots else None
    return DefaultResponse(
        fit_sensitivities(series, cohorts, general=pinned.general, mismatch=pinned.mismatch)
    )
