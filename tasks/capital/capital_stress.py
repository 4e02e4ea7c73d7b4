"""The capital ratio after each scenario: the bank's own position and its borrowers' losses."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from ...settings.sections.stress import BASE_SCENARIO, REPORTED_SCENARIO
from ...warehouse.datasets import BALANCE, LOANS
from ...warehouse.declarations import FRACTION
from ...warehouse.tables.capital_stress import CAPITAL_STRESS
from ...warehouse.tables.mismatch import MISMATCH_STRESS
from ..analysis import Analysis, Figure, Tables
from ..context import RunContext
from ..inputs.market import Market
from ..mismatch.scenarios import scenario_markets, uniform_depreciation
from .balance_sheet import ratios_after

NO_LOSSES = pd.Series(dtype=float)


def capital_row(scenario: str, market: Market, losses: pd.Series) -> dict[str, Any]:
    """Return a row of `capital_stress`. `losses` are by currency, at the shocked rates."""
    return ratios_after(market, losses)._asdict() | {
        "scenario": scenario,
        "depreciation": uniform_depreciation(market),
        "ratio_without_mismatch": ratios_after(market, NO_LOSSES).ratio,
    }


def _compute(run: RunContext) -> Tables:
    rows = [capital_row(REPORTED_SCENARIO, Market(run), NO_LOSSES)]
    stressed = run.result(MISMATCH_STRESS)
    if stressed is None and run.has(LOANS):
        run.warn(
            "capital_stress",
            "only the reported capital ratio is given: without the mismatch, which was skipped, "
            "a stressed ratio would flatter the bank",
        )
        return {CAPITAL_STRESS: pd.DataFrame(rows)}
    if stressed is None:
        run.warn("capital_stress", "there is no loan book, so stresses leave out borrowers' losses")
        stressed = pd.DataFrame(columns=MISMATCH_STRESS.names)
    headline = stressed[stressed["model"] == run.settings.mismatch.model]
    for scenario, market in scenario_markets(run).items():
        losses = headline[headline["scenario"] == scenario].set_index("currency")["loss"]
        rows.append(capital_row(scenario, market, losses))
    return {CAPITAL_STRESS: pd.DataFrame(rows)}


def _lowest_ratio(name: str, meaning: str, counts: Callable[[str], bool]) -> Figure:
    def value(run: RunContext) -> float | None:
        rows = run.needed(CAPITAL_STRESS)
        ratios = rows.loc[rows["scenario"].map(counts), "ratio"].dropna()
        return None if ratios.empty else float(ratios.min())

    return Figure(name, meaning, FRACTION, value, higher_is_safer=True)


ANALYSIS = Analysis(
    "capital_stress",
    1,
    _compute,
    (CAPITAL_STRESS,),
    needs=(BALANCE,),
    reads=(MISMATCH_STRESS,),
    figures=(
        _lowest_ratio(
            "capital_ratio_reported",
            "The capital ratio as the bank sees it",
            lambda scenario: scenario == REPORTED_SCENARIO,
        ),
        _lowest_ratio(
            "capital_ratio_base",
            "The capital ratio after the unprovisioned mismatch",
            lambda scenario: scenario == BASE_SCENARIO,
        ),
        _lowest_ratio(
            "capital_ratio_worst",
            "The lowest capital ratio in any scenario",
            lambda scenario: scenario != REPORTED_SCENARIO,
        ),
    ),
)
