"""Exporters and importers, whose strikes follow their costs and their debts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....models.arrays import Booleans, Floats, Integers
from ....models.mismatch.payoff import Legs, exporter_legs, importer_legs
from ..market.today import Market


@dataclass(frozen=True)
class Traders:
    """Arrays have an entry a loan. Assets and debt are in the borrower's income currency."""

    at: Integers
    """Each loan's position in its book."""
    imports: Booleans
    assets: Floats
    costs: Floats
    stated_debt: Floats
    income: "pd.Categorical[str]"
    debts: pd.DataFrame
    """What the borrower owes the bank, a column a currency."""

    @classmethod
    def among(cls, loans: pd.DataFrame, debts: pd.DataFrame, local: str) -> "Traders":
        at = np.flatnonzero(loans["tolerance_source"] == "costs")
        rows = loans.iloc[at]
        imports = rows["owes_local"].to_numpy()
        return cls(
            at,
            imports,
            rows["assets"].to_numpy(),
            np.where(imports, rows["foreign_costs"], rows["local_costs"]),
            rows["debt"].to_numpy(),
            pd.Categorical(rows["income_currency"].fillna(local)),
            debts.iloc[at],
        )

    def legs(self, market: Market) -> Legs:
        """Their debts in other currencies move with the market's rates."""
        income_unit = market.prices(self.income.categories)[self.income.codes]
        lent = self.debts.to_numpy() @ market.prices(self.debts.columns) / income_unit
        debt = np.where(self.stated_debt > 0, self.stated_debt, lent)
        # An exporter's legs are stated in its foreign currency, and an importer's in local money.
        unit = np.where(self.imports, income_unit, 1.0)
        assets, debt = self.assets * unit, np.where(debt > 0, debt, 1.0) * unit
        kinds = (exporter_legs, ~self.imports), (importer_legs, self.imports)
        return Legs.joined(
            [legs(self.at[own], assets[own], debt[own], self.costs[own]) for legs, own in kinds]
        )
