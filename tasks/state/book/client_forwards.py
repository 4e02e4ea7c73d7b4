"""Forwards with borrowers, whose losses on them add to what they owe the bank."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from ....models.arrays import Floats
from ....models.market.curves import DAYS_PER_YEAR
from ....settings import sections
from ....settings.messages import Message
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
    as_of: date, derivatives: DerivativesInput, book: LoanBook, bank: sections.Bank
) -> ClientForwards:
    trades, loans = derivatives.rows, book.rows[["obligor_id", "kind", "exposure"]]
    trades = trades.assign(days=(trades["maturity_date"] - pd.Timestamp(as_of)).dt.days)
    is_live_forward = (trades["days"] > 0) & ~trades["kind"].isin(["call", "put"])
    trades = trades[is_live_forward & trades["obligor_id"].notna()]
    loans = loans[loans["obligor_id"].isin(trades["obligor_id"])]
    loans = loans[(loans["kind"] != "") & (loans["exposure"] > 0)]
    is_borrower = trades["obligor_id"].isin(loans["obligor_id"])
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
    return ClientForwards(legs, loans.groupby("obligor_id")["exposure"].sum())
