"""The capital that a year of currency crises calls for: risk by risk, added up, and jointly."""

from functools import cache
from typing import Annotated, Any

import numpy as np
import pandas as pd

from ...models.crisis.allocation import weighted_mean
from ...models.crisis.rates import crises
from ...models.volatility.covariance import RETURNS_PER_YEAR
from ...settings import sections
from ...settings.messages import Message
from ...warehouse.declarations import LOCAL_MONEY
from ...warehouse.tables.credit import CREDIT_BOOK
from ...warehouse.tables.crisis import (
    CRISIS_PARAMETERS,
    ECONOMIC_CAPITAL,
    ECONOMIC_CAPITAL_UNBOOKED,
)
from ..engine.checks import warn
from ..engine.inputs import LoansInput
from ..engine.nodes import Figure, Results, analysis
from ..state.crisis.assumptions import assumed_credit, assumed_crises, assumed_strikes, listed
from ..state.crisis.expected import JointExpected
from ..state.crisis.simulation import Loss, Simulation

_SEPARATE = ("fx", "credit", "mismatch")
_ADDED = ["expected_loss", "var", "es", "capital", "standard_error"]
_CAPITAL, _ACCOUNTING_LOSS = (
    Figure(name, f"{meaning}, at the highest crisis.confidence", LOCAL_MONEY)
    for name, meaning in (
        ("economic_capital", "Joint economic capital, any unbooked value included"),
        ("accounting_loss", "The one-year VaR of the booked FX position under crises"),
    )
)
_TABLES = (ECONOMIC_CAPITAL, ECONOMIC_CAPITAL_UNBOOKED, CRISIS_PARAMETERS)


@analysis(version=3, writes=(*_TABLES, _CAPITAL, _ACCOUNTING_LOSS))
def economic_capital(
    simulation: Simulation,
    expected: JointExpected | None,
    credit_book: Annotated[pd.DataFrame | None, CREDIT_BOOK],
    loans: LoansInput,
    settings: sections.Crisis,
) -> Results:
    accounting, economic = simulation.views["accounting"], simulation.views["economic"]
    lacking = [] if loans.exists else [Message("leaves_out_borrowers")]
    if "fx" not in accounting:
        lacking = [Message("leaves_out_position")]
    if lacking:
        warn("economic_capital", Message("economic_capital_lacks", lack=lacking[0]))

    @cache
    def rows(risk: str, loss: Loss) -> pd.DataFrame:
        assumed, notes = _caveats(simulation, credit_book, risk)
        notes = [*(lacking if risk == "joint" else []), *notes]
        return _measures(risk, loss, settings).assign(assumed=listed(assumed), note=listed(notes))

    blocks = [rows(risk, accounting[risk]) for risk in _SEPARATE if risk in accounting]
    if "joint" in accounting:
        joint = rows("joint", accounting["joint"])
        added = joint.assign(risk="sum")
        added[_ADDED] = np.sum([block[_ADDED] for block in blocks], axis=0)
        blocks += [added, joint]
    if expected:
        assumed = [*assumed_crises(simulation.crises.countries), *assumed_credit(credit_book)]
        pooled = [Message("borrowers_pooled", some=expected.pooled)] if expected.pooled else []
        blocks.append(
            _measures("joint_expected", expected.loss, settings).assign(
                assumed=listed([*assumed, *expected.assumed]), note=listed([*lacking, *pooled])
            )
        )
    unbooked, level = [rows(risk, loss) for risk, loss in economic.items()], settings.confidence[-1]
    return {
        ECONOMIC_CAPITAL: pd.concat(blocks, ignore_index=True),
        ECONOMIC_CAPITAL_UNBOOKED: pd.concat(unbooked or [pd.DataFrame()], ignore_index=True),
        CRISIS_PARAMETERS: _parameters(simulation),
        _CAPITAL: economic["joint"].capital(level) if "joint" in economic else None,
        _ACCOUNTING_LOSS: float(accounting["fx"].distribution.var(level))
        if "fx" in accounting
        else None,
    }


def _measures(risk: str, loss: Loss, settings: sections.Crisis) -> pd.DataFrame:
    distribution = loss.distribution
    rows: list[dict[str, Any]] = []
    for confidence in settings.confidence:
        var, es = float(distribution.var(confidence)), float(distribution.es(confidence))
        error = distribution.standard_error(confidence)
        # A VaR of zero has no relative error, so ES gives the scale there.
        if error > settings.target_error * (abs(var) or abs(es)):
            warn(
                "simulation_error", Message("crisis_simulation_error", risk=risk, level=confidence)
            )
        figures = (loss.expected, var, es, var - loss.expected, error)
        rows.append(
            {"risk": risk, "confidence": confidence, **dict(zip(_ADDED, figures, strict=True))}
        )
    return pd.DataFrame(rows).assign(scenarios=settings.scenarios)


def _caveats(
    simulation: Simulation, credit_book: pd.DataFrame | None, risk: str
) -> tuple[list[str], list[str]]:
    """Return what a risk's rows assume, and what they approximate."""
    assumed, notes = [] if risk == "credit" else assumed_crises(simulation.crises.countries), []
    if risk in ("mismatch", "joint"):
        assumed += assumed_strikes(simulation.exposures.totals)
    if risk in ("credit", "joint") and simulation.borrowers:
        assumed += assumed_credit(credit_book)
        if simulation.pooled:
            notes.append(Message("borrowers_pooled", some=simulation.pooled))
    return assumed, notes


def _parameters(simulation: Simulation) -> pd.DataFrame:
    (rows, model), years = simulation.crises, simulation.years
    spot = simulation.exposures.market.spots(rows["currency"])
    in_crisis = crises(model, years.draws).astype(float)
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
