"""The loan book and the scenarios, in the terms of the expected view's models."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....models.expected.fit import Fit
from ....models.expected.loans import Loans, PdBasis
from ....models.expected.pressure import Pressures
from ....models.expected.scenarios import Scenario
from ....settings.messages import Message
from ....settings.sections import Settings, stress
from ....warehouse.datasets import LOANS
from ....warehouse.tables.credit import NOT_STATED
from ...engine.frames import rows_at
from ...engine.nodes import Skipped, shared
from ..book.classification import PUT_KINDS
from ..book.loans import LoanBook
from ..book.security import cover, sector_lgds
from ..credit.groups import PerformingBook
from ..credit.histories import PdHistory
from ..market.today import Market, Shock
from ..scenarios import Scenarios
from .economy import Economy
from .response import DefaultResponse

_BASES = {"loan": PdBasis.TODAY, "duration": PdBasis.USUAL}


@dataclass(frozen=True, eq=False)
class ExpectedBook:
    rows: pd.DataFrame
    """The loan book's performing and defaulted loans, on its index."""
    loans: Loans
    """The same, in the same order."""
    pd_sources: pd.Series
    segments: list[str]
    """The names behind `loans.segment`."""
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


@shared(version=1, needs=[LOANS])
def expected_book(
    book: LoanBook,
    performing: PerformingBook | None,
    history: PdHistory,
    economy: Economy,
    response: DefaultResponse,
    market: Market,
    shocks: Scenarios,
    settings: Settings,
) -> ExpectedBook:
    counted = np.flatnonzero(book.rows["status"].isin(["mismatched", "matched", "defaulted"]))
    if not counted.size:
        raise Skipped(Message("no_performing_loan"))
    rows = book.rows if counted.size == len(book.rows) else rows_at(book.rows, counted)
    rated = pd.DataFrame({"pd": 1.0, "source": "default"}, rows.index)
    if performing:
        rated.loc[performing.positions, "pd"] = performing.pds
        rated.loc[performing.positions, "source"] = performing.pd_sources
    has_own = rows["pd"].notna() & ~rows["in_default"]
    pds, sources = rated["pd"].mask(has_own, rows["pd"]), rated["source"].mask(has_own, "loan")
    if pds.isna().any():
        raise Skipped(Message("no_pd", ratings=sorted(rows["rating"][pds.isna()].unique())))
    basis = np.select([sources == source for source in _BASES], list(_BASES.values()))
    segment, segments = rows["segment"].fillna(NOT_STATED).factorize(sort=True)
    exposure, worth = rows["exposure"].to_numpy(), cover(rows, market)
    risk, quote = (economy.numbers(rows[name]) for name in ("risk_currency", "quote"))
    is_put = rows["kind"].isin(PUT_KINDS).to_numpy()
    owes = np.where(is_put, quote, risk)
    usual_lgd = sector_lgds(rows["sector"], settings.credit).fillna(settings.credit.lgd)
    loans = Loans.of(
        exposure,
        pds,
        # A stated LGD is all-in, and its collateral then works on the usual unsecured one.
        rows["unsecured_lgd"].where(rows["lgd"].isna(), usual_lgd),
        currency=economy.numbers(rows["currency"]),
        owes=owes,
        earns=np.where(rows["kind"] == "", owes, np.where(is_put, risk, quote)),
        hedged_share=rows["hedged_share"].fillna(0),
        pd_basis=basis,
        defaulted=rows["in_default"],
        stated_lgd=rows["lgd"],
        cover=np.divide(worth, exposure, out=np.zeros(len(rows)), where=exposure > 0),
        collateral_currency=economy.numbers(rows["collateral_currency"]),
        interest_rate=rows["interest_rate"].fillna(0),
        provision=rows["provision_held"].clip(lower=0),
        segment=segment,
    )
    pass_through, currencies = settings.projection.pass_through, economy.currencies
    scenarios = {
        each.name: _as_paths(each, shocks[each.name], currencies, pass_through)
        for each in settings.scenarios
        if each.name in shocks
    }
    start = economy.pressures(history.span)
    return ExpectedBook(
        rows, loans, sources, list(segments), currencies, start, response.fit, scenarios
    )


def _as_paths(
    stated: stress.Scenario, shock: Shock, currencies: list[str], pass_through: float
) -> Scenario:
    moves = {
        number: stated.path if stated.path and name not in shock.currencies else shock.rise(name)
        for number, name in enumerate(currencies[1:], start=1)
    }
    factors = (stated.pd_factor, stated.profit_factor, stated.collateral_change)
    return Scenario(moves, stated.index_path, pass_through, *factors)
