"""The loan book and the scenarios, in the terms of the expected view's models."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from ....models.arrays import Integers
from ....models.expected.fit import Fit
from ....models.expected.loans import Loans, PdBasis
from ....models.expected.pressure import Pressures
from ....models.expected.scenarios import Scenario
from ....settings import sections
from ....settings.messages import Message
from ....settings.sections import Settings, stress
from ....warehouse.datasets import LOANS
from ....warehouse.tables.credit import NOT_STATED
from ...engine.batches import Batches
from ...engine.frames import rows_at
from ...engine.nodes import Skipped, shared
from ..book.classification import PUT_KINDS
from ..book.loans import LoanBook
from ..book.security import cover, sector_lgds
from ..credit.groups import PerformingBook
from ..credit.histories import PdHistory
from ..market.today import Market, Shock
from ..scenarios import Scenarios
from .economy import Economy, currency_numbers
from .response import DefaultResponse

_BASES = {"loan": PdBasis.TODAY, "duration": PdBasis.USUAL}
_COUNTED = ("mismatched", "matched", "defaulted")


@dataclass(frozen=True, eq=False)
class ExpectedSetting:
    """What all the book's loans have in common."""

    segments: list[str]
    """The names behind `Loans.segment`."""
    currencies: list[str]
    start: Pressures
    fit: Fit
    scenarios: dict[str, Scenario]

    @property
    def assumed(self) -> list[str]:
        """The sensitivities that the bank has neither pinned nor shown."""
        return [
            Message(f"assumed_{term}_sensitivity", value=it.value)
            for term, it in vars(self.fit).items()
            if it.source == "assumed"
        ]


@dataclass(frozen=True, eq=False)
class ExpectedBook(ExpectedSetting):
    rows: pd.DataFrame
    """The loan book's performing and defaulted loans, on its index."""
    loans: Loans
    """The same, in the same order."""
    pd_sources: pd.Series


@shared(version=1, needs=[LOANS])
def expected_setting(
    books: Batches[LoanBook],
    history: PdHistory,
    economy: Economy,
    response: DefaultResponse,
    shocks: Scenarios,
    settings: Settings,
) -> ExpectedSetting:
    def segments_of(book: LoanBook) -> Iterable[str]:
        return book.rows["segment"][book.rows["status"].isin(_COUNTED)].fillna(NOT_STATED).unique()

    if not (segments := sorted(books.union(segments_of))):
        raise Skipped(Message("no_performing_loan"))
    pass_through, currencies = settings.projection.pass_through, economy.currencies
    scenarios = {
        each.name: _as_paths(each, shocks[each.name], currencies, pass_through)
        for each in settings.scenarios
        if each.name in shocks
    }
    start = economy.pressures(history.span)
    return ExpectedSetting(segments, currencies, start, response.fit, scenarios)


@shared(version=1)
def expected_book(
    setting: ExpectedSetting,
    books: Batches[LoanBook],
    performing: Batches[PerformingBook] | None,
    market: Market,
    credit: sections.Credit,
) -> Batches[ExpectedBook]:
    if performing and (
        unknown := performing.union(lambda it: it.loans["rating"][np.isnan(it.pds)].unique())
    ):
        raise Skipped(Message("no_pd", ratings=sorted(unknown)))
    return books.kept(partial(_expected, setting, market, credit), performing)


def _expected(
    setting: ExpectedSetting,
    market: Market,
    credit: sections.Credit,
    book: LoanBook,
    performing: PerformingBook | None,
) -> ExpectedBook | None:
    if not (counted := np.flatnonzero(book.rows["status"].isin(_COUNTED))).size:
        return None
    rows = book.rows if counted.size == len(book.rows) else rows_at(book.rows, counted)
    pds, sources = pd.Series(1.0, rows.index), pd.Series("default", rows.index)
    if performing:
        at = performing.loans.index
        pds = pd.Series(performing.pds, at).reindex(rows.index).fillna(pds)
        sources = pd.Series(performing.pd_sources, at).reindex(rows.index).fillna("default")

    def numbers(column: str) -> Integers:
        return currency_numbers(rows[column], setting.currencies)

    basis = np.select([sources == source for source in _BASES], list(_BASES.values()))
    segment, segments = rows["segment"].fillna(NOT_STATED).factorize()
    exposure, worth = rows["exposure"].to_numpy(), cover(rows, market)
    risk, quote = numbers("risk_currency"), numbers("quote")
    is_put = rows["kind"].isin(PUT_KINDS).to_numpy()
    owes = np.where(is_put, quote, risk)
    usual_lgd = sector_lgds(rows["sector"], credit).fillna(credit.lgd)
    loans = Loans.of(
        exposure,
        pds,
        # A stated LGD is all-in, and its collateral then works on the usual unsecured one.
        rows["unsecured_lgd"].where(rows["lgd"].isna(), usual_lgd),
        currency=numbers("currency"),
        owes=owes,
        earns=np.where(rows["kind"] == "", owes, np.where(is_put, risk, quote)),
        hedged_share=rows["hedged_share"].fillna(0),
        pd_basis=basis,
        defaulted=rows["in_default"],
        stated_lgd=rows["lgd"],
        cover=np.divide(worth, exposure, out=np.zeros(len(rows)), where=exposure > 0),
        collateral_currency=numbers("collateral_currency"),
        interest_rate=rows["interest_rate"].fillna(0),
        provision=rows["provision_held"].clip(lower=0),
        segment=pd.Index(setting.segments).get_indexer(pd.Index(segments))[segment],
    )
    return ExpectedBook(**vars(setting), rows=rows, loans=loans, pd_sources=sources)


def _as_paths(
    stated: stress.Scenario, shock: Shock, currencies: list[str], pass_through: float
) -> Scenario:
    moves = {
        number: stated.path if stated.path and name not in shock.currencies else shock.rise(name)
        for number, name in enumerate(currencies[1:], start=1)
    }
    factors = (stated.pd_factor, stated.profit_factor, stated.collateral_change)
    return Scenario(moves, stated.index_path, pass_through, *factors)
