"""The loans' risk-weighted assets at any exchange rate, from a few sums of the book."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from ....models.arrays import Floats, floats
from ....settings import sections
from ....settings.messages import Message
from ...engine.batches import Batches, added
from ...engine.checks import warn
from ...engine.memo import memoised
from ...engine.nodes import shared
from ..credit.standardised import by_band, multiplied, standardised_weights
from ..credit.terms import CreditTerms
from ..market.today import Market

# Mortgages are pooled in steps of 0.1% of their loan-to-value, and change band together.
_LTV_STEP, _LTV_RANGE = 0.001, (0.01, 100.0)
_LABELS = ["currency", "collateral_currency", "asset_class", "basis", "is_unhedged", "band", "step"]


def _pools(
    market: Market, credit: sections.Credit, rules: sections.Weights, terms: CreditTerms
) -> pd.DataFrame | None:
    """Add up a batch of loans, in local money at today's rates."""
    if (loans := terms.book.rows).empty:
        return None
    weights, own = standardised_weights(terms, market, credit, rules), loans["risk_weight"]
    ltv, provision = weights["ltv"].where(own.isna()), loans["provision_held"]
    exposure = (loans["exposure"] - provision).clip(lower=0)
    lent = (loans["balance"] + loans["accrued_interest"].fillna(0)) * loans["spot"]
    columns = {
        "currency": loans["currency"],
        "collateral_currency": loans["collateral_currency"].where(ltv.notna()).fillna(market.local),
        "asset_class": terms.rows["asset_class"],
        "basis": weights["basis"].where(own.isna(), "own"),
        "is_unhedged": weights["is_unhedged"],
        # No pool lies across the edge of a band, so today's weights are exact.
        "band": weights["plain"].where(ltv.notna(), 0.0),
        "step": (np.log(ltv.fillna(1.0).clip(*_LTV_RANGE)) / _LTV_STEP).round(),
        "booked": (lent - provision).clip(lower=0).mask(loans["written_off"].eq(True), 0.0),
        "exposure": exposure,
        "plain_rwa": exposure * own.fillna(weights["plain"]),
        "rwa": exposure * own.fillna(weights["weight"]),
        "ltv_by_exposure": exposure * ltv,
    }
    return pd.DataFrame(columns).groupby(_LABELS).sum()


@dataclass(frozen=True, eq=False)
class LoanWeights:
    """Amounts are at today's rates. A market changes only the weights, through loan-to-value."""

    pools: pd.DataFrame
    rules: sections.Weights

    @property
    def are_used(self) -> bool:
        return not self.pools.empty

    def weighted(self, market: Market) -> tuple[Floats, Floats]:
        """Return each pool's RWA without the multiplier for unhedged borrowers, and with it."""
        plain, rwa = (self.pools[name].to_numpy(float, copy=True) for name in ("plain_rwa", "rwa"))
        for (owed, pledged), (at, exposure, ltv, is_unhedged) in self._mortgages().items():
            growth = (1 + market.move(owed)) / (1 + market.move(pledged))
            weights = by_band(ltv * growth, self.rules)
            plain[at] = exposure * weights
            rwa[at] = exposure * multiplied(weights, is_unhedged, self.rules)
        return plain, rwa

    def by_currency(self, currencies: tuple[str, ...], market: Market) -> tuple[Floats, ...]:
        """Return the loans as the balance holds them, their net exposure, and their RWA."""
        amounts = self.pools["booked"], self.pools["exposure"], self.weighted(market)[1]
        places = self._places(currencies)
        return tuple(floats(np.bincount(places, it, len(currencies))) for it in amounts)

    @memoised
    def _places(self, currencies: tuple[str, ...]) -> np.ndarray:
        return pd.Index(currencies).get_indexer(pd.Index(self.pools["currency"]))

    @memoised
    def _mortgages(self) -> dict[tuple[str, str], tuple[np.ndarray, ...]]:
        """Return the pools that are weighted by loan-to-value, by the loan's and house's money."""
        pools = self.pools.query("basis == 'ltv' and exposure > 0")
        pools = pools.assign(at=pools.index, ltv=pools["ltv_by_exposure"] / pools["exposure"])
        return {
            (str(owed), str(pledged)): tuple(
                rows[name].to_numpy() for name in ("at", "exposure", "ltv", "is_unhedged")
            )
            for (owed, pledged), rows in pools.groupby(["currency", "collateral_currency"])
        }


@shared(version=1)
def loan_weights(
    terms: Batches[CreditTerms],
    market: Market,
    capital: sections.Capital,
    credit: sections.Credit,
    rules: sections.Weights,
) -> LoanWeights:
    if capital.loan_weights:
        if parts := terms.map(partial(_pools, market, credit, rules)):
            return LoanWeights(added(parts).reset_index(), rules)
        warn("loan_weights", Message("loan_weights_without_loans"))
    return LoanWeights(pd.DataFrame(), rules)
