"""The capital that a year of currency crises calls for: risk by risk, added up, and jointly."""

from typing import Any

import numpy as np
import pandas as pd

from ...models.crisis.allocation import weighted_mean
from ...models.crisis.rates import crises
from ...models.volatility.covariance import RETURNS_PER_YEAR
from ...warehouse.datasets import BALANCE, LOANS
from ...warehouse.declarations import LOCAL_MONEY, ResultTable
from ...warehouse.tables.credit import CREDIT_BOOK
from ...warehouse.tables.crisis import (
    CRISIS_PARAMETERS,
    ECONOMIC_CAPITAL,
    ECONOMIC_CAPITAL_UNBOOKED,
)
from ..analysis import Analysis, Figure, Tables
from ..context import RunContext, once_a_run
from ..inputs.market import Market
from .assumptions import assumed_credit, assumed_crises, assumed_strikes, listed
from .exposures import borrowers, has_loans
from .parameters import countries, crisis_model
from .simulation import Loss, simulated_years, views

_SEPARATE = ("fx", "credit", "mismatch")
_ADDED = ["expected_loss", "var", "es", "capital", "standard_error"]


def compute(run: RunContext) -> Tables:
    accounting, economic = views(run)["accounting"], views(run)["economic"]
    if lacking := _lacking(run):
        run.warn("economic_capital", f"economic capital {lacking[0]}")
    blocks = [_rows(run, risk, accounting[risk]) for risk in _SEPARATE if risk in accounting]
    if "joint" in accounting:
        joint = _rows(run, "joint", accounting["joint"])
        added = joint.assign(risk="sum")
        added[_ADDED] = np.sum([block[_ADDED] for block in blocks], axis=0)
        blocks += [added, joint]
    unbooked = [_rows(run, risk, loss) for risk, loss in economic.items()]
    return {
        ECONOMIC_CAPITAL: pd.concat(blocks, ignore_index=True),
        ECONOMIC_CAPITAL_UNBOOKED: pd.concat(unbooked or [pd.DataFrame()], ignore_index=True),
        CRISIS_PARAMETERS: _parameters(run),
    }


@once_a_run
def _rows(run: RunContext, risk: str, loss: Loss) -> pd.DataFrame:
    distribution, settings = loss.distribution, run.settings.crisis
    assumed, notes = _caveats(run, risk)
    rows: list[dict[str, Any]] = []
    for confidence in settings.confidence:
        var, es = float(distribution.var(confidence)), float(distribution.es(confidence))
        error = distribution.standard_error(confidence)
        # A VaR of zero has no relative error, so ES gives the scale there.
        if error > settings.target_error * (abs(var) or abs(es)):
            run.warn(
                "simulation_error",
                f"the standard error of economic capital's {risk} VaR at {confidence:g} is above "
                "crisis.target_error. Where VaR jumps between outcomes, read ES; otherwise raise "
                "crisis.scenarios",
            )
        figures = (loss.expected, var, es, var - loss.expected, error)
        rows.append(
            {"risk": risk, "confidence": confidence, **dict(zip(_ADDED, figures, strict=True))}
        )
    return pd.DataFrame(rows).assign(
        scenarios=settings.scenarios, assumed=listed(assumed), note=listed(notes)
    )


def _caveats(run: RunContext, risk: str) -> tuple[list[str], list[str]]:
    """Return what a risk's rows assume, and what they leave out or approximate."""
    assumed = [] if risk == "credit" else assumed_crises(run)
    notes = _lacking(run) if risk == "joint" else []
    if risk in ("mismatch", "joint"):
        assumed += assumed_strikes(run)
    if risk in ("credit", "joint") and has_loans(run) and (groups := borrowers(run)):
        assumed += assumed_credit(run)
        if pooled := len(groups[1].portfolio.pd):
            notes.append(f"the smallest {pooled:,} borrowers or groups are pooled")
    return assumed, notes


def _lacking(run: RunContext) -> list[str]:
    if not run.has(BALANCE):
        return ["leaves out the bank's own position: there is no balance"]
    return [] if run.has(LOANS) else ["leaves out borrowers' losses: there is no loan book"]


def _parameters(run: RunContext) -> pd.DataFrame:
    model, years, rows = crisis_model(run), simulated_years(run), countries(run)
    spot, in_crisis = Market(run).spots(rows["currency"]), crises(model, years.draws).astype(float)
    daily = model.returns.std(axis=0) if model.returns.size else []
    return rows.assign(
        frequency=weighted_mean(years.probabilities, in_crisis),
        frequency_with_local=weighted_mean(years.probabilities * in_crisis[:, -1], in_crisis),
        spot=spot,
        forward=spot * np.append(model.forward, 1.0),
        simulated_mean=spot * weighted_mean(years.probabilities, years.growth),
        volatility=np.append(daily, 0.0) * np.sqrt(RETURNS_PER_YEAR),
        days=len(model.returns),
    )


def _headline(name: str, meaning: str, table: ResultTable, risk: str, column: str) -> Figure:
    def value(run: RunContext) -> float | None:
        rows = run.needed(table)
        found = [] if rows.empty else rows.loc[rows["risk"] == risk, column].tolist()
        return found[-1] if found else None

    return Figure(name, f"{meaning}, at the highest crisis.confidence", LOCAL_MONEY, value)


ANALYSIS = Analysis(
    "economic_capital",
    2,
    compute,
    writes=(ECONOMIC_CAPITAL, ECONOMIC_CAPITAL_UNBOOKED, CRISIS_PARAMETERS),
    reads=(CREDIT_BOOK,),
    figures=(
        _headline(
            "economic_capital",
            "Joint economic capital, any unbooked value included",
            ECONOMIC_CAPITAL_UNBOOKED,
            "joint",
            "capital",
        ),
        _headline(
            "accounting_loss",
            "The one-year VaR of the booked FX position under crises",
            ECONOMIC_CAPITAL,
            "fx",
            "var",
        ),
    ),
)
