"""Which loans a scenario's downgrades reach, and how far the expected view moves them."""

from functools import partial
from typing import NewType

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ...models.expected.loans import Loans
from ...models.expected.pressure import LOCAL
from ...models.expected.response import probit_shifts
from ...models.expected.scenarios import YEAR, outlook
from ...settings.messages import Message
from ...settings.sections import Settings
from ...settings.sections.stress import Scenario
from ..engine.batches import Batches
from ..engine.nodes import Skipped, shared
from ..state.book.classification import PUT_KINDS
from ..state.expected.book import ExpectedBook
from ..state.market.today import Market
from ..state.scenarios import Scenarios

ExposedSums = NewType("ExposedSums", pd.DataFrame)
"""By `scenario` and `rating`: the `exposed` amount, and that times the `pd` and times the first
year's `shift`. They are sums, so those of a book's batches can simply be stacked."""

_ROUNDING = 1e-12


def downgrading(settings: Settings, shocks: Scenarios) -> list[Scenario]:
    """Return the scenarios of the exercise, and skip it if there are none."""
    if scenarios := [each for each in settings.stress if each.downgrades and each.name in shocks]:
        return scenarios
    raise Skipped(Message("no_downgrades"))


def exposed_shares(loans: pd.DataFrame, today: Market, shocked: Market) -> Floats:
    """Return the share of each loan that is exposed to a shock.

    The bank's own `exposed` flag makes it all or none. Without one it is the unhedged share of a
    mismatched loan that the shock hurts, in default or not.
    """
    is_hurt = (loans["kind"] != "").to_numpy(copy=True)
    pairs = loans[["kind", "risk_currency", "quote"]][is_hurt]
    risk, quote = (
        shocked.spots(pairs[name]) / today.spots(pairs[name]) for name in ("risk_currency", "quote")
    )
    harm = np.where(pairs["kind"].isin(PUT_KINDS), quote / risk, risk / quote)
    is_hurt[np.flatnonzero(is_hurt)] = harm > 1 + _ROUNDING
    unhedged = is_hurt * (1 - loans["hedged_share"].fillna(0).to_numpy())
    return np.where(loans["exposed"].isna(), unhedged, loans["exposed"].eq(True))


@shared(version=1)
def exposed_sums(
    books: Batches[ExpectedBook], market: Market, shocks: Scenarios, settings: Settings
) -> ExposedSums:
    blocks = [
        sums
        for name in (it.name for it in downgrading(settings, shocks) if it.downgrades == "expected")
        for sums in books.map(partial(_sums, name, market, market.shocked(shocks[name])))
    ]
    return ExposedSums(pd.concat(blocks) if blocks else pd.DataFrame())


def _sums(scenario: str, today: Market, shocked: Market, book: ExpectedBook) -> pd.DataFrame:
    """What is exposed is unhedged, and a loan that only its flag exposes is a local earner's."""
    loans, exposed = book.loans, exposed_shares(book.rows, today, shocked)
    own_or_dollar = np.where(loans.currency == LOCAL, book.start.dollar, loans.currency)
    amount = loans.exposure * exposed
    rows = pd.DataFrame(
        {
            "rating": book.rows["rating"].array,
            "owes": np.where(loans.mismatched, loans.owes, own_or_dollar),
            "earns": np.where(loans.mismatched, loans.earns, LOCAL),
            "pd_basis": loans.pd_basis,
            "exposed": amount,
            # A loan that is in default by its arrears alone has a PD of 1, whatever its rating.
            "pd": amount * loans.pd,
        }
    )
    alike = rows.groupby(["rating", "owes", "earns", "pd_basis"], as_index=False).sum()
    borrowers = Loans.of(
        alike["exposed"], 0, 0, owes=alike["owes"], earns=alike["earns"], pd_basis=alike["pd_basis"]
    )
    ahead = outlook(book.scenarios[scenario], book.start, YEAR)
    shifts = probit_shifts(borrowers, ahead, book.fit.sensitivities)[:, 1:].mean(axis=1)
    sums = alike[["rating", "exposed", "pd"]]
    return sums.assign(shift=alike["exposed"] * shifts, scenario=scenario)
