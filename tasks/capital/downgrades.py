"""The supervisor's exercise: a shock carried through ratings to provisions, and to capital."""

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ...settings.messages import Message
from ...settings.provision_tables import CASH
from ...settings.sections import Settings
from ...warehouse.declarations import FRACTION
from ...warehouse.tables.capital_stress import CAPITAL_DOWNGRADE, DOWNGRADE_STRESS
from ...warehouse.tables.provisions import DOWNGRADE_LINES, DOWNGRADE_MATRIX
from ..engine.nodes import Figure, Results, Skipped, analysis
from ..state.bank import Bank, Losses
from ..state.market.today import Market
from ..state.scenarios import Scenarios
from .downgrade_matrices import DowngradeMatrices
from .loan_parts import ShockedParts
from .provisions import rates_of

_WORST = Figure(
    "supervisor_ratio_worst",
    "The lowest capital ratio in the supervisor's exercise",
    FRACTION,
    higher_is_safer=True,
)
_GROUP = ["currency", "rating", "credit_type", "is_exposed"]


@analysis(
    version=3,
    writes=(DOWNGRADE_STRESS, CAPITAL_DOWNGRADE, DOWNGRADE_MATRIX, DOWNGRADE_LINES, _WORST),
)
def downgrade_stress(
    matrices: DowngradeMatrices,
    bank: Bank,
    parts: ShockedParts,
    shocks: Scenarios,
    settings: Settings,
) -> Results:
    lines, provisions, ratios = {}, {}, []
    for name, matrix in matrices.items():
        shocked = bank.shocked(shocks[name])
        own = parts[parts["scenario"] == name]
        lines[name] = _lines(own, bank.market, shocked.market, matrix, settings)
        provisions[name] = _by_rating(lines[name])
        if bank.accounts.has_balance:
            ratios.append(_capital_row(name, bank, shocked, provisions[name]))
    tables: Results = {
        DOWNGRADE_STRESS: _stacked(provisions),
        DOWNGRADE_MATRIX: _stacked(matrices),
        DOWNGRADE_LINES: _stacked(lines),
        _WORST: None,
    }
    if ratios:
        rows = pd.DataFrame(ratios).rename(columns={"mismatch_loss": "provision_loss"})
        tables |= {CAPITAL_DOWNGRADE: rows, _WORST: rows["ratio"].astype(float).min()}
    return tables


def _lines(
    parts: pd.DataFrame, today: Market, shocked: Market, matrix: pd.DataFrame, settings: Settings
) -> pd.DataFrame:
    """Provision, today and after the shock, the loans whose rating or cover it moves."""
    amounts = parts.groupby([*_GROUP, "part"])[["amount_today", "amount_after"]].sum()
    lines = amounts[amounts.any(axis=1)].reset_index()
    moves = lines["is_exposed"] & lines["rating"].isin(matrix["from_rating"])
    growth = shocked.spots(lines["currency"]) / today.spots(lines["currency"])
    rate_today = rates_of(lines, settings)
    rate_after = rate_today.copy()
    rate_after[moves] = _rates_after(lines[moves], matrix, settings)
    lines = lines.assign(
        growth=growth,
        rate_today=rate_today,
        rate_after=rate_after,
        provision_today=lines["amount_today"] * rate_today,
        provision_before=lines["amount_today"] * rate_today * growth,
        provision_after=lines["amount_after"] * rate_after,
    )
    totals = lines.groupby(_GROUP)[["provision_before", "provision_after"]].transform("sum")
    return lines[moves | ~np.isclose(*totals.to_numpy().T, rtol=1e-10, atol=0)]


def _rates_after(lines: pd.DataFrame, matrix: pd.DataFrame, settings: Settings) -> Floats:
    """Return each line's rate once its rating's row has spread it over the scale."""
    cells = matrix[(matrix["share"] > 0) | (matrix["from_rating"] == matrix["to_rating"])]
    spread = lines.reset_index(names="line").merge(cells, left_on="rating", right_on="from_rating")
    rates = rates_of(spread.assign(rating=spread["to_rating"]), settings)
    if np.isnan(rates).any():
        raise Skipped(
            Message("no_provision_rate", rating=spread["to_rating"][np.isnan(rates)].iat[0])
        )
    return (spread["share"] * rates).groupby(spread["line"]).sum().to_numpy()


def _by_rating(lines: pd.DataFrame) -> pd.DataFrame:
    """A fall in what one rating requires is not released to pay for another's rise."""
    exposure = lines["amount_after"].where(lines["part"] != CASH, 0)
    amounts = ["exposure", "exposed", "provision_today", "provision_before", "provision_after"]
    rows = (
        lines.assign(exposure=exposure, exposed=exposure.where(lines["is_exposed"], 0))
        .groupby(["currency", "rating"], as_index=False)[amounts]
        .sum()
    )
    return rows.assign(loss=(rows["provision_after"] - rows["provision_before"]).clip(lower=0))


def _capital_row(
    name: str, today: Bank, shocked: Bank, provisions: pd.DataFrame
) -> dict[str, float]:
    row = shocked.capital_row(name, Losses(provisions.groupby("currency")["loss"].sum()))
    start, unprovisioned = today.accounts.ratios(), shocked.accounts.ratios()
    return row | {
        "capital_today": start.capital,
        "capital_revaluation": unprovisioned.capital - unprovisioned.fx_gain - start.capital,
        "rwa_today": start.rwa,
        "rwa_revaluation": unprovisioned.rwa - start.rwa,
        "rwa_provisioned": unprovisioned.rwa - row["rwa"],
    }


def _stacked(by_scenario: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([rows.assign(scenario=name) for name, rows in by_scenario.items()])
