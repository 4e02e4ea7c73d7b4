"""The bank's own capital, assets and position, as they are or after a shock."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from ....models.arrays import floats
from ....models.capital.charges import DOLLAR, OpenPositions, position_charges
from ....models.capital.ratio import BalanceSheet, StressedCapital, stressed_capital
from ....settings import sections
from ...engine.inputs import CapitalInput
from ...engine.memo import memoised
from ...engine.nodes import shared
from ..market.today import Market, Shock
from .capital import Capital
from .holdings import Holdings, Position
from .loan_weights import LoanWeights
from .tiers import Tiers


@dataclass(frozen=True, eq=False)
class Accounts:
    market: Market
    position: Position
    by_currency: pd.DataFrame
    """The balance before any shock, the bank's own currency first: `assets`, `liabilities`,
    `structural`, `unbooked` and `foreign_capital` in local money, and `risk_weight`."""
    capital: float
    """Before any shock. What is added to it is common equity, and reaches every tier."""
    outside_tier: dict[str, float]
    stated_other_rwa: float
    loan_weights: LoanWeights
    rules: sections.Capital

    @property
    def has_balance(self) -> bool:
        return self.position.balance.exists

    def shocked(self, shock: Shock) -> Self:
        return replace(self, market=self.market.shocked(shock))

    @property
    def sheet(self) -> BalanceSheet:
        """Assets and capital before the shock, with the weights and other RWA that it leads to."""
        other_rwa, rules = self.stated_other_rwa, self.rules
        if rules.charge_in_rwa and self.has_balance:
            charge = position_charges(self.open_positions, rules.weight)[rules.method]
            other_rwa += rules.rwa_per_charge * charge
        assets, weights, foreign = (
            self.by_currency[name].to_numpy()
            for name in ("assets", "risk_weight", "foreign_capital")
        )
        sheet = BalanceSheet(assets, weights, self.capital, other_rwa, foreign, self.outside_tier)
        return self._with_loan_weights(sheet) if self.loan_weights.are_used else sheet

    def _with_loan_weights(self, sheet: BalanceSheet) -> BalanceSheet:
        """Leave the balance's weights to its other assets. A loss takes the loans' mean weight."""
        currencies = tuple(self.by_currency.index)
        booked, exposure, rwa = self.loan_weights.by_currency(currencies, self.market)
        weighted = rwa + np.maximum(sheet.assets - booked, 0) * sheet.risk_weights
        mean = np.divide(rwa, exposure, out=sheet.risk_weights.copy(), where=exposure > 0)
        return replace(sheet, risk_weights=mean, rwa_beyond=weighted - sheet.assets * mean)

    def ratios(self, less: pd.Series | None = None) -> StressedCapital:
        """Return capital and its ratios, `less` losses by currency, in local money at S′."""
        currencies = self.by_currency.index
        lost = {} if less is None else less.to_dict()
        losses = floats([lost.get(currency, 0.0) for currency in currencies])
        moves = floats([*map(self.market.move, currencies)])
        return stressed_capital(self.sheet, moves, self.fx_gain, losses)

    @property
    @memoised
    def fx_gain(self) -> float:
        """What the bank's own position gains from the shock, with its derivatives repriced."""
        held = self._remarked()
        moves = {currency: self.market.move(currency) for currency in held.currencies}
        return held.value - self.position.today.value + float(held.gains(moves))

    @property
    @memoised
    def open_positions(self) -> OpenPositions:
        """What the FX charges are worked out from, as it stands after the shock."""
        held, move = self._remarked(), self.market.move
        portfolio = held.portfolio.after(np.array([move(each) for each in held.currencies]))
        rows = self.by_currency.mul(1 + self.by_currency.index.map(move).to_numpy(float), axis=0)
        revaluation = float((rows["foreign_capital"] - self.by_currency["foreign_capital"]).sum())
        return OpenPositions(
            net=dict(zip(held.currencies, portfolio.exposures.tolist(), strict=True)),
            structural={currency: rows["structural"][currency] for currency in held.currencies},
            assets={currency: rows["assets"][currency] for currency in held.currencies},
            local_net=held.local_cash + portfolio.local_option_exposure,
            total_assets=float(rows["assets"].sum()),
            capital=self.capital + self.fx_gain + revaluation,
            reports_in_dollars=self.market.local == DOLLAR,
            foreign_capital={it: rows["foreign_capital"][it] for it in held.currencies},
        )

    @memoised
    def _remarked(self) -> Holdings:
        return self.position.remarked(self.market.shock)


@shared(version=1)
def accounts(
    market: Market,
    position: Position,
    capital: Capital,
    tiers: Tiers,
    stated: CapitalInput,
    loan_weights: LoanWeights,
    rules: sections.Capital,
) -> Accounts:
    held = sorted({*position.held_currencies, *position.currencies})
    currencies = pd.Series([market.local, *held])
    rows = position.balance.rows.set_index("currency").reindex(currencies)
    amounts = rows[["assets", "liabilities", "structural", "unbooked"]].fillna(0.0)
    by_currency = amounts.mul(market.spots(currencies).to_numpy(), axis=0)
    by_currency = by_currency.assign(
        risk_weight=rows["risk_weight"].fillna(1.0),
        foreign_capital=[tiers.foreign.get(currency, 0.0) for currency in currencies],
    )
    other_rwa = float(stated.rows["other_rwa"].sum())
    return Accounts(
        market, position, by_currency, capital, tiers.outside, other_rwa, loan_weights, rules
    )
