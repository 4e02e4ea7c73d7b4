"""Problem loans as they would have been predicted, beside those that came."""

import pandas as pd

from ...models.expected.fit import sensitivities_by_month
from ...models.expected.problem_loans import backtest
from ...settings import sections
from ...settings.messages import Message
from ...warehouse.tables.expected import DEFAULT_BACKTEST, DEFAULT_BACKTEST_SUMMARY
from ..engine.nodes import Results, Skipped, analysis
from ..state.expected.cohorts import SnapshotCohorts
from ..state.expected.response import ProblemLoanHistory

_HORIZONS = (12, 24)


@analysis(version=2, writes=(DEFAULT_BACKTEST, DEFAULT_BACKTEST_SUMMARY))
def default_backtest(
    history: ProblemLoanHistory, snapshots: SnapshotCohorts | None, pinned: sections.Response
) -> Results:
    cohorts = snapshots.since(history.dates.index[0]) if snapshots else None
    known = sensitivities_by_month(
        history.series, cohorts, general=pinned.general, mismatch=pinned.mismatch
    )
    windows, summaries = [], []
    for months in _HORIZONS:
        tested = backtest(history.series, months, known)
        shares = {name: getattr(tested, name) for name in ("start_share", "observed", "predicted")}
        for number, currency in enumerate(history.dates):
            own, labels = tested.currency == number, {"currency": currency, "months": months}
            if own.any():
                starts = history.dates[currency].to_numpy()[tested.start[own]]
                windows.append(pd.DataFrame(shares)[own].assign(start_date=starts, **labels))
            if own.any() or tested.left_out[number]:
                counts = {"windows": own.sum(), "left_out": tested.left_out[number]}
                summaries.append(labels | counts | {"error_ratio": tested.error_ratio(number)})
    if not summaries:
        raise Skipped(Message("no_backtest_window"))
    return {
        DEFAULT_BACKTEST: pd.concat(windows or [pd.DataFrame()], ignore_index=True),
        DEFAULT_BACKTEST_SUMMARY: pd.DataFrame(summaries),
    }
