"""Whether the borrowers who were past their strike did default more often than the others."""

from dataclasses import replace
from datetime import date
from functools import partial
from itertools import chain

import pandas as pd

from ...models.expected.scenarios import YEAR
from ...models.expected.tolerances import default_rates_by_strike
from ...settings import sections
from ...settings.errors import DataRefused
from ...settings.messages import Message
from ...warehouse.tables.expected import TOLERANCE_BACKTEST
from ..engine.checks import warn
from ..engine.dealing import by_borrower
from ..engine.frames import rows_at
from ..engine.nodes import Skipped, analysis
from ..state.book.anchors import Anchors
from ..state.book.classification import classified
from ..state.book.loans import LoanBook
from ..state.book.strikes import debts_by_currency, with_strikes
from ..state.expected.past_books import PastBooks
from ..state.market.incomes import Incomes
from ..state.market.today import Market

_COLUMNS = [
    "as_of", "currency", "balance", "accrued_interest", "undrawn", "ccf", "rating", "segment",
    "originated_on", "income_currency", "cost_currency", "assets", "local_costs", "foreign_costs",
    "max_depreciation", "assessed_on", "breakeven_rate", "debt_capacity",
]  # fmt: skip


@analysis(version=1, writes=TOLERANCE_BACKTEST)
def tolerance_backtest(
    past: PastBooks,
    anchors: Anchors,
    bank: sections.Bank,
    settings: sections.Mismatch,
) -> pd.DataFrame:
    cohorts, unpriced = [], []
    with past.database() as database:
        for start in _apart(past.starts):
            day = past.days[start]
            loans = by_borrower(database.sql(past.cohort(start, _COLUMNS)), past.workers)
            try:
                then = _as_on(day, anchors)
                cohorts.append(loans.map(partial(_sides, then, bank, past.credit, settings)))
            except DataRefused:
                unpriced.append(day)
    if unpriced:
        warn("tolerance_backtest", Message("cohorts_unpriced", all=len(unpriced), day=unpriced[0]))
    if not (cohorts := [each for each in cohorts if each]):
        raise Skipped(Message("no_past_tolerance"))
    borrowers = pd.concat(chain(*cohorts))
    sides = default_rates_by_strike(borrowers["past_strike"], borrowers["defaulted"])
    return pd.DataFrame(
        {
            "past_strike": is_past,
            "cohorts": len(cohorts),
            "borrowers": int(side.borrowers),
            "defaults": int(side.defaults),
            "default_rate": side.rate,
            "low": side.low,
            "high": side.high,
        }
        for is_past, side in ((True, sides.past_strike), (False, sides.within))
    )


def _apart(starts: list[pd.Period]) -> list[pd.Period]:
    """Choose cohorts that do not overlap, the latest first, so that no default counts twice."""
    chosen = [starts[-1]]
    for start in reversed(starts):
        if start + YEAR <= chosen[-1]:
            chosen.append(start)
    return chosen


def _as_book(loans: pd.DataFrame, bank: sections.Bank, credit: sections.Credit) -> pd.DataFrame:
    committed = loans["undrawn"].fillna(0) * loans["ccf"].fillna(credit.ccf)
    owed = loans["balance"] + loans["accrued_interest"].fillna(0) + committed
    return classified(loans.assign(owed_ccy=owed, in_default=False, written_off=False), bank)


def _as_on(day: date, anchors: Anchors) -> Anchors:
    """Return the rates and the index without what came after that day."""
    rates, index, until = anchors.fixings.rows, anchors.local_incomes.index, pd.Timestamp(day)
    fixings = replace(anchors.fixings, as_of=day, rows=rates[rates["date"] <= until])
    return Anchors(fixings, Incomes(index[index.index <= until]))


def _sides(
    then: Anchors,
    bank: sections.Bank,
    credit: sections.Credit,
    settings: sections.Mismatch,
    cohort: pd.DataFrame,
) -> pd.DataFrame | None:
    """Say of each borrower with a strike whether it was past one, and whether it defaulted."""
    book = _as_book(cohort, bank, credit)
    market = Market(then.fixings.as_of, bank, then.fixings.spot, lambda _: None)
    struck = []
    for pair, positions in LoanBook(book, book[[]], market.as_of, 0).mismatched_pairs().items():
        base, quote = market.prices(pair)
        loans = rows_at(book, positions)
        loans = with_strikes(loans, debts_by_currency(book, loans), market, then, settings)
        rate, strike = base / quote, loans["strike"]
        is_past = (rate < strike).where(loans["is_put"], rate > strike)
        # Assumed tolerances, exporters and importers have no single strike.
        struck.append(
            loans[["obligor_id", "defaulted"]].assign(past_strike=is_past)[strike.notna()]
        )
    if all(each.empty for each in struck):
        return None
    return pd.concat(struck).groupby("obligor_id", sort=False).any().reset_index(drop=True)
