"""Forwards with borrowers, whose losses on them add to what they owe the bank."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from ....models.arrays import Floats
from ....models.market.curves import DAYS_PER_YEAR
from ....settings import sections
from ....settings.messages import Message
from ...engine.batches import Batches
from ...engine.checks import warn
from ...engine.inputs import DerivativesInput
from ...engine.nodes import shared
from ..market.today import Market
from .loans import LoanBook


@dataclass(frozen=True, eq=False)
class ClientForwards:
    legs: pd.DataFrame
    """`obligor_id`, `currency`, `days`, and the `amount` that the bank receives then."""
    mismatched: pd.Series
    """By `obligor_id`, these clients' mismatched exposure today, in local money."""

    def added_exposure(self, loans: pd.DataFrame, market: Market) -> Floats:
        """Share what each client would owe in this market among its mismatched loans.

        A client's forwards are netted, and what the bank owes it adds nothing. In local money.
        """
        if self.legs.empty:
            return np.zeros(len(loans))
        worth = np.zeros(len(self.legs))
        for currency, at in self.legs.groupby("currency").indices.items():
            days, spot = self.legs["days"].to_numpy()[at], market.spot(str(currency))
            rates = market.required_curve(str(currency), "derivatives").at(days)
            worth[at] = spot * np.exp(-rates * days / DAYS_PER_YEAR)
        owed = (self.legs["amount"] * worth).groupby(self.legs["obligor_id"]).sum().clip(lower=0)
        per_unit = (owed / self.mismatched).reindex(loans["obligor_id"], fill_value=0.0)
        return per_unit.to_numpy() * loans["exposure"].to_numpy()


@shared(version=1)
def client_forwards(
    as_of: date, derivatives: DerivativesInput, books: Batches[LoanBook], bank: sections.Bank
) -> ClientForwards:
    trades = derivatives.rows
    trades = trades.assign(days=(trades["maturity_date"] - pd.Timestamp(as_of)).dt.days)
    is_live_forward = (trades["days"] > 0) & ~trades["kind"].isin(["call", "put"])
    trades = trades[is_live_forward & trades["obligor_id"].notna()]
    mismatched = books.added(partial(_mismatched_exposure, trades["obligor_id"].unique()))
    is_borrower = trades["obligor_id"].isin(mismatched.index)
    if not (others := trades["obligor_id"][~is_borrower]).empty:
        said = Message("forwards_without_loans", some=others.nunique(), id=others.iat[0])
        warn("client_forwards", said)
    received = trades[is_borrower].assign(amount=lambda rows: rows["notional"])
    paid = received.assign(
        currency=received["counter_currency"].fillna(bank.currency),
        amount=-received["notional"] * received["strike"],
    )
    legs = pd.concat([received, paid], ignore_index=True)[
        ["obligor_id", "currency", "days", "amount"]
    ]
    return ClientForwards(legs, mismatched)


def _mismatched_exposure(clients: Iterable[str], book: LoanBook) -> pd.Series:
    loans = book.rows[["obligor_id", "kind", "exposure"]]
    loans = loans[loans["obligor_id"].isin(clients)]
    loans = loans[(loans["kind"] != "") & (loans["exposure"] > 0)]
    return loans.groupby("obligor_id")["exposure"].sum()
